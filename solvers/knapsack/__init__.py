"""The multiple-choice knapsack that ends every exact run."""
