"""A design that was found for one question, as the answer to another."""

from dataclasses import replace
from typing import Any

from hubweave.design.conclusion import solved_design
from hubweave.design.incumbent import Incumbent
from hubweave.design.instance import Instance
from hubweave.graph.graph import Graph
from hubweave.graph.solution import Solution, graph_for, to_solution
from hubweave.graph.unavoidable import unavoidable_cost
from hubweave.model.design import Design, design_id
from hubweave.model.network import Network
from hubweave.model.schema import Units


def adopted(
    network: Network, found: Design, own: Design, gap: float, units: Units, **fields: Any
) -> Design | None:
    """`found` in place of the basic design `own`, whose bound it takes. None if it breaks that one's hub rule."""
    graph = graph_for(network, [found], units)
    best = Incumbent(
        Instance(graph, found.hub_count, own.hub_rule, units == "containers"),
        unavoidable=unavoidable_cost(graph),
    )
    best.offer_solution(_with_required_sites(graph, to_solution(graph, found)))
    best.raise_bound(own.bound or 0.0)
    if best.solution is None:
        return None
    unruled = own.cost_without_hub_rule
    return solved_design(
        network,
        units,
        best,
        gap,
        id=design_id(network.name, "basic", found.hub_count),
        network=network.name,
        variant="basic",
        cost_without_hub_rule=unruled if unruled is not None and unruled < best.cutoff else None,
        solve_seconds=own.solve_seconds + found.solve_seconds,
        **fields,
    )


def _with_required_sites(graph: Graph, solution: Solution) -> Solution:
    """Today's network may lack a supplier that is free to keep, and so open in every other design."""
    missing = graph.site_must_open & ~graph.sites_of(solution.options)
    cheapest = graph.best_options(-graph.option_fixed_cost)
    return replace(solution, options=solution.options | (cheapest & missing[graph.option_site]))
