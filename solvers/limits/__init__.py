"""Plans under several limits at once, by branch and price. It serves every problem, through `PlanClass`.

From the top down:

    planner, clashes    the methods under limits, and the limits that cannot be met together
    spaces, question    a problem's positions and classes, and the `Program` that a request makes of them
    search              branch and bound, with the incumbent in `best_plan`
    relaxation, master  one node: the Pyomo master's duals price the classes, which give new rows and a bound
    prices              what one more unit of a limit would save
    listing             the proof for a node whose plans can all be listed
    program, classes    the objective and the limits, and what a class must be able to do
    stock/, actions     the classes of stocking and of expediting

The public Pyomo model is built in `open_model`, from the rows of `curve_rows`. A user's changes are read in `edits`.
"""
