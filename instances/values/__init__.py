"""From one cell to a number, a date or a unit."""
