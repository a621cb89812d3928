"""The design model in Pyomo. Numbers in brackets are the paper's equations.

`flow` is its w, x and y, in multiples of `instance.quantum`; `active` is its r, u and v; `open` is its z.
The families without a number only tighten the relaxation: docs/solver.md says why each is valid.
"""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import numpy as np

from hubweave.design.formulation.algebra import Rows, add_families, pyo, total
from hubweave.design.instance import Instance


class Model:
    """An instance's Pyomo model, with its variables and data as lists. Sites are keyed by their nodes."""

    def __init__(self, instance: Instance, *, idle_lanes: bool = False) -> None:
        """With `idle_lanes`, a lane may be worth having although it carries nothing."""
        graph = instance.graph
        self.instance, self.idle_lanes, self.block = instance, idle_lanes, pyo.ConcreteModel()
        self.tail, self.head = graph.tail.tolist(), graph.head.tolist()
        self.sites, self.hubs = range(graph.first_customer), range(graph.first_hub, graph.first_customer)
        self.container = instance.container / instance.quantum
        self.lane_limit = (instance.lane_limit / instance.quantum).tolist()
        self.site_limit = (instance.site_limit / instance.quantum).tolist()
        self.leaving: list[list[int]] = [[] for _ in graph.ids]
        self.entering: list[list[int]] = [[] for _ in graph.ids]
        self.pairs: dict[tuple[int, int], list[int]] = {}
        for lane, (tail, head) in enumerate(zip(self.tail, self.head, strict=True)):
            self.leaving[tail].append(lane)
            self.entering[head].append(lane)
            self.pairs.setdefault((min(tail, head), max(tail, head)), []).append(lane)
        self.flow = self.variables("flow", np.zeros(len(self.tail)), self.lane_limit, pyo.Reals)
        self.active = self.variables("lane_active", graph.lane_must_open, np.ones(len(self.tail)), pyo.Binary)
        self.open = self.variables("open", graph.site_must_open, ~graph.site_closed, pyo.Binary)
        self._add_sizes()
        self.block.cost = pyo.Objective(expr=cost(self))
        add_families(self.block, self, supply, demand, hub_capacity, balance, lane_use, hub_count)
        add_families(self.block, self, lane_needs_site, hub_needs_lanes, enough_capacity)
        add_families(self.block, self, one_size, size_capacity, single_source, service_level, change_limit)
        if instance.rule:
            self._add_rule()

    def _add_sizes(self) -> None:
        """`chosen` has a variable for every option, and `shipped` one for each option of a site with several."""
        graph = self.instance.graph
        spans = pairwise(graph.first_option.tolist())
        self.sizes = {site: range(*span) for site, span in enumerate(spans) if span[1] - span[0] > 1}
        options = [option for own in self.sizes.values() for option in own]
        limits = np.minimum(graph.option_capacity, self.instance.site_limit[graph.option_site])[options]
        none = np.zeros(len(options))
        shipped = self.variables("shipped", none, limits / self.instance.quantum, pyo.Reals)
        self.shipped = dict(zip(options, shipped, strict=True))
        sized = dict(zip(options, self.variables("size", none, none + 1, pyo.Binary), strict=True))
        self.chosen = [sized.get(option, self.open[site]) for option, site in enumerate(graph.option_site)]

    def _add_rule(self) -> None:
        if self.instance.whole:
            none = np.zeros(len(self.hubs))
            self.fed, self.serves = (
                self.for_hubs("fed", none, none + 1),
                self.for_hubs("serves", none, none + 1),
            )
            add_families(self.block, self, whole_dealings)
        if self.instance.rule == "direct":
            add_families(self.block, self, deals_directly, has_direct_lane)
        else:
            add_families(self.block, self, ships_something, lane_near_dealings)

    def variables(self, name: str, lower: Any, upper: Any, domain: Any) -> list[Any]:
        self.block.add_component(name, pyo.Var(range(len(lower)), domain=domain))
        variables = list(self.block.component(name).values())
        for variable, low, high in zip(variables, map(float, lower), map(float, upper), strict=True):
            variable.bounds = low, high
        return variables

    def for_hubs(self, name: str, lower: Any, upper: Any) -> dict[int, Any]:
        return dict(zip(self.hubs, self.variables(name, lower, upper, pyo.Binary), strict=True))

    def flows(self, lanes: Iterable[int]) -> list[Any]:
        return [self.flow[lane] for lane in lanes]

    def deals(self, lanes: Iterable[int]) -> list[int]:
        return [lane for lane in lanes if self.instance.deals[lane]]

    def dealings(self, hub: int) -> list[tuple[float, Any]]:
        """Terms that add up to a container or more only if the hub exchanges that much directly."""
        if self.instance.whole:
            return [(self.container, self.fed[hub]), (self.container, self.serves[hub])]
        return [(1, flow) for flow in self.flows(self.deals(self.entering[hub] + self.leaving[hub]))]


