"""The hyperconnected design: a basic one, and the cheapest lanes that link every supplier to every customer."""

import time

from hubweave.design.assembly import to_design, to_layout, total_cost
from hubweave.design.instance import Instance, widen
from hubweave.design.model import Design, design_id
from hubweave.design.verification import verify
from hubweave.design.warmup import warm_up
from hubweave.network.graph import graph_of
from hubweave.network.model import Network
from hubweave.schema import Units


def hyperconnect(
    network: Network, basic: Design, time_limit: float = 10, *, gap: float = 1e-4, units: Units = "continuous"
) -> Design:
    from hubweave.design.plain import solve

    warm_up()
    start, graph = time.monotonic(), graph_of(network, units)
    layout = to_layout(graph, basic)
    instance = Instance(graph, basic.hub_count, basic.hub_rule, units == "containers").fixing(
        must_open=layout.hubs, closed=~layout.hubs, lanes=layout.lanes
    )
    kept, bound = instance.lanes_among(layout.hubs), basic.bound
    if not graph.hubs_are_sources:
        layout, bound = solve(instance.only(kept), start + time_limit, gap, linked=True)
        layout = layout and widen(layout, kept)
    fields = dict(
        id=design_id(network.name, "hyperconnected", basic.hub_count),
        network=network.name,
        variant="hyperconnected",
        parent=basic.id,
        hub_rule=basic.hub_rule,
        solve_seconds=time.monotonic() - start,
    )
    if layout is None:
        return Design(
            hub_count=basic.hub_count,
            status="infeasible" if bound else "no_solution",
            reason="some pairs cannot be linked" if bound else "none was found in time",
            **fields,
        )
    cost = total_cost(graph, layout)
    design = to_design(
        graph,
        layout,
        bound=min(bound, cost),
        status="optimal" if bound >= cost * (1 - gap - 1e-9) else "feasible",
        **fields,
    )
    verify(network, design, units)
    return design
