"""Stocking, in words, tables and pages."""
