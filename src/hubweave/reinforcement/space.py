"""The candidates that a search may take on one graph: their flows, their cost, and which of them are allowed."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from hubweave import clock
from hubweave.arrays import Flags, Floats, Ints
from hubweave.design.instance import Instance
from hubweave.design.routing import route_validly
from hubweave.design.verification import solution_faults
from hubweave.graph.graph import Graph
from hubweave.graph.solution import Solution, total_cost
from hubweave.graph.stock import headroom_for_stock
from hubweave.model.campaign import LEVERS, Lever
from hubweave.model.schema import Reroute
from hubweave.reinforcement.candidate import Candidate, Move
from hubweave.reinforcement.products import kept_or_routed, stock_mix, with_stocks

CACHED_LANES = 2_000_000  # over all the placed candidates that are kept


@dataclass(frozen=True)
class Rules:
    reroute: Reroute = "free"
    whole: bool = False  # flows and stock are whole containers
    levers: tuple[Lever, ...] = LEVERS
    most_changes: float = math.inf  # sites opened, closed or resized
    routing_seconds: float = math.inf  # for flows that take an integer program
    lost: tuple[float, ...] = ()  # the share of each of several products that the parent loses
    groups: tuple[
        tuple[int, ...], ...
    ] = ()  # of products that are priced and stocked apart; none: all as one


class Placed(NamedTuple):
    """A candidate on a graph that is sized for it, and has just the lanes among its sites."""

    graph: Graph
    lanes: Ints  # that graph's, in the whole graph
    usable: Flags
    solution: Solution  # without flows if demand cannot be met
    cost: float
    headroom: Floats  # by node, for stock beyond the network's own


class Space:
    """`given` is the parent. It keeps its own flows for as long as only stock is added to it.

    A *store* is one node's stock of one group of products. Stores are numbered group by group.
    """

    def __init__(self, graph: Graph, given: Solution, rules: Rules) -> None:
        self.graph, self.rules, self.given = graph, rules, given
        is_free = (graph.lane_fixed_cost == 0) & (rules.reroute == "free")
        self._always = graph.lane_must_open | (graph.tail < graph.hubs_are_sources)
        self.unchosen = is_free | self._always  # usable wherever both ends are open
        self.groups = [list(group) for group in rules.groups or [tuple(range(len(graph.products)))]]
        self.node = np.tile(np.arange(len(graph.ids)), len(self.groups))  # each store's
        self.price = np.nan_to_num(graph.node_holding_cost)[self.node]
        self.mix = np.stack([stock_mix(graph, given, rules.lost, group) for group in self.groups])
        is_faulty = any(solution_faults(Instance(graph, whole=rules.whole), given))
        self.parent = replace(self.candidate_of(given), is_faulty=is_faulty)
        kept = int(np.clip(CACHED_LANES // (self._lanes_among(self.parent.options).sum() + 1), 16, 1_024))
        self._part = lru_cache(kept // 4)(self._cut_out)
        self._placed = lru_cache(kept)(self._place)
        self._bare_cost = lru_cache(16_384)(lambda candidate: self._placed(candidate).cost)

    def candidate_of(self, solution: Solution) -> Candidate:
        options, lanes = np.flatnonzero(solution.options), np.flatnonzero(solution.lanes & ~self.unchosen)
        candidate = Candidate(frozenset(options.tolist()), frozenset(lanes.tolist()))
        if (added := solution.added_stocks) is None:
            return candidate
        return candidate.holding(np.concatenate([added[:, group].sum(axis=1) for group in self.groups]))

    def option_flags(self, options: frozenset[int]) -> Flags:
        flags = np.zeros(len(self.graph.option_site), np.bool_)
        flags[list(options)] = True
        return flags

    def sites(self, candidate: Candidate) -> Flags:
        return self.graph.sites_of(self.option_flags(candidate.options))

    def placed(self, candidate: Candidate) -> Placed:
        """With no more stock than there is room for."""
        bare = self._placed(candidate.bare)
        if not candidate.stock:
            return bare
        added = self._fitted(candidate, bare)
        solution = with_stocks(bare.solution, added, self.mix, self.rules.whole)
        return bare._replace(solution=solution, cost=bare.cost + float(self.price @ added))

    def added_stock(self, candidate: Candidate) -> Floats:
        """By store."""
        return self._fitted(candidate, self._placed(candidate.bare))

    def cost(self, candidate: Candidate) -> float:
        """With the cheapest valid flows; infinite if there are none."""
        if not candidate.stock:
            return self._bare_cost(candidate)
        bare = self._placed(candidate.bare)
        return bare.cost + float(self.price @ self._fitted(candidate, bare))

    def _fitted(self, candidate: Candidate, bare: Placed) -> Floats:
        wanted = candidate.stock_by_store(len(self.node)).reshape(len(self.groups), -1) * self.mix.any(axis=2)
        left = bare.headroom - (wanted.cumsum(axis=0) - wanted)
        return np.asarray(np.minimum(wanted, left.clip(0)).ravel())

    def seconds_to_route(self) -> float:
        began = clock.now()
        self._place(replace(self.parent.bare, is_faulty=not self.parent.is_faulty))
        return clock.now() - began

    def _lanes_among(self, options: frozenset[int]) -> Flags:
        return self.graph.lanes_among(self.graph.sites_of(self.option_flags(options)))

    def _cut_out(self, options: frozenset[int]) -> tuple[Graph, Ints]:
        lanes = np.flatnonzero(self._lanes_among(options))
        return self.graph.sized(self.option_flags(options)).only(lanes), lanes

    def _listed(self, candidate: Candidate) -> tuple[Graph, Ints, Flags]:
        part, lanes = self._part(candidate.options)
        chosen = np.zeros(len(self.unchosen), np.bool_)
        chosen[list(candidate.lanes)] = True
        return part, lanes, chosen[lanes] | self._always[lanes]

    def _place(self, candidate: Candidate) -> Placed:
        part, lanes, listed = self._listed(candidate)
        sites, usable = part.site_must_open, listed | self.unchosen[lanes]
        if candidate == self.parent.bare:
            solution = Solution(sites, self.given.lanes[lanes], self.given.flows[lanes])
        else:
            deadline = clock.now() + self.rules.routing_seconds
            instance = Instance(part, whole=self.rules.whole)
            routed = route_validly(instance, sites, usable, deadline)
            if routed is None:
                return Placed(
                    part,
                    lanes,
                    usable,
                    Solution(sites, usable, self.given.flows[:0]),
                    math.inf,
                    np.zeros(len(part.ids)),
                )
            routed = kept_or_routed(instance, self.given, lanes, usable, routed)
            solution = Solution(sites, listed | (routed.flow > 0), routed.flows)
        headroom = np.where(self.mix.any(axis=(0, 2)), headroom_for_stock(part, sites, solution.flows), 0)
        return Placed(part, lanes, usable, solution, total_cost(part, solution), headroom)

    @cached_property
    def start(self) -> Candidate:
        """The parent, with any site that must be open: today's network may lack one."""
        graph = self.graph
        lacking = (graph.site_must_open & ~self.sites(self.parent))[graph.option_site]
        cheapest = np.flatnonzero(lacking & graph.best_options(-graph.option_fixed_cost))
        return self.parent.plus(Move(options=tuple(cheapest.tolist())))

    @cached_property
    def settled(self) -> Flags:
        """The sites that may be neither opened nor closed."""
        graph, levers = self.graph, self.rules.levers
        is_hub = np.arange(graph.first_customer) >= graph.first_hub
        is_lever = np.where(is_hub, "hubs" in levers, "suppliers" in levers)
        return np.asarray(graph.site_must_open | graph.site_closed | ~is_lever)

    def changes(self, candidate: Candidate) -> int:
        """Of sites. One that must be open is no change."""
        return len({self.graph.option_site[option] for option in candidate.options ^ self.start.options})

    def allows(self, candidate: Candidate) -> bool:
        """Whether it keeps to the statuses, the levers and the limit on changes."""
        graph, levers, start = self.graph, self.rules.levers, self.start
        sites, before = self.sites(candidate), self.sites(start)
        if self.changes(candidate) > self.rules.most_changes or (self.settled & (sites != before)).any():
            return False
        stays = graph.with_customers(sites & before)
        if "sizes" not in levers and stays[graph.option_site[list(candidate.options - start.options)]].any():
            return False
        if "lanes" not in levers:
            changed = list(candidate.lanes ^ start.lanes)
            if (stays[graph.tail[changed]] & stays[graph.head[changed]]).any():
                return False
        if "stock" not in levers and candidate.stock != tuple(
            held for held in start.stock if stays[self.node[held[0]]]
        ):
            return False
        return not candidate.is_faulty

    def tidy(self, candidate: Candidate) -> Candidate:
        """Only what lies on a way from a supplier to a customer, or stood apart from those in the parent too."""
        graph = self.graph
        sites, lanes = self._on_a_way(candidate)
        is_open = graph.with_customers((sites | self.settled | self._apart) & self.sites(candidate))
        return Candidate(
            frozenset(option for option in candidate.options if is_open[graph.option_site[option]]),
            candidate.lanes.intersection(lanes.tolist()),
            tuple(held for held in candidate.stock if is_open[self.node[held[0]]]),
        )

    @cached_property
    def _apart(self) -> Flags:
        return self.sites(self.parent) & ~self._on_a_way(self.parent)[0]

    def _on_a_way(self, candidate: Candidate) -> tuple[Flags, Ints]:
        part, lanes, listed = self._listed(candidate)
        usable = listed | self.unchosen[lanes]
        tail, head = part.tail[usable], part.head[usable]
        fed, drained = np.zeros((2, len(part.ids)), np.bool_)
        fed[: part.first_hub], drained[part.first_customer :] = part.supply > 0, part.demand > 0
        for known, near, far in ((fed, tail, head), (drained, head, tail)):
            while (frontier := known[near] & ~known[far]).any():
                known[far[frontier]] = True
        return (fed & drained)[: part.first_customer], lanes[usable][fed[tail] & drained[head]]

    def lanes_at(self, candidate: Candidate, node: int) -> tuple[int, ...]:
        lanes = np.array(sorted(candidate.lanes), dtype=np.int64)
        return tuple(lanes[(self.graph.tail[lanes] == node) | (self.graph.head[lanes] == node)].tolist())
