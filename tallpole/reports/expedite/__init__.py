"""Expediting, in words, tables and pages."""
