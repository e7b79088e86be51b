"""Descriptions of the parameters that several public functions share, so that each is written once."""

import inspect
import re
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

F = TypeVar("F", bound=Callable[..., Any])

COMMON = {
    "depot": "A `Depot`, a parts table, a folder of tables, a workbook, a data frame or `example:NAME`.",
    "history": "A table of past jobs and the parts that each needed, as a file or a data frame.",
    "budget": "The most to spend.",
    "method": "`exact`, `hull`, `greedy`, `greedy-fill`, or a function of your own.",
    "methods": "Functions of your own, to compare with the built-in methods.",
    "solver": "Who picks the exact plan: any MILP solver that Pyomo knows, or `merge` to go without Pyomo.",
    "overshoot": "Whether the greedy rule stops only once the budget is reached or passed, as Hodges (1993) has it.",
    "gap": "The relative gap to prove, as a share: 5% is 0.05.",
    "time_limit": "The seconds after which the best result so far is returned, with its true gap.",
    "threads": "The cores to use, by default all. The plan is the same on any number.",
    "points": "The most points on each curve.",
    "seed": "The random seed. The same seed gives the same result.",
    "write_model": "An `.lp` or `.mps` file, in which to save the final knapsack.",
    "reading": "Keywords that say how to read the files. `ReadOptions` lists them.",
}
STOCK = COMMON | {
    "plan": "A result, or a file that one wrote. Without it, the stock in hand is used.",
    "target_awp": "A mean wait over all jobs, in days, to reach as cheaply as possible.",
    "target_pipeline": "A pipeline to reach as cheaply as possible.",
    "min_return": "The least pipeline that each unit of money must save.",
    "limits": "The most that each named column of the parts table may add up to, over the units added.",
    "salvage": "The share of its price that a unit in hand returns if it is given up. Without it, none is given up.",
    "assume": "The model of waiting: `U`, `SU`, `NU`, `palm`, `store`, or a function `f(p, rate, lead_days, stock)`.",
    "demand_cv": "Under `store`, the doubt about each demand rate, where the parts table leaves it blank.",
    "lead_cv": "Under `store`, the doubt about each lead time, where the parts table leaves it blank.",
    "ties": "The greedy rule's remedy when parts with an `rf` of 1 tie: `each`, `shrink` or `none`.",
    "weights": "A factor on the AWP of some WRAs, by id: the Ψ of Hodges (1993), Appendix B. It may be a Series.",
}
EXPEDITE = COMMON | {
    "horizon": "The day by which a job must be finished to count.",
    "plan": "A result, a file that one wrote, or a list of action ids. Without it, no action is taken.",
    "max_actions": "The most actions to take, whatever they cost.",
    "min_availability": "An availability to reach as cheaply as possible.",
    "limits": "The most that each named column of the actions table may add up to, over the actions taken.",
    "date_cv": "The uncertainty of each due date that has no `sd_days`, as a share of its days to go. By default, 0.",
    "lead_cv": "The doubt about each lead time, where the parts table leaves it blank. By default, 0.",
}


def shared_args(descriptions: Mapping[str, str]) -> Callable[[F], F]:
    """Complete a docstring's `Args:` section, which comes last before any example, with one line for each parameter."""

    def complete(function: F) -> F:
        if not function.__doc__:  # python -OO drops docstrings
            return function
        text, prompt, example = inspect.cleandoc(function.__doc__).partition("\n\n>>> ")
        prose, _, own_section = text.partition("\n\nArgs:\n")
        own = dict(re.findall(r"(?m)^    (\w+): (.*(?:\n        .*)*)", own_section))
        known = {**descriptions, **own}
        lines = [f"    {name}: {known[name]}" for name in inspect.signature(function).parameters if name in known]
        function.__doc__ = "\n".join([prose, "", "Args:", *lines]) + prompt + example
        return function

    return complete
