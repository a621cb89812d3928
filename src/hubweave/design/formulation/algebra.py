"""Pyomo, loaded when the first model is built, and a quick way to write linear constraints in it."""

import sys
from collections.abc import Iterable, Iterator
from importlib import import_module
from typing import Any

from hubweave import clock

Rows = Iterator[Any]  # each is (lower, body, upper)


class _Pyomo:
    """Stands for `pyomo.core`, which many studies never need. Loading it counts against no time limit."""

    def __getattr__(self, name: str) -> Any:
        with clock.paused():
            scipy = sys.modules.pop("scipy", None)  # if Pyomo sees it, it spends a second on `scipy.stats`
            try:
                import_module("pyomo.common.dependencies")
            finally:
                if scipy:
                    sys.modules["scipy"] = scipy
            setattr(self, name, value := getattr(import_module("pyomo.core"), name))
        return value


pyo: Any = _Pyomo()


def total(variables: Iterable[Any], *terms: tuple[float, Any]) -> Any:
    """The sum of some variables and some (coefficient, variable) terms, faster than Pyomo's operators."""
    return pyo.expr.LinearExpression([*variables, *map(pyo.expr.MonomialTermExpression, terms)])


def add_families(block: Any, model: Any, *families: Any) -> None:
    """Each family is a function of the model that yields rows, and becomes a constraint of its own name."""
    for family in families:
        block.add_component(family.__name__, pyo.Constraint(pyo.Any))
        constraint = block.component(family.__name__)
        for index, row in enumerate(family(model)):
            constraint[index] = row
