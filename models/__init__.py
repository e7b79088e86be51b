"""The Pyomo models."""
