"""Tiny networks with products, and their least cost by trying every choice. It shares no code with the solver."""

import itertools
import math

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from hubweave import Hub, Network
from tests.design.brute_force import _sourcings, _subsets, _ways_to_build, planner_network


def product_network(seed, features, *, whole=False):
    """A planner's network in which figures are now by product, and now for all together."""
    rng = np.random.default_rng(seed)
    data = planner_network(seed, features).model_dump(exclude_defaults=True)
    sizes = {name: 1 if whole else float(rng.choice([1, 0.5])) for name in "pqr"[: rng.integers(2, 4)]}

    def some(draw, share):
        return {name: draw() for name in sizes if rng.uniform() < share}

    def vary(element, limit="capacity"):
        if rng.uniform() < 0.3:
            element[limit] = some(lambda: rng.choice([None, int(rng.integers(1, 6))]), 0.85)
        if rng.uniform() < 0.4:
            element["unit_cost"] = some(lambda: rng.uniform(0, 5), 0.9)

    for customer in data["customers"]:
        customer["demand"] = some(lambda: int(rng.integers(1, 3)), 0.6) or {"p": 1}
    for site in data["suppliers"] + data.get("hubs", ()):
        vary(site, "supply" if site in data["suppliers"] else "capacity")
        for size in site.get("sizes", ()):
            vary(size)
    for lane in data["lanes"]:
        if rng.uniform() < 0.6:
            vary(lane)
    return Network(**data, products=[{"id": name, "size": size} for name, size in sizes.items()])


def inland_network(seed):
    """Hubs c and d have lanes to other hubs alone, so a design with either breaks (15), and takes (16) and (17)."""
    rng = np.random.default_rng(seed)

    def figures():
        rates = {product: rng.uniform(0, 4) for product in "pq" if rng.uniform() < 0.9}
        return {"fixed_cost": rng.uniform(1, 9), "unit_cost": rates or 1}

    return Network(
        products=[{"id": "p"}, {"id": "q"}],
        suppliers=[{"id": "s"}],
        hubs=[{"id": hub, "capacity": int(rng.integers(4, 9)), **figures()} for hub in "abcd"],
        customers=[{"id": "x", "demand": {"p": 2, "q": int(rng.integers(1, 4))}}],
        lanes=[
            {"from": a, "to": b, **figures()}
            for a, b in ("sa", "sb", "ax", "bx", "ac", "cb", "cd", "da", "bd")
        ],
    )


def tight_network(seed):
    """Every site is open. Customers want few of the products, and half the lanes have a limit, shared or not."""
    rng, ids = np.random.default_rng(seed), "pqr"
    size, demand = rng.choice([0.5, 1, 2], 3), rng.lognormal(1, 1, (12, 3)) * (rng.random((12, 3)) < 0.5)
    demand[~demand.any(axis=1), 0] = 1

    def each(amounts, share=1.0):
        return {
            one: amount for one, amount in zip(ids, amounts, strict=True) if amount and rng.random() < share
        }

    def figures(amounts):
        limits = [
            None,
            None,
            amounts @ size * rng.uniform(0.7, 1.5),
            each(amounts * rng.uniform(0.7, 1.5, 3)),
        ]
        costs = [rng.uniform(0, 5), each(rng.uniform(0.1, 5, 3), 0.9) or 1]
        return {"capacity": limits[rng.integers(4)], "unit_cost": costs[rng.integers(2)]}

    total, hubs = demand.sum(axis=0), [f"h{number}" for number in range(4)]
    ways = [(a, b, 0.3 * total) for a in ["s", "t", *hubs] for b in hubs if a != b]
    ways += [(hub, f"c{number}", 0.7 * own) for hub in hubs for number, own in enumerate(demand)]
    return Network(
        products=[{"id": one, "size": bulk} for one, bulk in zip(ids, size, strict=True)],
        suppliers=[{"id": one, "status": "open", **figures(0.8 * total)} for one in "st"],
        hubs=[{"id": hub, "status": "open", **figures(0.4 * total)} for hub in hubs],
        customers=[{"id": f"c{number}", "demand": each(own)} for number, own in enumerate(demand)],
        lanes=[{"from": a, "to": b, **figures(amounts)} for a, b, amounts in ways],
    )


