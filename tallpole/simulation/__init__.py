"""The depot itself, played out job by job. Nothing here that measures a wait uses the formulas that it checks."""
