"""The long run: the heuristic's picks, and the rows of the exact method."""
