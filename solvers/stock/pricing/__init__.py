"""The pricing problem: one WRA's least value + price × cost."""
