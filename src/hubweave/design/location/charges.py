"""Chooses among lanes with fixed costs, on given sites: annealing in which each move is a simplex pivot.

Some cheapest flow is a vertex, so the walk from vertex to vertex loses nothing. One sweep of the tree prices the
pivots of all the arcs that leave a node, and one of them is drawn, or none.

Good designs save lanes by falling into parts whose supply and demand just match. At a heat that tells good lanes from
bad, such a part would never break up again, however poor. So all lanes get a rebate at first, which dwindles.
"""

from typing import NamedTuple

import numpy as np

from hubweave import clock
from hubweave.arrays import Floats, Floats2D, Floats3D, Ints
from hubweave.design.instance import Instance
from hubweave.design.location.chance import Dice, dice_of, draw
from hubweave.graph.flows import Router
from hubweave.graph.simplex import Basis, pivot
from hubweave.kernels import in_place, inner

# Nominal seconds: for each node in a sweep, and between two looks at the clock.
NODE_WORK = 1.2e-8
PIECE = 0.02
HOT, COLD = 0.11, 0.04  # as shares of the fixed cost of a lane in use
REBATE_ENDS = 0.9  # as a share of the cooling
RESIDUAL, SAVED, OPENED = range(3)


class PivotSearch(NamedTuple):
    """The arrays on which annealing pivots between basic flows."""

    fixed: Floats  # by arc
    arcs: Ints  # by tail
    first_arc: Ints  # by node
    order: Ints  # the nodes, each after its parent
    step: Floats3D  # by way (up or down) and node: its link's RESIDUAL, the cost SAVED by using that up, and OPENED
    path: Floats2D  # by node: the same for its whole path to the node of the sweep
    mark: Ints
    best: Floats  # by arc
    costs: Floats  # of the current flow and of the best, less that of the first
    dust: float


def anneal_lanes(instance: Instance, router: Router, work: float, seed: int, deadline: float) -> Floats:
    """The best flow met in so many nominal seconds. The router holds a flow to start from, and loses it."""
    graph, basis, lanes = instance.graph, router.basis, len(instance.graph.tail)
    fixed, nodes = np.zeros(len(basis.tail)), len(basis.parent)
    fixed[:lanes] = np.where(graph.lane_must_open, 0, graph.lane_fixed_cost)
    router.set_costs(instance.unit_cost, np.zeros(graph.first_customer))
    arcs = np.argsort(basis.tail[: lanes + graph.first_customer], kind="stable")
    walk = PivotSearch(
        fixed=fixed.copy(),
        arcs=arcs,
        first_arc=np.searchsorted(basis.tail[arcs], np.arange(nodes + 1)),
        order=np.empty(nodes, np.int64),
        step=np.zeros((2, nodes, 3)),
        path=np.zeros((nodes, 3)),
        mark=np.zeros(nodes, np.int64),
        best=basis.flow.copy(),
        costs=np.zeros(2),
        dust=1e-12 * graph.total_demand,
    )
    paid = fixed[(fixed > 0) & (basis.flow > 0)]
    paid, pieces = paid if len(paid) else fixed[fixed > 0], max(20, int(work / PIECE))
    sweeps = int(work / pieces / NODE_WORK / nodes) + 1
    began, dice = clock.now(), dice_of(seed)
    for piece in range(pieces):
        if (now := clock.now()) >= deadline:
            break
        progress = max(piece / pieces, (now - began) / (deadline - began) if now - began > 0.2 else 0)
        rebate = paid.min() * max(1 - progress / REBATE_ENDS, 0)
        walk.fixed[:] = np.maximum(fixed - rebate, 0)
        if rebate:
            walk.costs[:] = 0, np.inf
        _walk(basis, walk, sweeps, float(paid.mean()) * HOT * (COLD / HOT) ** progress, dice)
    return np.where(walk.best > walk.dust, walk.best, 0)[:lanes]


@in_place("fixed charges")
def _walk(basis: Basis, walk: PivotSearch, sweeps: int, heat: float, dice: Dice) -> None:
    tail, head, capacity, cost, flow, state, _, _, _, _, _, _, price = basis
    fixed, arcs, first_arc, _, _, path, _, best, costs, dust = walk
    _read_tree(basis, walk)
    for sweep in range(sweeps + 1):
        drawn = arcs[int(len(arcs) * draw(dice))]
        node, sign = tail[drawn], -1.0 if state[drawn] < 0 else 1.0
        _sweep(basis, walk, node, int(sign < 0))
        entering, lowest, dearer = -1, heat * np.log(-np.log(draw(dice))), 0.0
        for place in range(first_arc[node], first_arc[node + 1] if sweep < sweeps else 0):
            arc = arcs[place]
            end = head[arc]
            amount, saved = min(path[end, RESIDUAL], capacity[arc]), path[end, SAVED]
            if capacity[arc] <= path[end, RESIDUAL] + dust:
                saved = saved * (capacity[arc] >= path[end, RESIDUAL] - dust) + fixed[arc] * (sign < 0)
            change = path[end, OPENED] - saved + fixed[arc] * (sign > 0)
            change += sign * amount * (cost[arc] + price[node] - price[end])
            score = change if amount > dust else max(change, 0.0)
            if score < lowest + 6 * heat and state[arc] == sign:
                score += heat * np.log(-np.log(draw(dice)))
                if score < lowest:
                    entering, lowest, dearer = arc, score, change * (amount > dust)
        if (dearer > 0 or sweep == sweeps) and costs[0] < costs[1]:
            costs[1] = costs[0]
            for arc in range(len(flow)):
                best[arc] = flow[arc]
        if entering >= 0:
            pivot(basis, entering)
            costs[0] += dearer
            _read_tree(basis, walk)


@inner
def _read_tree(basis: Basis, walk: PivotSearch) -> None:
    order, step, count = walk.order, walk.step, 1
    order[0] = len(order) - 1
    for place in range(len(order)):
        node = basis.child[order[place]]
        while node >= 0:
            arc = basis.link[node]
            flow, grows = basis.flow[arc], int(basis.tail[arc] != node)
            step[grows, node, RESIDUAL], step[grows, node, SAVED] = basis.capacity[arc] - flow, 0.0
            step[grows, node, OPENED] = walk.fixed[arc] * (flow <= walk.dust)
            step[1 - grows, node, RESIDUAL], step[1 - grows, node, SAVED] = flow, walk.fixed[arc]
            step[1 - grows, node, OPENED] = 0.0
            order[count], count, node = node, count + 1, basis.after[node]


@inner
def _sweep(basis: Basis, walk: PivotSearch, start: int, outward: int) -> None:
    """For flow along the tree from every node to `start`, or outward from it."""
    order = walk.order
    step = walk.step
    path = walk.path
    mark = walk.mark
    parent = basis.parent
    dust = walk.dust

    def extend(node: int, nearer: int, way: int, link: int) -> None:
        residual, before = step[way, link, RESIDUAL], path[nearer, RESIDUAL]
        path[node, RESIDUAL] = min(residual, before)
        path[node, SAVED] = path[nearer, SAVED] * (before <= residual + dust) + step[way, link, SAVED] * (
            residual <= before + dust
        )
        path[node, OPENED] = path[nearer, OPENED] + step[way, link, OPENED]

    path[start, RESIDUAL], path[start, SAVED], path[start, OPENED] = np.inf, 0.0, 0.0
    node, mark[start] = start, 1
    while parent[node] >= 0:
        extend(parent[node], node, 1 - outward, node)
        node = parent[node]
        mark[node] = 1
    for node in order:
        if mark[node]:
            mark[node] = 0
        else:
            extend(node, parent[node], outward, node)
