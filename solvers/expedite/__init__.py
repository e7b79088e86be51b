"""The short run: each WRA's picks for the heuristic, and its rows for the knapsack."""
