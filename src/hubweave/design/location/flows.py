"""The cheapest flows on a set of sites, from those on the last set: the network simplex, with an undo.

A closed site is not cut out but made very dear, so that every flow stays a valid start. Most customers are leaves of
the tree. They are kept off their parents' lists and priced only when looked at, so a pivot's work does not grow
with their number.
"""

from typing import NamedTuple

import numpy as np

from hubweave.arrays import Flags, Floats, Floats2D, Ints, Ints2D
from hubweave.design.location.problem import Problem, heads_of
from hubweave.graph.simplex import Basis, enlist, pivot, reprice, start_basis, unlist
from hubweave.kernels import in_place

LANE_WORK, PIVOT_WORK, SITE_WORK, CALL_WORK = 2.5e-9, 3e-7, 3e-9, 8e-5  # nominal seconds
LISTED = 16


class Memory(NamedTuple):
    """The basis that was kept: its tree, and the arcs that have changed since."""

    tree: Ints2D
    tree_flow: Floats
    is_changed: Flags
    changed: Ints
    old_state: Floats
    changes: Ints  # one number: how many


class Shortlists(NamedTuple):
    """Each node's first lanes from open sites, so that the closed ones between them are passed over only once."""

    is_open: Flags  # by site
    listed: Ints  # how many
    lane: Ints2D
    tail: Ints2D
    cost: Floats2D
    unseen: Ints  # the lane to go on from
    unseen_key: Floats  # no more than its cost and base


class Routed(NamedTuple):
    cost: float  # with the penalties on service levels and on any shortfall
    shortfall: float
    missed: Floats  # by service level: the demand beyond what may miss it; negative where there is slack


