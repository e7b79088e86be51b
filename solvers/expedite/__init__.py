"""Expediting: the heuristic of Hodges (1993), Section 3.2, and the exact and hull methods.

From the top down:

    search, hull        the two methods, which choose one plan for each WRA
    picker, trim        the heuristic's picks, and the removal of actions that add nothing
    passes, cutoff      ever wider passes over the WRAs, and what the depot needs of each
    wra_search          one WRA's plans so far, and a bound on the others, as two staircases
    sweep               one pass: it joins the groups' options, pruned by `completion_bound`, in `join_order`
    whole_plans         the last join of a pass
    group_options       the options of each child of the WRA, from `sra_options`, `part_options` and `supply_states`
    action_set          one WRA's actions, sorted into groups
    labels, dominance   partial plans, and which of them are kept

The search assumes only that a factor never falls when a piece's factor rises, or when more of the same units are in
time. The parts of a bundle each pay a share of its cost, and two partial plans join only if they agree on it. A batched
SRA's repairs depend on how many of it are owned, so its parts are searched once for each such number.
"""
