"""Small networks with products, and a plain linear programme written from their own figures to check against."""

import math
from collections import defaultdict

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from hubweave import Network
from hubweave.graph.building import graph_of
from hubweave.graph.solution import Solution, to_design

PRODUCTS = [{"id": "a", "value": 3}, {"id": "b", "size": 2, "value": 3}, {"id": "c", "size": 0.5}]


def mixed_network(seed, **features):
    """The first from this seed on that can meet its demand."""
    networks = (_drawn(seed + 1_000 * attempt, **features) for attempt in range(50))
    return next(network for network in networks if Plain(network, [(1, {})]).lost() < 1e-9)


def _drawn(seed, *, shared=True, hubs=3, customers=4, stock=False, lane_cost=0, plain_lanes=False):
    """Without `shared`, every limit is by product."""
    rng, ids = np.random.default_rng(seed), [product["id"] for product in PRODUCTS]
    demands = [
        {one: float(rng.integers(1, 30)) for one in ids if not i or rng.uniform() < 0.8} or {"a": 1.0}
        for i in range(customers)
    ]
    totals = {one: sum(demand.get(one, 0) for demand in demands) for one in ids}
    room = sum(totals[product["id"]] * product.get("size", 1) for product in PRODUCTS)

    def some(share, names=ids):
        return {one: share * totals[one] * rng.uniform(1, 1.3) for one in names}

    def node(name, **more):
        held = (
            {"stock": some(0.4, rng.choice(ids, 2, replace=False).tolist())}
            if stock and rng.uniform() < 0.5
            else {}
        )
        return {"id": name, "x": rng.uniform(0, 10), "y": rng.uniform(0, 10), **held, **more}

    def lane(start, end, is_sure=False):
        limit = (
            None
            if is_sure or plain_lanes
            else [None, None, some(0.3, ids[1:]), 0.2 * room if shared else None][rng.integers(4)]
        )
        figures = {
            "unit_cost": rng.uniform(1, 9),
            "fixed_cost": lane_cost,
            "recovery_time": rng.uniform(1, 5),
        }
        return {"from": start, "to": end, "capacity": limit, **figures}

    sites = [f"h{i}" for i in range(hubs)]
    return Network(
        products=PRODUCTS,
        span=1,
        suppliers=[
            node("s", supply=some(0.7, "ab"), recovery_time=3),
            node("t", supply=some(0.7, "bc")),
            node("u", supply=0.7 * room if shared else some(0.6), recovery_time=0.2),
        ],
        hubs=[
            node(hub, capacity=1.3 * room / hubs if shared else some(1.3 / hubs), recovery_time=2)
            for hub in sites
        ],
        customers=[node(f"c{i}", demand=demand) for i, demand in enumerate(demands)],
        lanes=[lane(a, b, a == "u" or a in sites) for a in [*"stu", *sites] for b in sites if a != b]
        + [lane(hub, f"c{i}", hub == sites[i % hubs]) for hub in sites for i in range(customers)],
    )


