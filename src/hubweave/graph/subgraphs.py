"""Brings implicit lanes into a graph. On a graph that holds all its lanes, these only select."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from hubweave.arrays import Flags, Ints
from hubweave.graph.graph import Graph
from hubweave.limits import MAX_LANES_AMONG_OPEN_SITES
from hubweave.model.network import LaneName

Ends = tuple[Ints, Ints]  # the tails and the heads of some lanes


def holding(graph: Graph, ends: Iterable[Ends]) -> Graph:
    """With these lanes too, as far as its rule makes them."""
    if graph.implicit is None:
        return graph
    size, usable = len(graph.ids), graph.with_customers(~graph.site_closed)
    keys = np.concatenate([np.zeros(0, np.int64), *(tail * size + head for tail, head in ends)])
    keys.sort()
    tail, head = np.divmod(keys[np.diff(keys, prepend=-1) > 0], size)
    length, cost = graph.implicit.measure(tail, head)
    new = np.isfinite(length) & usable[tail] & usable[head] & (graph.lanes_between(tail, head) < 0)
    if not (count := int(new.sum())):
        return graph
    added = {"tail": tail[new], "head": head[new], "lane_unit_cost": cost[new], "lane_distance": length[new]}
    if graph.lane_emissions is not None:
        added["lane_emissions"] = length[new] * graph.implicit.emissions_per_distance(tail[new], head[new])
    alike = {
        "lane_mode": 0,
        "lane_row": 0,
        "lane_fixed_cost": 0.0,
        "lane_capacity": np.inf,
        "lane_must_open": False,
        "lane_failure_probability": np.nan,
        "lane_recovery_time": np.nan,
    }
    places = np.searchsorted(added["tail"] * size + added["head"], graph.tail * size + graph.head)
    fields = added | {name: np.full(count, value) for name, value in alike.items()}
    merged: dict[str, Any] = {
        name: np.insert(own, places, getattr(graph, name)) for name, own in fields.items()
    }
    return replace(graph, **merged)


def holding_named(graph: Graph, names: Iterable[LaneName]) -> Graph:
    if graph.implicit is None:
        return graph
    index = graph.node_index
    pairs = [(index[name[0]], index[name[1]]) for name in names if name[0] in index and name[1] in index]
    tail, head = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
    return holding(graph, [(tail, head)])


def among(graph: Graph, sites: Flags) -> Graph:
    """With all the lanes among these sites, and no others. Past the limit, each node gets its shortest."""
    if graph.implicit:
        most = max(1, MAX_LANES_AMONG_OPEN_SITES // (len(graph.demand) + int(sites.sum())))
        blocks = graph.implicit.blocks(sites, graph.with_customers(sites))
        graph = holding(graph, (block.least(block.length, most) for block in blocks))
    return graph.only(graph.lanes_among(sites))


def lane_count(graph: Graph) -> int:
    """Of the usable lanes, whether they are held or not."""
    if graph.implicit is None:
        return len(graph.tail)
    sites = ~graph.site_closed
    count = int(np.isinf(graph.implicit.measure(graph.tail, graph.head)[0]).sum())
    for leg, rates in graph.implicit.legs.items():
        if rates.longest == np.inf:
            tails, heads = graph.implicit.ends(leg, sites, graph.with_customers(sites))
            count += len(tails) * (len(heads) - (leg == "transfer"))
        else:
            blocks = replace(graph.implicit, legs={leg: rates}).blocks(sites, graph.with_customers(sites))
            count += sum(int(np.isfinite(block.length).sum()) for block in blocks)
    return count


def with_some_lanes(graph: Graph, tails: Flags, heads: Flags, count: int) -> Graph:
    """With a few lanes into each of these nodes, from these sites, drawn at random so that they spread a load."""
    assert graph.implicit is not None
    random, ends = np.random.default_rng(len(graph.tail)), []
    tails, heads = tails & ~graph.site_closed, heads & graph.with_customers(~graph.site_closed)
    for leg, rates in graph.implicit.legs.items():
        starts, nodes = graph.implicit.ends(leg, tails, heads)
        if rates.longest == np.inf and len(starts) > count:
            drawn = np.resize(random.permutation(starts), len(nodes) * count).reshape(count, -1)
            ends.append((random.permuted(drawn, axis=1).ravel(), np.tile(nodes, count)))
        else:
            blocks = replace(graph.implicit, legs={leg: rates}).blocks(tails, heads)
            ends += [block.least(random.random(block.length.shape), count) for block in blocks]
    return holding(graph, ends)
