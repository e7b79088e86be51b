"""The public model: a knapsack over whole plans for each WRA, in real money and days, for a user to edit."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from tallpole.instances.errors import InputError
from tallpole.models.knapsack import picks_model, weighted_sum
from tallpole.models.limit import add_limit
from tallpole.models.pyomo_core import pyo
from tallpole.solvers.goals import Budget, Target
from tallpole.solvers.knapsack.frontiers import Array
from tallpole.solvers.knapsack.milp import picked_rows
from tallpole.solvers.limits.curve_rows import CurveRows
from tallpole.solvers.limits.program import Aim, PlanTable, Program, features
from tallpole.solvers.limits.question import Question
from tallpole.solvers.limits.spaces import View

_REACH = 8  # units: a user may ask for this many of anything, useful or not
_ALL_ROWS, _ALL_TERMS = 6_000, 300_000  # a row has a term for each position
_FEWEST_ROWS, _MOST_ROWS = 20, 1_500  # of a class


class OpenModel:
    """`views` has each named expression of `model`, by the name of its component and its key.

    With `for_constraints`, it also has rows off the curve, which only a constraint on a part's stock could call for.
    It has the rows of the plan `including`, and its variables hold that plan.
    """

    def __init__(self, question: Question, *, for_constraints: bool, including: Array | None = None) -> None:
        self.question = replace(question, least_reach=_REACH) if for_constraints else question
        space = question.space
        program = self._program = self._value_against_cost()
        self._features: list[Array] = []  # of each class's rows
        for c, group in enumerate(program.classes):
            plans = self._rows(c, for_constraints=for_constraints).plans
            self._features.append(features(group.added(plans), group.outcomes(plans)))
        self._places = [program.places(group) for group in program.classes]
        self._home = {at: (c, k) for c, places in enumerate(self._places) for k, at in enumerate(places.tolist())}
        self.views = space.views(question.limits.salvage) | self._totals()
        self.model = picks_model([len(rows) for rows in self._features])
        self._picks = [[self.model.pick[c, r] for r in range(len(rows))] for c, rows in enumerate(self._features)]
        for name, views in self.views.items():
            expressions = {key: self._expression(view) for key, view in views.items()}
            self.model.add_component(name, pyo.Expression(list(views), initialize=expressions))
        self._add_rule()
        self._add_limits()
        if including is not None:
            self.add(including)
            self.model.pick.set_values(self.picks_of(including))

    def expressions(self) -> Iterator[tuple[Any, View]]:
        for name, views in self.views.items():
            yield from ((self.model.component(name)[key], view) for key, view in views.items())

    def add(self, added: Array) -> bool:
        """Give the model any rows of a plan that it lacks. Returns whether there were any."""
        whole = features(added, self.question.space.outcomes(added))
        grown = [c for c, row in enumerate(self._rows_of(added)) if row is None]
        for c in grown:
            key = c, len(self._picks[c])
            self._features[c] = np.vstack((self._features[c], whole[self._places[c]]))
            self.model.pick.index_set().add(key)
            self._picks[c].append(self.model.pick[key])
            self.model.one_row[c].set_value(pyo.quicksum(self._picks[c]) == 1)
        for expression, view in self.expressions():
            if any(self._home[place][0] in grown for place in view.terms):
                expression.set_value(self._expression(view))
        return bool(grown)

    def picks_of(self, added: Array) -> dict[tuple[int, int], int] | None:
        """The value of each `model.pick` under a plan. None if the model lacks one of its rows."""
        rows = self._rows_of(added)
        return None if None in rows else {(c, r): int(r == rows[c]) for c, r in self.model.pick}

    def picked(self) -> Array:
        """The units added by the rows that the model's variables pick."""
        added = np.zeros(self._program.size, dtype=np.int64)
        for group, own, row in zip(self._program.classes, self._features, picked_rows(self.model), strict=True):
            added[group.positions] = own[row, : 2 * len(group.positions)].reshape(2, -1).sum(axis=0)
        return added

    def _rows_of(self, added: Array) -> list[int | None]:
        rows = []
        for group, own in zip(self._program.classes, self._features, strict=True):
            units = features(added[group.positions], np.zeros(0))
            is_same = (own[:, : len(units)] == units).all(axis=1)
            rows.append(int(is_same.argmax()) if is_same.any() else None)
        return rows

    def _value_against_cost(self) -> Program:
        """A program whose objective is the value and whose first limit is on cost, whatever the stop rule."""
        question = self.question
        weights = question.space.weights[question.stop.measure]
        by_budget = replace(question, stop=replace(question.stop, goal=Budget(1e100)))
        vars(by_budget)["needs"] = question.needs
        # A WRA that counts for nothing still has a curve.
        return by_budget.program(Aim(question.space.outcome_measure(np.where(weights > 0, weights, 1.0)), abs))

    def _rows(self, c: int, *, for_constraints: bool) -> PlanTable:
        program, most_cost = self._program, self.question.goal.most_cost
        room = min(_ALL_ROWS // len(program.classes), _ALL_TERMS // max(1, program.size), _MOST_ROWS)
        room = max(room, _FEWEST_ROWS)
        money = np.arange(1 + len(program.rows)) == 1
        by_money = CurveRows(program, c, 1.0 * money, room)
        rows = curve = by_money.along_curve()
        if self.question.columns:
            shares = np.zeros(len(money))  # each limit counts by the share of it that a plan uses
            for k, most in enumerate([most_cost, *(row.most for row, _ in self.question.columns)], 1):
                shares[k] = 1 / max(1.0, abs(most))
            rows = rows.joined(CurveRows(program, c, shares, room).along_curve())
        if for_constraints or self.question.columns:
            refunds = sum(-figures[:, 1].clip(max=0).sum() for figures in program.level_figures)
            rows = rows.joined(by_money.with_each_level(curve, most_cost + refunds))
        if rows.size:
            return rows
        raise InputError(f"No stock meets {' and '.join(cap.words for cap in self._caps_of(c))}, so there is no model.")

    def _caps_of(self, c: int) -> list[Any]:
        return [cap for cap in self.question.limits.caps if cap.wra in self._program.classes[c].wras]

    def _totals(self) -> dict[str, dict[Any, View]]:
        question, space = self.question, self.question.space
        every = range(len(space.prices))
        weights = space.sign * space.weights[question.stop.measure]
        value = View({2 * len(every) + wra: Fraction(weight) for wra, weight in enumerate(weights.tolist())})
        totals = {"cost": space.cost_view(dict.fromkeys(every, 1), question.limits.salvage), "value": value}
        if question.stop.resource == "actions":
            totals["actions"] = View(dict.fromkeys(every, Fraction(1)))
        used = {}
        for limit in question.limits.columns:
            figures = [Fraction(str(figure)) for figure in space.figures(limit.column)]
            used[limit.column] = View(dict(enumerate(figures + figures)))
        return {"totals": totals, "used": used}

    def _add_rule(self) -> None:
        model, stop, sign = self.model, self.question.stop, self.question.space.sign
        cost, value = model.totals[stop.resource], model.totals["value"]
        if isinstance(stop.goal, Target):
            add_limit(model, value, sign * stop.goal.value, at_least=sign < 0)
            model.total = pyo.Objective(expr=cost)
            return
        if stop.goal.most_cost < math.inf:
            add_limit(model, cost, stop.goal.most_cost)
        objective = value + sign * stop.goal.fixed_price * cost if stop.goal.fixed_price else value
        model.total = pyo.Objective(expr=objective, sense=pyo.minimize if sign > 0 else pyo.maximize)

    def _add_limits(self) -> None:
        model, limits = self.model, self.question.limits
        amounts, caps = dict(limits.columns), {cap.part: cap.days for cap in limits.caps}
        model.column_limits = pyo.Constraint(list(amounts), rule=lambda _, name: model.used[name] <= amounts[name])
        model.caps = pyo.Constraint(list(caps), rule=lambda _, wra: model.awp_days[wra] <= caps[wra])

    def _expression(self, view: View) -> Any:
        weights: dict[int, Array] = {}
        for place, coefficient in view.terms.items():
            c, k = self._home[place]
            weights.setdefault(c, np.zeros(len(self._places[c])))[k] = coefficient
        figures: Mapping[int, Array] = {c: self._features[c] @ own for c, own in weights.items()}
        figures = figures or {0: np.zeros(len(self._picks[0]))}
        picks = [pick for c in figures for pick in self._picks[c]]
        expression = weighted_sum(np.concatenate(list(figures.values())).tolist(), picks)
        return expression + view.constant if view.constant else expression
