"""Chooses how to design for several products, by their structure and number."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from hubweave import clock
from hubweave.arrays import Flags
from hubweave.design import exact
from hubweave.design.cargo import product_count
from hubweave.design.formulation.products import model_size
from hubweave.design.incumbent import Incumbent
from hubweave.design.instance import Instance
from hubweave.design.product_flows.alike import Merged
from hubweave.design.product_flows.routing import cheapest_flows, laid, part_of, promising_lanes
from hubweave.design.products.finishing import finish, is_plain
from hubweave.design.products.sites import SiteChooser
from hubweave.design.tree.building import can_build
from hubweave.graph.graph import Graph
from hubweave.graph.layout import Layout, moved
from hubweave.graph.making import among, lane_count
from hubweave.limits import MAX_LANES_AMONG_OPEN_SITES

SMALL_MODEL = 400  # in lanes of a model with one product: up to this, HiGHS takes it all at once
MANY_LOADS, MOST_LOADS = 2_000_000, 40_000_000  # lanes times products: for a guide; and for prices by product
GUIDE_SHARE, SITES_SHARE = 0.3, 0.5  # of the time, where more is to follow
FIRST_LANES_EACH, FIRST_NODES = 4, 100  # of a core: for each node, and of its search. Both grow

Solve = Callable[[Incumbent, float, Sequence[Layout]], None]


def solve(best: Incumbent, gap: float, hints: Sequence[Layout], *, any_method: Solve) -> None:
    """`any_method` solves an instance of any kind."""
    if not (merged := Merged(best.instance)).is_same:
        _solve_merged(best, merged, gap, hints, any_method)
        return
    instance, graph = best.instance, best.instance.graph
    lanes, starts = lane_count(graph), [layout.options for layout in filter(None, [best.layout])]
    loads = lanes * product_count(graph)
    is_held = loads <= MOST_LOADS and 2 * lanes <= MAX_LANES_AMONG_OPEN_SITES
    if not graph.unmade and (model_size(graph) <= SMALL_MODEL or instance.rule == "relaxed"):
        exact.solve(best, gap, hints)
        return
    if loads > MANY_LOADS and not instance.change_limit:
        starts += _guided(best, gap, GUIDE_SHARE if is_held else SITES_SHARE, any_method)
    if not is_held:
        _widen(best, starts)
        return
    whole = replace(instance, graph=among(graph, ~graph.site_closed)) if graph.unmade else instance
    chooser = SiteChooser(best, whole, gap)
    chooser.run(starts, best.deadline if is_plain(whole) else _after(best, SITES_SHARE))
    _solve_cores(best, whole, chooser.options, gap)
    chooser.go_on(best.deadline)  # if the next core was too large for the time left


def _after(best: Incumbent, share: float) -> float:
    now = clock.now()
    return now + share * (best.deadline - now)


def _solve_merged(
    best: Incumbent, merged: Merged, gap: float, hints: Sequence[Layout], any_method: Solve
) -> None:
    part = Incumbent(merged.instance, unavoidable=best.unavoidable, deadline=best.deadline)
    part.layout, part.cost, part.bound = best.layout and merged.join(best.layout), best.cost, best.bound
    any_method(part, gap, [merged.join(hint) for hint in hints])
    if part.layout and part.cost < best.cutoff:
        part.layout = merged.split(part.instance.graph, part.layout)
        best.adopt(part)
    best.raise_bound(part.bound)


def _guided(best: Incumbent, gap: float, share: float, any_method: Solve) -> list[Flags]:
    """All products as one are a relaxation: its bound holds, and its sites are a good start."""
    as_one = replace(best.instance, graph=replace(best.instance.graph, products=None))
    guide = Incumbent(as_one, deadline=_after(best, share))
    any_method(guide, max(gap, 1e-3), ())
    best.raise_bound(guide.bound)
    return [guide.layout.options] if guide.layout else []


def _widen(best: Incumbent, starts: Sequence[Flags]) -> None:
    """Route on the last of these sets; failing that with every supplier, and then with the largest hubs too."""
    instance, graph = best.instance, best.instance.graph
    widest = graph.best_options(graph.option_capacity) & ~graph.site_closed[graph.option_site]
    for start in starts[-1:]:
        sites = graph.sites_of(start)
        suppliers = instance.with_suppliers(sites[graph.hubs])
        more = np.argsort(-instance.site_limit * ~suppliers, kind="stable")[: sites[graph.hubs].sum() + 1]
        larger = suppliers | np.isin(np.arange(len(sites)), more)
        for options in (start, widest & suppliers[graph.option_site], widest & larger[graph.option_site]):
            held = replace(instance, graph=among(graph, graph.sites_of(options)))
            usable = promising_lanes(part_of(held, options, np.ones(len(held.graph.tail), np.bool_)))
            own = Incumbent(held.only(usable | held.graph.lane_must_open), deadline=best.deadline)
            lanes = np.ones(len(own.instance.graph.tail), np.bool_)
            part = part_of(own.instance, options, lanes)
            if routed := cheapest_flows(part, part.spread_cost, best.deadline, split=True).routed:
                finish(own, part, laid(options, lanes, lanes, routed.flows))
                best.adopt(own)
            if own.layout:
                return


def _solve_cores(best: Incumbent, whole: Instance, promising: Flags, gap: float) -> None:
    """The formulation on the best sites and each node's cheapest lanes, ever more of them, and at last on all."""
    graph, each, nodes = whole.graph, FIRST_LANES_EACH, FIRST_NODES
    while not best.is_proven(gap) and clock.now() < best.deadline:
        core = _core(best, whole, promising, each) if best.layout else graph
        is_all = 2 * len(core.tail) >= len(graph.tail) or each > graph.first_customer
        core = graph if is_all else core
        if not can_build(model_size(core), best.deadline):
            return
        part = Incumbent(replace(whole, graph=core), unavoidable=best.unavoidable, deadline=best.deadline)
        if best.layout:
            part.offer_layout(moved(best.layout, best.instance.graph, core))
        exact.solve_program(part, gap, *([] if is_all else [nodes]))
        best.adopt(part)
        if is_all:
            best.raise_bound(min(part.bound, best.cost))
            return
        each, nodes = 2 * each, 4 * nodes


def _core(best: Incumbent, whole: Instance, promising: Flags, each: int) -> Graph:
    graph = whole.graph
    assert best.layout is not None
    sites = graph.sites_of(best.layout.options | promising)
    lanes = np.flatnonzero(graph.lanes_among(sites))
    lanes = lanes[np.lexsort((whole.spread_cost[lanes], graph.head[lanes]))]
    rank = np.arange(len(lanes)) - np.searchsorted(graph.head[lanes], graph.head[lanes])
    kept = moved(replace(best.layout, flows=None), best.instance.graph, graph).lanes
    kept[lanes[(rank < each) | (whole.from_supplier & ~graph.to_customer)[lanes]]] = True
    return replace(graph, site_closed=~sites).only(kept)
