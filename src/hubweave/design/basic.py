"""The basic design: the cheapest hubs and lanes that meet all demand."""

import time
from collections.abc import Iterable

from hubweave.design.assembly import to_design, total_cost
from hubweave.design.instance import Instance
from hubweave.design.model import Design, design_id
from hubweave.design.verification import verify
from hubweave.design.warmup import warm_up
from hubweave.network.graph import graph_of
from hubweave.network.model import Network
from hubweave.schema import Units


def design_basic(
    network: Network,
    hub_count: int | None = None,
    time_limit: float = 10,
    *,
    gap: float = 1e-4,
    units: Units = "continuous",
    hints: Iterable[Design] = (),
) -> Design:
    from hubweave.design.plain import solve

    warm_up()
    start, graph = time.monotonic(), graph_of(network, units)
    for rule in (None,) if hub_count is None else ("direct", "relaxed"):
        layout, bound = solve(
            Instance(graph, hub_count, rule, units == "containers"), start + time_limit, gap
        )
        if bound < float("inf"):
            break
    count = hub_count if layout is None else int(layout.hubs.sum())
    fields = dict(
        id=design_id(network.name, "basic", count),
        network=network.name,
        variant="basic",
        solve_seconds=time.monotonic() - start,
    )
    if layout is None:
        return Design(
            hub_count=count,
            status="infeasible" if bound else "no_solution",
            reason="no design meets demand" if bound else "none was found in time",
            **fields,
        )
    cost = total_cost(graph, layout)
    design = to_design(
        graph,
        layout,
        hub_rule=rule,
        bound=min(bound, cost),
        status="optimal" if bound >= cost * (1 - gap - 1e-9) else "feasible",
        **fields,
    )
    verify(network, design, units)
    return design