class Plain:
    """Slices are (length, {name or (name, product): the share of its limit that is left, or of a demand})."""

    def __init__(self, network, slices, shut_until=(), with_stock=False, only=None):
        self.products = products = {one.id: one for one in network.products}
        self.columns, self.value, self.demand = {}, defaultdict(float), defaultdict(float)
        self._rows, self._bounds, self._equal = [], [], []
        totals = {one: sum(node.demand.get(one, 0) for node in network.customers) for one in products}
        self._room = sum(totals[one] * products[one].size for one in products)
        for time, (length, left) in enumerate(slices):
            for lane in network.lanes:
                name = lane.origin, lane.destination
                share = 0 if time in dict(shut_until).get(name, ()) else left.get(name, 1)
                share = float(share == 1) if lane.capacity is None else share
                self._limit((time, name), lane.capacity, share, length, {})
            for node in network.nodes:
                singled = {one: left[node.id, one] for one in products if (node.id, one) in left}
                for one in products:
                    into = {
                        (time, (lane.origin, node.id), one): 1
                        for lane in network.lanes
                        if lane.destination == node.id
                    }
                    out = {
                        (time, (node.id, lane.destination), one): -1
                        for lane in network.lanes
                        if lane.origin == node.id
                    }
                    own, stock = (time, node.id, one), {(time, "stock", node.id, one): 1}
                    if node in network.suppliers:
                        self._row({own: 1} | stock | out, 0, True)
                        continue
                    self._row(into | stock | {own: -1}, 0, True)
                    if node in network.hubs:
                        self._row({own: 1} | out, 0, True)
                        continue
                    wanted = node.demand.get(one, 0) * singled.get(one, left.get(node.id, 1)) * length
                    self._row({own: 1}, wanted * (only in (None, one)))
                    self.value[own] = products[one].worth
                    self.demand[one] += wanted * products[one].worth * (only in (None, one))
                if node not in network.customers:
                    figure = node.supply if node in network.suppliers else node.capacity
                    self._limit((time, node.id), figure, left.get(node.id, 1), length, singled, totals)
        for node in network.nodes:
            for one in products:
                held = (node.stock or {}).get(one, 0) * with_stock
                self._row({(time, "stock", node.id, one): 1 for time in range(len(slices))}, held)

    def _limit(self, key, figure, share, length, singled, totals=None):
        sizes = {(*key, one): product.size for one, product in self.products.items()}
        if isinstance(figure, dict):
            for one in self.products:
                self._row({(*key, one): 1}, figure.get(one, 0) * share * singled.get(one, 1) * length)
            return
        if figure is not None or share < 1:
            self._row(sizes, (self._room if figure is None else figure) * share * length)
        for one, left in singled.items():
            if left < 1:
                whole = totals[one] if figure is None else figure / self.products[one].size
                self._row({(*key, one): 1}, whole * left * length)

    def _row(self, terms, bound, is_equal=False):
        self._rows.append(
            {self.columns.setdefault(key, len(self.columns)): factor for key, factor in terms.items()}
        )
        self._bounds.append(bound)
        self._equal.append(is_equal)

    def solve(self, objective, least_value=None):
        """The greatest objective, and the solution by column."""
        if least_value is not None:
            self._row({key: -value for key, value in self.value.items()}, -least_value)
        entries = [
            (factor, row, column) for row, terms in enumerate(self._rows) for column, factor in terms.items()
        ]
        factors, rows, columns = zip(*entries, strict=True)
        matrix = sparse.csr_array((factors, (rows, columns)), (len(self._rows), len(self.columns)))
        equal, bounds = np.array(self._equal), np.array(self._bounds)
        cost = [-objective.get(key, 0) for key in self.columns]
        found = linprog(cost, matrix[~equal], bounds[~equal], matrix[equal], bounds[equal])
        return -found.fun, dict(zip(self.columns, found.x, strict=True))

    def lost(self):
        return math.fsum(self.demand.values()) - self.solve(self.value)[0]

    def service(self):
        return 1 - self.lost() / math.fsum(self.demand.values())

    def range_of(self, product):
        """Its least and most service among the solutions of the most value."""
        best = self.solve(self.value)[0] * (1 - 1e-11)
        own = {key: value for key, value in self.value.items() if key[2] == product}
        low = -self.solve({key: -value for key, value in own.items()}, best)[0]
        return low / self.demand[product], self.solve(own)[0] / self.demand[product]


def cheapest(network, left=None):
    """The cost of the cheapest flows that deliver all, and those flows."""
    plain = Plain(network, [(1, left or {})])
    costs = {
        (0, (lane.origin, lane.destination), one): -lane.unit_cost * product.size
        for lane in network.lanes
        for one, product in plain.products.items()
    }
    gain, flows = plain.solve(costs, math.fsum(plain.demand.values()) * (1 - 1e-14))
    return -gain, flows


def design_for(network, all_lanes=False):
    """With every site open, and the cheapest flows."""
    graph, found = graph_of(network), cheapest(network)[1]
    names, products = graph.lane_names(np.arange(len(graph.tail))), graph.products
    flows = np.array([[found[0, name, one] for one in products.ids] for name in names]) * products.size
    flows[flows < 1e-9] = 0
    flow, sites = flows.sum(axis=1), np.ones(graph.first_customer, bool)
    solution = Solution(sites, (flow > 0) | all_lanes, flows)
    return to_design(graph, solution, id="d", network=network.name, variant="basic", status="feasible")


def left_at(run, time, recovery="linear"):
    """What a replayed run's failures leave at this time, as `Plain` takes it."""
    left = {}
    for failure in run.failures:
        if time < failure.recovery_time:
            name = (failure.id, failure.to) if failure.to else failure.id
            is_shut = failure.kind == "lane" and failure.loss == 1
            loss = failure.loss * (1 if recovery == "step" or is_shut else 1 - time / failure.recovery_time)
            left[(name, failure.product) if failure.product else name] = 1 + loss * (
                1 if failure.kind == "customer" else -1
            )
    return left