def cost(m: Model) -> Any:
    """(1)  Σ f·z + Σ (g + lane's unit cost)·flow + Σ c·active, with each size's own f and g"""
    graph, quantum = m.instance.graph, m.instance.quantum
    surcharge = (graph.option_unit_cost - graph.site_unit_cost[graph.option_site])[list(m.shipped)]
    prices = [
        graph.option_fixed_cost,
        surcharge * quantum,
        m.instance.unit_cost * quantum,
        graph.lane_fixed_cost,
    ]
    variables = [*m.chosen, *m.shipped.values(), *m.flow, *m.active]
    return total((), *zip(np.concatenate(prices).tolist(), variables, strict=True))


def supply(m: Model) -> Rows:
    """(3)  Σ_h w_ih ≤ s_i·z_i"""
    for supplier in range(m.hubs.start):
        yield None, total(m.flows(m.leaving[supplier]), (-m.site_limit[supplier], m.open[supplier])), 0


def demand(m: Model) -> Rows:
    """(4)  Σ_h y_hj = d_j"""
    for customer, amount in enumerate((m.instance.graph.demand / m.instance.quantum).tolist(), m.hubs.stop):
        yield amount, total(m.flows(m.entering[customer])), amount


def hub_capacity(m: Model) -> Rows:
    """(5)  Σ x_hh' + Σ y_hj ≤ q_h·z_h"""
    for hub in m.hubs:
        yield None, total(m.flows(m.leaving[hub]), (-m.site_limit[hub], m.open[hub])), 0


def balance(m: Model) -> Rows:
    """(6)  Σ w_ih + Σ x_h'h = Σ x_hh' + Σ y_hj"""
    for hub in m.hubs:
        yield 0, total(m.flows(m.entering[hub]), *((-1, flow) for flow in m.flows(m.leaving[hub]))), 0


def lane_use(m: Model) -> Rows:
    """(7) to (9)  flow ≤ M·active, with each lane's own M"""
    for flow, limit, active in zip(m.flow, m.lane_limit, m.active, strict=True):
        yield None, total((flow,), (-limit, active)), 0


def one_size(m: Model) -> Rows:
    """Σ_k size_hk = z_h"""
    for site, options in m.sizes.items():
        yield 0, total([m.chosen[option] for option in options], (-1, m.open[site])), 0


def size_capacity(m: Model) -> Rows:
    """Σ_k shipped_hk = what leaves h, and shipped_hk ≤ q_hk·size_hk"""
    for site, options in m.sizes.items():
        yield 0, total(m.flows(m.leaving[site]), *((-1, m.shipped[option]) for option in options)), 0
        for option in options:
            yield None, total((m.shipped[option],), (-m.shipped[option].ub, m.chosen[option])), 0


def single_source(m: Model) -> Rows:
    """y_hj = d_j·source_hj"""
    graph, lanes = m.instance.graph, np.flatnonzero(m.instance.single_sourced).tolist()
    sources = m.variables("source", np.zeros(len(lanes)), np.ones(len(lanes)), pyo.Binary)
    for lane, source in zip(lanes, sources, strict=True):
        need = float(graph.demand[m.head[lane] - graph.first_customer]) / m.instance.quantum
        yield 0, total((m.flow[lane],), (-need, source)), 0


def service_level(m: Model) -> Rows:
    """Σ flow on last lanes within the distance ≥ share·Σ d_j"""
    graph = m.instance.graph
    for level in graph.service_levels:
        near = np.flatnonzero(graph.last_lanes_within(level.within)).tolist()
        yield level.share * graph.total_demand / m.instance.quantum, total(m.flows(near)), None


def hub_count(m: Model) -> Rows:
    """(14)  Σ z_h = φ"""
    if m.instance.hub_count is not None:
        yield m.instance.hub_count, total(m.open[m.hubs.start :]), m.instance.hub_count


