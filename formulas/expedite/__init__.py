"""The short run: the chance that each job is late, and the availability that follows.

From the top down:

    availability, blame                     one WRA under any plan, and the parts that hold it back
    inductions, repairs, batched_repairs    the three kinds of `assemblies`, which give each part's factor
    actions, chances                        what actions do, and a part's supply and resupply
    shipments, demand_counts                the chances of units in time, and of demands
"""
