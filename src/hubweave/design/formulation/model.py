"""The design model in Pyomo. Numbers in brackets are the paper's equations.

`flow` is its w, x and y, in multiples of `instance.quantum`; `active` is its r, u and v; `open` is its z.
`carried` splits each lane's flow among the products p; with one product it is the flow itself.
The families without a number only tighten the relaxation: docs/solver.md says why each is valid.
"""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import numpy as np

from hubweave.arrays import Floats
from hubweave.design.formulation.algebra import Rows, add_families, pyo, total
from hubweave.design.instance import Instance
from hubweave.graph.features import NETWORK_FLOW, has_only
from hubweave.graph.graph import Graph
from hubweave.graph.subgraphs import lane_count


def model_size(graph: Graph) -> int:
    """In lanes of a model with one product."""
    return lane_count(graph) * (1 + len(graph.products) // 2)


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
        self.products, self.shares = range(len(graph.products)), list[tuple[Any, dict[int, Any]]]()
        domain = pyo.Integers if instance.whole_flows else pyo.Reals
        self.carried = self._by_product("carried", self.flow, instance.lane_limits, domain)
        self._add_sizes()
        self.block.cost = pyo.Objective(expr=cost(self))
        add_families(self.block, self, supply, demand, hub_capacity, balance, lane_use, hub_count)
        add_families(self.block, self, lane_needs_site, hub_needs_lanes, enough_capacity)
        add_families(self.block, self, one_size, size_capacity, single_source, service_level, change_limit)
        add_families(self.block, self, product_shares, product_capacity, product_lane_use)
        if instance.rule:
            self._add_rule()

    def _by_product(self, name: str, totals: list[Any], limits: Floats, domain: Any) -> list[dict[int, Any]]:
        """For each total, a variable for each product whose limit there is above 0."""
        if len(self.products) == 1:
            return [{0: whole} for whole in totals]
        parts: list[dict[int, Any]] = [{} for _ in totals]
        upper = limits[limits > 0] / self.instance.quantum
        variables = self.variables(name, np.zeros(len(upper)), upper, domain)
        for (row, product), variable in zip(np.argwhere(limits).tolist(), variables, strict=True):
            parts[row][product] = variable
        self.shares += zip(totals, parts, strict=True)
        return parts

    def _add_sizes(self) -> None:
        """`chosen` has a variable for every option, and `shipped` for each option of a site with several.

        `handled` splits that among the products.
        """
        graph = self.instance.graph
        spans = pairwise(graph.first_option.tolist())
        self.sizes = {site: range(*span) for site, span in enumerate(spans) if span[1] - span[0] > 1}
        options = [option for own in self.sizes.values() for option in own]
        limits = self.instance.option_limit[options]
        none = np.zeros(len(options))
        shipped = self.variables("shipped", none, limits / self.instance.quantum, pyo.Reals)
        self.shipped = dict(zip(options, shipped, strict=True))
        handled = self._by_product("handled", shipped, self.instance.option_limits[options], pyo.Reals)
        self.handled = dict(zip(options, handled, strict=True))
        sized = dict(zip(options, self.variables("size", none, none + 1, pyo.Binary), strict=True))
        self.chosen = [sized.get(option, self.open[site]) for option, site in enumerate(graph.option_site)]

    def _add_rule(self) -> None:
        if self.instance.whole:
            none = np.zeros(len(self.hubs))
            self.fed = self.for_hubs("fed", none, none + 1)
            self.serves = self.for_hubs("serves", none, none + 1)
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

    def loads(self, lanes: Iterable[int], product: int) -> list[Any]:
        return [self.carried[lane][product] for lane in lanes if product in self.carried[lane]]

    def deals(self, lanes: Iterable[int]) -> list[int]:
        return [lane for lane in lanes if self.instance.deals[lane]]

    def dealings(self, hub: int) -> list[tuple[float, Any]]:
        """Terms that add up to a container or more only if the hub exchanges that much directly."""
        if self.instance.whole:
            return [(self.container, self.fed[hub]), (self.container, self.serves[hub])]
        return [(1, flow) for flow in self.flows(self.deals(self.entering[hub] + self.leaving[hub]))]


def cost(m: Model) -> Any:
    """(1)  Σ f·z + Σ (g + lane's unit cost)·flow + Σ c·active, with each size's own f and g"""
    instance, graph = m.instance, m.instance.graph
    rates = instance.unit_cost[:, None] + instance.extra_costs, instance.option_surcharges[list(m.handled)]
    by_rate = (
        (rate[product], variable)
        for table, variables in zip(rates, (m.carried, m.handled.values()), strict=True)
        for rate, own in zip((table * instance.quantum).tolist(), variables, strict=True)
        for product, variable in own.items()
    )
    fixed = np.append(graph.option_fixed_cost, graph.lane_fixed_cost).tolist()
    return total((), *zip(fixed, [*m.chosen, *m.active], strict=True), *by_rate)


def supply(m: Model) -> Rows:
    """(3)  Σ_h w_ih ≤ s_i·z_i"""
    for supplier in range(m.hubs.start):
        yield None, total(m.flows(m.leaving[supplier]), (-m.site_limit[supplier], m.open[supplier])), 0


def demand(m: Model) -> Rows:
    """(4)  Σ_h y_hjp = d_jp"""
    for customer, amounts in enumerate((m.instance.graph.demands / m.instance.quantum).tolist(), m.hubs.stop):
        for product, amount in enumerate(amounts):
            if (loads := m.loads(m.entering[customer], product)) or amount:
                yield amount, total(loads), amount


def hub_capacity(m: Model) -> Rows:
    """(5)  Σ x_hh' + Σ y_hj ≤ q_h·z_h"""
    for hub in m.hubs:
        yield None, total(m.flows(m.leaving[hub]), (-m.site_limit[hub], m.open[hub])), 0


def balance(m: Model) -> Rows:
    """(6)  Σ w_ihp + Σ x_h'hp = Σ x_hh'p + Σ y_hjp"""
    for hub in m.hubs:
        for product in m.products:
            leaving = ((-1, load) for load in m.loads(m.leaving[hub], product))
            yield 0, total(m.loads(m.entering[hub], product), *leaving), 0


def lane_use(m: Model) -> Rows:
    """(7) to (9)  flow ≤ M·active, with each lane's own M"""
    for flow, limit, active in zip(m.flow, m.lane_limit, m.active, strict=True):
        yield None, total((flow,), (-limit, active)), 0


def one_size(m: Model) -> Rows:
    """Σ_k size_hk = z_h"""
    for site, options in m.sizes.items():
        yield 0, total([m.chosen[option] for option in options], (-1, m.open[site])), 0


def size_capacity(m: Model) -> Rows:
    """Σ_k handled_hkp = what leaves h of p, shipped_hk ≤ q_hk·size_hk, and handled_hkp ≤ q_hkp·size_hk"""
    for site, options in m.sizes.items():
        for product in m.products:
            handled = ((-1, m.handled[option][product]) for option in options if product in m.handled[option])
            yield 0, total(m.loads(m.leaving[site], product), *handled), 0
        for option in options:
            whole = m.shipped[option]
            for amount in (whole, *(part for part in m.handled[option].values() if part.ub < whole.ub)):
                yield None, total((amount,), (-amount.ub, m.chosen[option])), 0


def product_shares(m: Model) -> Rows:
    """Σ_p carried_lp = flow_l, and Σ_p handled_hkp = shipped_hk"""
    for whole, parts in m.shares:
        yield 0, total(parts.values(), (-1, whole)), 0


def product_capacity(m: Model) -> Rows:
    """(3) and (5)  what leaves h of p ≤ q_hp·z_h, where that is less than the products share"""
    limits = m.instance.site_limits
    for site, product in np.argwhere((limits > 0) & (limits < m.instance.site_limit[:, None])).tolist():
        if site not in m.sizes:
            capacity = -float(limits[site, product]) / m.instance.quantum, m.open[site]
            yield None, total(m.loads(m.leaving[site], product), capacity), 0


def product_lane_use(m: Model) -> Rows:
    """(7) to (9)  carried_lp ≤ M_lp·active_l, on the lanes that a design may have to pay for"""
    graph = m.instance.graph
    at_stake = (
        (graph.lane_fixed_cost > 0) | ~graph.lanes_among(graph.site_must_open)
    ) & ~graph.lane_must_open
    for lane in np.flatnonzero(at_stake & ~m.instance.single_sourced).tolist():
        for load in m.carried[lane].values():
            if load.ub < m.lane_limit[lane]:
                yield None, total((load,), (-load.ub, m.active[lane])), 0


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
    may_cross = not has_only(graph, NETWORK_FLOW)  # as two products can
    both_ways = m.idle_lanes or may_cross or m.instance.rule == "relaxed"
    forced = graph.lane_must_open.tolist()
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
            if m.instance.conserves and (m.instance.rule or not (forced or m.instance.may_idle))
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