def change_limit(m: Model) -> Rows:
    """Σ_new z_h + Σ_today (1 − z_h) ≤ the limit, with size_hk for z_h where today's size is k"""
    graph, limit = m.instance.graph, m.instance.change_limit
    if limit is None:
        return
    terms = []
    for site in m.sites[graph.hubs_are_sources :]:
        if graph.ids[site] not in limit.today:
            terms.append((1, m.open[site]))
        elif (size := limit.today[graph.ids[site]]) is None:
            terms.append((-1, m.open[site]))
        else:
            terms.append((-1, m.chosen[graph.option_size.index(size, graph.first_option[site])]))
    yield None, total((), *terms), limit.most - len(limit.today)


def deals_directly(m: Model) -> Rows:
    """(15)  Σ w_ih + Σ y_hj ≥ one container·z_h"""
    for hub in m.hubs:
        yield 0, total((), *m.dealings(hub), (-m.container, m.open[hub])), None


def ships_something(m: Model) -> Rows:
    """(16)  Σ x_hh' + Σ y_hj ≥ one container·z_h"""
    for hub in m.hubs:
        yield 0, total(m.flows(m.leaving[hub]), (-m.container, m.open[hub])), None


def lane_near_dealings(m: Model) -> Rows:
    """(17)  Σ (w_ih + w_ih') + Σ (y_hj + y_h'j) ≥ one container·u_hh'"""
    amounts = m.variables("dealt", np.zeros(len(m.hubs)), np.full(len(m.hubs), m.container), pyo.Reals)
    dealt = dict(zip(m.hubs, amounts, strict=True))
    for hub in m.hubs:
        yield 0, total((), *m.dealings(hub), (-1, dealt[hub])), None
    for lane in np.flatnonzero(m.instance.between_hubs).tolist():
        yield 0, total((dealt[m.tail[lane]], dealt[m.head[lane]]), (-m.container, m.active[lane])), None


def whole_dealings(m: Model) -> Rows:
    """(10)  Σ w_ih ≥ fed_h and Σ y_hj ≥ serves_h. With these binary, some cheapest flow is whole."""
    for hub in m.hubs:
        for lanes, flag in ((m.entering[hub], m.fed[hub]), (m.leaving[hub], m.serves[hub])):
            yield 0, total(m.flows(m.deals(lanes)), (-m.container, flag)), None


def lane_needs_site(m: Model) -> Rows:
    """active ≤ z_h at each end. Two opposite lanes share the one z_h, unless both may be wanted."""
    graph = m.instance.graph
    both_ways, forced = m.idle_lanes or m.instance.rule == "relaxed", graph.lane_must_open.tolist()
    undecided = (~graph.site_must_open).tolist() + [False] * len(graph.demand)
    for pair, lanes in m.pairs.items():
        parallel = len({m.tail[lane] for lane in lanes}) < len(lanes)
        apart = both_ways or parallel or any(forced[lane] for lane in lanes)
        for group in [[lane] for lane in lanes] if apart else [lanes]:
            for site in pair:
                if undecided[site]:
                    yield None, total([m.active[lane] for lane in group], (-1, m.open[site])), 0


def hub_needs_lanes(m: Model) -> Rows:
    """Σ active lanes in ≥ z_h and Σ active lanes out ≥ z_h, unless the hub may stand idle"""
    for hub, forced in zip(m.hubs, m.instance.graph.hub_must_open, strict=True):
        for lanes in (
            (m.entering[hub], m.leaving[hub])
            if m.instance.rule or not (forced or m.instance.may_idle)
            else ()
        ):
            yield 0, total([m.active[lane] for lane in lanes if m.lane_limit[lane]], (-1, m.open[hub])), None


def has_direct_lane(m: Model) -> Rows:
    """Σ r_ih + Σ v_hj ≥ z_h, which (15) implies"""
    for hub in m.hubs:
        lanes = m.deals(m.entering[hub] + m.leaving[hub])
        yield 0, total([m.active[lane] for lane in lanes if m.lane_limit[lane]], (-1, m.open[hub])), None


def enough_capacity(m: Model) -> Rows:
    """Σ z_h ≥ the fewest hubs whose capacities add up to demand"""
    yield m.instance.fewest_hubs, total(m.open[m.hubs.start :]), None
