"""A week's plan as a page or a workbook."""

ASSUMPTIONS = ""