class Flows:
    """Goods enter a site at its node, suppliers' at node 0, and leave from a twin. Arcs are lanes, then options."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.work, nodes = problem, 0.0, len(problem.demand)
        excess, site = np.append(-problem.demand, np.zeros(len(problem.base))), problem.option_site
        excess[0] = problem.demand.sum()
        self.basis = start_basis(
            np.append(nodes + problem.tail, np.where(site < problem.first_hub, 0, site)),
            np.append(heads_of(problem), nodes + site),
            np.append(problem.capacity, problem.option_capacity),
            excess,
        )
        _unlist_all(self.basis, len(problem.base), nodes)
        self._shortlists = Shortlists(
            np.zeros(len(problem.base), np.bool_),
            np.empty(nodes, np.int64),
            np.empty((nodes, LISTED), np.int64),
            np.empty((nodes, LISTED), np.int64),
            np.empty((nodes, LISTED)),
            np.empty(nodes, np.int64),
            np.empty(nodes),
        )
        arcs, size = len(self.basis.tail), len(self.basis.parent)
        self._memory = Memory(
            np.empty((6, size), np.int64),
            np.empty(size),
            np.zeros(arcs, np.bool_),
            np.empty(arcs, np.int64),
            np.empty(arcs),
            np.zeros(1, np.int64),
        )
        self.set_penalties(np.zeros(len(problem.most_far)))
        # No set of sites that meets demand costs more, so a bound above this shows that there is none.
        self.dearest = float(problem.paid + problem.fixed_cost.sum() + self.penalty * excess[0])
        self.keep()

    def set_penalties(self, penalties: Floats) -> None:
        problem, cost, lanes = self.problem, self.basis.cost, len(self.problem.tail)
        self.penalties, cost[:lanes] = penalties.copy(), problem.cost + problem.far @ penalties
        dearest = (
            cost[:lanes].max(initial=0) + (problem.unit_cost[problem.option_site] + problem.surcharge).max()
        )
        # A way round a shortage passes each site once at most. It must also be worth opening any site for.
        least = problem.demand[problem.demand > 0].min()
        self.penalty = float(2 * (len(problem.base) + 1) * dearest) or 1.0
        self._surtax = float(problem.fixed_cost.sum() / least)
        cost[lanes + len(problem.option_capacity) :] = 2 * self.penalty

    def route(self, options: Flags) -> Routed:
        problem, missed = self.problem, -self.problem.most_far
        looked, pivots = _minimise(problem, self.basis, self._memory, options, self._shortlists, self.penalty)
        cost, shortfall = _add_up(problem, self.basis, options, missed)
        nodes = len(problem.demand)
        self.work += (
            CALL_WORK
            + LANE_WORK * (looked + 20 * nodes)
            + pivots * (PIVOT_WORK + SITE_WORK * len(problem.base) / 10)
        )
        shortfall *= shortfall > 1e-11 * problem.needed[0]
        cost += (self.penalty + self._surtax) * shortfall
        return Routed(cost + float(self.penalties @ missed), shortfall, missed)

    def keep(self) -> None:
        _copy(self.basis, self._memory, False)

    def undo(self) -> None:
        """Go back to the flows that were kept. Prices are only right again after `route`."""
        _copy(self.basis, self._memory, True)


@in_place("location")
def _unlist_all(basis: Basis, first: int, end: int) -> None:
    for node in range(first, end):
        unlist(basis, node)


@in_place("location")
def _copy(basis: Basis, memory: Memory, back: bool) -> None:
    for place in range(memory.changes[0]):
        arc = memory.changed[place]
        memory.is_changed[arc] = False
        if back:
            basis.state[arc] = memory.old_state[place]
            basis.flow[arc] = basis.capacity[arc] if basis.state[arc] < 0 else 0.0
    memory.changes[0] = 0
    for row, column in enumerate(
        (basis.parent, basis.link, basis.depth, basis.child, basis.after, basis.before)
    ):
        for node in range(len(column)):
            if back:
                column[node] = memory.tree[row, node]
            else:
                memory.tree[row, node] = column[node]
    for node in range(len(basis.link) - 1):
        if back:
            basis.flow[basis.link[node]], basis.state[basis.link[node]] = memory.tree_flow[node], 0
        else:
            memory.tree_flow[node] = basis.flow[basis.link[node]]


@in_place("location")
def _minimise(
    problem: Problem, basis: Basis, memory: Memory, options: Flags, shortlists: Shortlists, penalty: float
) -> tuple[int, int]:
    """Enter each node's best lane in turn. Returns how many lanes were looked at, and how many entered."""
    tails, plain, base, first_lane = problem.tail, problem.cost, problem.base, problem.first_lane
    cost, state, price, child = basis.cost, basis.state, basis.price, basis.child
    nodes, lanes, sites = len(problem.demand), len(tails), len(base)
    is_open, listed, list_lane, list_tail, list_cost, unseen, unseen_key = shortlists
    for node in range(nodes):
        listed[node], unseen[node], unseen_key[node] = 0, first_lane[node], -np.inf
    for site in range(sites):
        is_open[site] = False
    for option in range(len(options)):
        site = problem.option_site[option]
        is_open[site] |= options[option]
        cost[lanes + option] = (
            problem.unit_cost[site] + problem.surcharge[option] if options[option] else penalty
        )
    reprice(basis, len(price) - 1)
    looked, pivots, before, tolerance = 0, 0, -1, 1e-14 * penalty
    while before < pivots:
        before, floor = pivots, np.inf  # no open site's price is less than this above its base
        for site in range(sites):
            floor = min(floor, price[nodes + site] - base[site]) if is_open[site] else floor
        for node in range(nodes):
            best, entering, is_limited = -tolerance, -1, problem.is_limited[node]
            if is_leaf := node >= sites and child[node] < 0:
                above = basis.parent[node]
                price[node], basis.depth[node] = price[above] + cost[basis.link[node]], basis.depth[above] + 1
            if is_limited:
                looked += first_lane[node + 1] - first_lane[node]
                for lane in range(first_lane[node], first_lane[node + 1]):
                    gain = state[lane] * (cost[lane] + price[nodes + tails[lane]] - price[node])
                    if gain < best and (state[lane] < 0 or is_open[tails[lane]]):
                        best, entering = gain, lane
            elif node >= sites or is_open[node]:
                own, looked = price[node], looked + 3 + listed[node]
                for place in range(listed[node]):
                    gain = list_cost[node, place] + price[list_tail[node, place]] - own
                    if gain < best and state[list_lane[node, place]] > 0:
                        best, entering = gain, list_lane[node, place]
                for lane in range(
                    unseen[node], first_lane[node + 1] if unseen_key[node] + floor - own < best else 0
                ):
                    tail, looked, place = tails[lane], looked + 1, listed[node]
                    key = plain[lane] + base[tail]
                    if place < LISTED:
                        unseen[node], unseen_key[node] = lane, key
                    if key + floor - own >= best:
                        break
                    if is_open[tail]:
                        gain = cost[lane] + price[nodes + tail] - own
                        if gain < best and state[lane] > 0:
                            best, entering = gain, lane
                        if place < LISTED:
                            list_lane[node, place], list_tail[node, place] = lane, nodes + tail
                            list_cost[node, place] = cost[lane]
                            listed[node] = place + 1
                            unseen[node] = lane + 1
            if node < sites:
                for arc in range(lanes + problem.first_option[node], lanes + problem.first_option[node + 1]):
                    gain = state[arc] * (cost[arc] + price[basis.tail[arc]] - price[nodes + node])
                    if gain < best and (options[arc - lanes] or state[arc] < 0):
                        best, entering = gain, arc
            if entering >= 0:
                if not memory.is_changed[entering]:
                    place, memory.is_changed[entering] = memory.changes[0], True
                    memory.changed[place], memory.old_state[place] = entering, state[entering]
                    memory.changes[0] += 1
                if is_leaf:
                    enlist(basis, node)
                other = basis.head[pivot(basis, entering)]
                for end in (node, other if other != node else -1):
                    if sites <= end < nodes and child[end] < 0:
                        unlist(basis, end)
                pivots += 1
    return looked, pivots


@in_place("location")
def _add_up(problem: Problem, basis: Basis, options: Flags, missed: Floats) -> tuple[float, float]:
    """The cost and the shortfall. It adds to `missed`."""
    lanes, flow, total, shortfall = len(problem.tail), basis.flow, problem.paid, 0.0
    for option in range(len(options)):
        if options[option]:
            total += problem.fixed_cost[option] + flow[lanes + option] * basis.cost[lanes + option]
        else:
            shortfall += flow[lanes + option]
    for node in range(len(basis.link) - 1):
        link, start, end = basis.link[node], 0, 0
        if link >= lanes + len(options):
            shortfall += flow[link] / 2
        if node < len(problem.demand) and problem.is_limited[node]:
            start, end = problem.first_lane[node], problem.first_lane[node + 1]
        for place in range(start, end + 1):  # its full lanes, then its link
            lane = link if place == end else place
            if lane < lanes and (place == end or basis.state[lane] < 0):
                total += flow[lane] * problem.cost[lane]
                for level in range(len(missed)):
                    missed[level] += flow[lane] * problem.far[lane, level]
    return total, shortfall
