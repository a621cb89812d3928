"""The basic design: the cheapest hubs and lanes that meet all demand."""

import time
from collections.abc import Iterable

import numpy as np

from hubweave.design.annealing.solver import solve
from hubweave.design.conclusion import check_request, solved_design, unsolved_design
from hubweave.design.incumbent import Incumbent
from hubweave.design.instance import Instance
from hubweave.design.warmup import warm_up
from hubweave.errors import InputError
from hubweave.graph.feasibility import require_feasible
from hubweave.graph.graph import graph_of
from hubweave.graph.layout import to_layout
from hubweave.model.design import Design, HubRule, design_id
from hubweave.model.network import Network
from hubweave.model.schema import Units
from hubweave.text import counted, figure


def design_basic(
    network: Network,
    hub_count: int | None = None,
    time_limit: float = 10,
    *,
    gap: float = 1e-4,
    units: Units = "continuous",
    hints: Iterable[Design] = (),
) -> Design:
    """The cheapest design, or the cheapest with exactly `hub_count` hubs.

    A set count obeys (15), or (16) and (17) where (15) is proven infeasible. The solver stops when it has shown
    that no design is cheaper by more than the share `gap`, or after `time_limit` seconds. Among `hints`, the
    designs with one hub more or fewer give it further places to start from.
    """
    check_request(network, time_limit, gap, units, hub_count)
    warm_up()
    start, graph = time.monotonic(), graph_of(network, units)
    near = [hint for hint in hints if hub_count and hint.solved and abs(len(hint.open_hubs) - hub_count) <= 1]
    flows = [to_layout(graph, hint).flow for hint in near]
    rules: tuple[HubRule | None, ...] = (None,) if hub_count is None else ("direct", "relaxed")
    for rule in rules:
        instance = _without_useless_hubs(Instance(graph, hub_count, rule, units == "containers"))
        if obstacle := _obstacle(instance):
            best = Incumbent(instance)
            best.raise_bound(np.inf)
        else:
            best = solve(instance, start + time_limit, gap, flows)
        if best.layout or best.bound < np.inf:
            break
    count = int(best.layout.hubs.sum()) if best.layout else hub_count
    fields = {
        "id": design_id(network.name, "basic", count),
        "network": network.name,
        "variant": "basic",
        "solve_seconds": time.monotonic() - start,
    }
    if best.layout:
        return solved_design(network, units, best.layout, best, gap, **fields)
    if best.bound == np.inf:
        obstacle = obstacle or _shortage(network, units)
    which = "design" if hub_count is None else f"design with {counted(hub_count, 'hub')}, each in use,"
    return unsolved_design(best, obstacle or f"no {which} meets demand", **fields)


def _shortage(network: Network, units: Units) -> str | None:
    """Why not even all hubs and lanes together meet demand, if that is so."""
    try:
        require_feasible(network, units)
    except InputError as error:
        return error.problems[0].cause
    return None


def _without_useless_hubs(instance: Instance) -> Instance:
    """Close the hubs that can carry nothing, or cannot keep the hub rule."""
    graph, direct = instance.graph, instance.dealings(instance.lane_limit)
    useless = instance.hub_limit <= 0
    if instance.rule:
        useless |= (direct if instance.rule == "direct" else instance.hub_limit) < instance.container * (
            1 - 1e-9
        )
    else:
        useless &= ~graph.hub_must_open
    return instance.fixing(must_open=graph.hub_must_open, closed=graph.hub_closed | useless)


def _obstacle(instance: Instance) -> str | None:
    """Why there is no design with the set number of hubs, where counting shows it."""
    graph, count = instance.graph, instance.hub_count
    if count is None:
        return None
    for hub in np.flatnonzero(graph.hub_must_open & graph.hub_closed):
        return f"hub {graph.ids[graph.first_hub + hub]} must be open, but nothing can pass through it"
    if (usable := int((~graph.hub_closed).sum())) < count:
        return f"only {counted(usable, 'hub')} can be put to use"
    if (forced := int(graph.hub_must_open.sum())) > count:
        return f"{counted(forced, 'hub')} must be open"
    if count < instance.fewest_hubs:
        most = figure(float(np.sort(instance.hub_limit)[::-1][:count].sum()))
        return f"with {counted(count, 'hub')}, at most {most} of the {figure(graph.total_demand)} needed can pass"
    return None
