"""`model.limit`: the budget or target of a public model, which a user may change."""

from typing import Any

from tallpole.models.pyomo_core import pyo


class MutableLimit(pyo.base.param.ScalarParam):  # type: ignore[misc]
    """A mutable parameter. It also answers for the constraint `model.within_limit`, in which it stands."""

    def set_value(self, value: Any, *index: Any) -> None:
        """Take an amount, or an inequality to stand in place of the constraint."""
        if not (hasattr(value, "is_expression_type") and value.is_expression_type(pyo.expr.ExpressionType.RELATIONAL)):
            super().set_value(value, *index)
            return
        constraint = self._constraint
        constraint.set_value(value)
        if constraint.lb is None:
            super().set_value(constraint.ub)
            constraint.set_value((None, constraint.body, self))

    def activate(self) -> None:
        self._constraint.activate()

    def deactivate(self) -> None:
        self._constraint.deactivate()

    @property
    def _constraint(self) -> Any:
        return self.parent_block().within_limit

    def __getattr__(self, name: str) -> Any:
        if name in ("body", "expr", "lower", "upper", "lb", "ub", "has_lb", "has_ub", "lslack", "uslack", "slack"):
            return getattr(self._constraint, name)
        raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")


def add_limit(model: Any, used: Any, amount: float, *, at_least: bool = False) -> None:
    """Hold an expression within `model.limit`, which starts at `amount`."""
    model.limit = MutableLimit(mutable=True, within=pyo.Reals)
    model.limit.set_value(amount)
    model.within_limit = pyo.Constraint(expr=(model.limit, used, None) if at_least else (None, used, model.limit))
