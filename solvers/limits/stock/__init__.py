"""Stocking under limits: each WRA's levels, and its priced problem, which the search of `stock/pricing` solves."""