def cheapest(network, count=None, rule=None, *, whole=False, basic=None, allows=None):
    """The least cost, or inf. With `basic`, of the hyperconnected design that keeps it."""
    lanes = [lane for lane in network.lanes if lane.status != "closed"]
    hubs = {hub.id for hub in network.hubs}

    def is_ruled(lane):
        return rule == "relaxed" and {lane.origin, lane.destination} <= hubs

    kept, choices = {lane.name for lane in basic.lanes} if basic else set(), []
    for built in itertools.product(*(_ways_to_build(site, basic) for site in network.sites)):
        sites = [site for site in built if site]
        shut = {site.id for site in network.sites} - {site.id for site in sites}
        if count not in (None, sum(isinstance(site, Hub) for site in sites)) or (
            allows and not allows(sites)
        ):
            continue
        among = [lane for lane in lanes if not shut & {lane.origin, lane.destination}]
        forced = [lane for lane in among if lane.name in kept or not (lane.fixed_cost or is_ruled(lane))]
        if (floor := _flow_cost(network, sites, among, None, False)) < math.inf:
            for extra in _subsets([lane for lane in among if lane not in forced]):
                fixed = sum(element.fixed_cost for element in (*sites, *forced, *extra))
                choices.append((fixed + floor, fixed, sites, [*forced, *extra]))
    best = math.inf
    for floor, fixed, sites, active in sorted(choices, key=lambda choice: choice[0]):
        if floor < best and (not basic or _is_linked(network, sites, active)):
            for carrying in _sourcings(network, active):
                best = min(best, fixed + _flow_cost(network, sites, carrying, rule, whole))
    return best


def _takes(element, product):
    maps = [element.capacity, getattr(element, "supply", None)]
    if hasattr(element, "origin") and isinstance(element.unit_cost, dict):
        maps.append(dict.fromkeys(element.unit_cost))
    return all(product in limit for limit in maps if isinstance(limit, dict))


def _is_linked(network, sites, lanes):
    hubs = {site.id: site for site in sites if isinstance(site, Hub)}
    for supplier in (site for site in sites if site.id not in hubs):
        wanted, linked = set(), set()
        for product in (one.id for one in network.products if _takes(supplier, one.id)):
            reached = {supplier.id}
            for _ in network.nodes:
                passing = {node for node in reached if node not in hubs or _takes(hubs[node], product)}
                reached |= {
                    lane.destination for lane in lanes if lane.origin in passing and _takes(lane, product)
                }
            wanting = {customer.id for customer in network.customers if customer.demand.get(product)}
            wanted, linked = wanted | wanting, linked | (wanting & reached)
        if wanted - linked:
            return False
    return True


def _flow_cost(network, sites, lanes, rule, whole):
    """Variables are units of a product on a lane."""
    loads = [(lane, product) for lane in lanes for product in network.products if _takes(lane, product.id)]
    if not loads:
        return math.inf
    room, rows = np.array([product.size for _, product in loads]), []
    kind = {one.id: np.array([product is one for _, product in loads]) * 1.0 for one in network.products}
    out, into = (
        {
            node.id: np.array([getattr(lane, end) == node.id for lane, _ in loads]) * 1.0
            for node in network.nodes
        }
        for end in ("origin", "destination")
    )
    parts = [(site, out[site.id]) for site in sites]
    parts += [(lane, np.array([own is lane for own, _ in loads]) * 1.0) for lane in lanes]
    cost = np.zeros(len(loads))
    for element, own in parts:
        rate = element.unit_cost
        cost += own * (sum(kind[p] * rate[p] for p in rate) if isinstance(rate, dict) else rate * room)
        for limit in (element.capacity, getattr(element, "supply", None)):
            if isinstance(limit, dict):
                rows += [(own * kind[p], 0, limit.get(p, 0)) for p in kind if limit.get(p, 0) is not None]
            elif limit is not None:
                rows.append((own * room, 0, limit))
    hubs = [site.id for site in sites if isinstance(site, Hub)]
    for p, own in kind.items():
        rows += [(into[c.id] * own, c.demand.get(p, 0), c.demand.get(p, 0)) for c in network.customers]
        rows += [((into[hub] - out[hub]) * own, 0, 0) for hub in hubs]
    total = sum(c.demand.get(p.id, 0) * p.size for c in network.customers for p in network.products)
    for level in network.service_levels:
        near = sum(into[c.id] for c in network.customers) * [
            lane.distance <= level.within for lane, _ in loads
        ]
        rows.append((near * room, level.share * total, np.inf))
    direct = [not {lane.origin, lane.destination} <= set(hubs) for lane, _ in loads]
    dealings, container = (
        {hub: (out[hub] + into[hub]) * direct * room for hub in hubs},
        1 if whole else min(1, 0.01 * total),
    )
    if rule == "direct":
        rows += [(dealings[hub], container, np.inf) for hub in hubs]
    if rule == "relaxed":
        rows += [(out[hub] * room, container, np.inf) for hub in hubs]
        between = [lane for lane in lanes if {lane.origin, lane.destination} <= set(hubs)]
        rows += [(dealings[lane.origin] + dealings[lane.destination], container, np.inf) for lane in between]
    constraints = LinearConstraint(*map(np.array, zip(*rows, strict=True)))
    result = milp(cost, constraints=constraints, bounds=Bounds(0, np.inf))
    if whole and result.success and not np.allclose(result.x, result.x.round()):
        result = milp(cost, constraints=constraints, integrality=1, options={"mip_rel_gap": 0})
    return result.fun if result.success else math.inf
