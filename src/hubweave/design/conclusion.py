"""From a solver's result to a checked design with an honest status."""

from numbers import Integral, Real
from typing import Any, get_args

import numpy as np

from hubweave.design.even_flows import evenly_shared
from hubweave.design.incumbent import Incumbent
from hubweave.design.verification import verify
from hubweave.errors import Problem, refuse
from hubweave.graph.feasibility import fractional_demands, require_feasible
from hubweave.graph.solution import graph_for, to_design, to_solution
from hubweave.input.checks.network import check_network
from hubweave.model.campaign import HubRuleChoice
from hubweave.model.design import Design
from hubweave.model.network import Network
from hubweave.model.schema import Units

NOT_IN_TIME = "none was found within the time limit, nor shown not to exist; allow more time"


def check_request(
    network: Network,
    time_limit: float,
    gap: float,
    units: Units,
    hub_count: int | None = None,
    hub_rule: HubRuleChoice = "paper",
) -> None:
    check_network(network)
    whole = hub_count is None or (isinstance(hub_count, Integral) and hub_count >= 1)
    checks = (
        (
            "time_limit",
            time_limit,
            isinstance(time_limit, Real) and time_limit > 0,
            "a positive number of seconds",
        ),
        ("gap", gap, isinstance(gap, Real) and 0 <= gap < 1, "a share from 0 to below 1"),
        ("units", units, units in get_args(Units), "'continuous' or 'containers'"),
        ("hub_count", hub_count, whole, "a whole number from 1 up, or None"),
        ("hub_rule", hub_rule, hub_rule in get_args(HubRuleChoice), "'paper' or 'none'"),
    )
    refuse(
        Problem(key, f"{value!r} is not allowed", f"Give {kind}.")
        for key, value, ok, kind in checks
        if not ok
    )
    if any(fractional_demands(network, units)):
        require_feasible(network, units)


def solved_design(network: Network, units: Units, best: Incumbent, gap: float, /, **fields: Any) -> Design:
    """It lists sites and lanes in the network's own order."""
    assert best.solution is not None
    found = to_design(
        best.instance.graph, evenly_shared(best.instance, best.solution), status="feasible", **fields
    )
    graph = graph_for(network, [found], units)
    design = to_design(
        graph,
        to_solution(graph, found),
        unavoidable_cost=min(best.unavoidable, best.cost),
        hub_rule=best.instance.rule,
        bound=min(best.bound, best.cost),
        status="optimal" if best.is_proven(gap) else "feasible",
        **fields,
    )
    verify(network, design, units)
    return design


def unsolved_design(best: Incumbent, why_infeasible: str | None, **fields: Any) -> Design:
    proven = best.bound == np.inf
    return Design(
        hub_count=best.instance.hub_count,
        status="infeasible" if proven else "no_solution",
        reason=why_infeasible if proven else NOT_IN_TIME,
        **fields,
    )
