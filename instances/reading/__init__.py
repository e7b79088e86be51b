"""From a grid to a table's typed columns."""
