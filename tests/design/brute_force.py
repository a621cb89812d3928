"""The cheapest design of a tiny network, by trying every set of lanes. It shares no code with the solver."""

import itertools
import math

import numpy as np
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, milp

from hubweave import Hub
from tests.builders import network_of

MOST_LANES = 11


def tiny_network(seed):
    """Exact or spare supply, quantities that let the network fall into parts, and every optional column."""
    rng = np.random.default_rng(seed)
    sources, plain = rng.uniform() < 0.1, rng.uniform() < 0.5
    unit = rng.choice([1, 1, 10, 0.37])
    demand = rng.integers(1, 4, rng.integers(1, 4)) * unit
    total, count = demand.sum(), 0 if sources else rng.integers(1, 3)
    first = rng.choice([demand[0], rng.integers(0, 4) * unit]) if count == 2 else 0
    supply = np.array([first, max(total - first, 0)][2 - count :]) + rng.choice([0, 0, unit, total])

    def extras(limited):
        return {
            "fixed_cost": rng.choice([0, rng.uniform(1, 30)], p=[0.1, 0.9]),
            "unit_cost": rng.choice([0, rng.uniform(0, 5) / unit]),
            "capacity": rng.integers(0, 7) * unit if rng.uniform() < limited else None,
            "status": "consider"
            if plain
            else rng.choice(["consider", "open", "closed"], p=[0.88, 0.08, 0.04]),
        }

    suppliers = {f"s{i}": amount for i, amount in enumerate(supply)}
    hubs = {f"h{i}": extras(0.6) for i in range(rng.integers(2, 5))}
    customers = {f"c{i}": amount for i, amount in enumerate(demand)}
    pairs = [f"{a}-{b}" for a in suppliers for b in hubs]
    pairs += [f"{a}-{b}" for a in hubs for b in hubs | customers if a != b]
    lanes = {pair: extras(0 if plain else 0.2) for pair in rng.permutation(pairs)[:MOST_LANES].tolist()}
    for pair, lane in lanes.items():
        if any(hubs.get(end, {}).get("status") == "closed" for end in pair.split("-")):
            lane["status"] = "closed"
    return network_of(suppliers, hubs, customers, lanes, hubs_are_sources=bool(sources))


def tiny_networks():
    return st.integers(0, 10**6).map(tiny_network)


def parted_network(seed):
    """Each of two suppliers can cover some customers alone, so the best design is often in two parts."""
    rng = np.random.default_rng(seed)
    demand = rng.integers(1, 5, 3) * rng.choice([1, 0.37])
    supply = [demand[0] + rng.choice([0, 0, 0.25]), demand[1:].sum()]
    hubs = {
        f"h{i}": {
            "fixed_cost": rng.uniform(0, 6),
            "capacity": rng.choice([None, demand[1:].sum(), demand.max()]),
        }
        for i in range(3)
    }
    apart = ["s0-h0", "h0-c0", "s1-h1", "h1-c1", "h1-c2", "s1-h2", "h2-c2"]
    across = rng.permutation(
        ["s0-h1", "s1-h0", "h0-c1", "h1-c0", "h2-c0", "h0-h1", "h1-h0", "h1-h2", "h2-h0"]
    )
    lanes = {
        pair: {"fixed_cost": rng.uniform(1, 30), "unit_cost": rng.choice([0, rng.uniform(0, 5)])}
        for pair in [*apart, *across.tolist()][:MOST_LANES]
    }
    suppliers, customers = (
        {f"{kind}{i}": n for i, n in enumerate(ns)} for kind, ns in (("s", supply), ("c", demand))
    )
    return network_of(suppliers, hubs, customers, lanes)


FEATURES = ("plants", "direct", "sizes", "modes", "single source", "service level", "no hubs")


def planner_network(seed, features):
    """A tiny network with these features. Many of its lanes are free to keep."""
    rng = np.random.default_rng(seed)
    demand = rng.integers(1, 5, rng.integers(2, 4))
    total = int(demand.sum())

    def figures(**more):
        capacity = int(rng.integers(2, total + 2)) if rng.uniform() < 0.7 else None
        return {
            "capacity": capacity,
            "fixed_cost": rng.uniform(0, 20),
            "unit_cost": rng.uniform(0, 3),
            **more,
        }

    def site():
        sized = "sizes" in features and rng.uniform() < 0.6
        sizes = [figures(name="a"), {"name": "b", "fixed_cost": rng.uniform(0, 30)}] if sized else []
        return figures(sizes=sizes, status=rng.choice(["consider", "open", "closed"], p=[0.85, 0.1, 0.05]))

    def supplier():
        supply = {"supply": rng.choice([None, total, total - 1])}
        return supply | site() | rng.choice([{}, {}, {"fixed_cost": 0}]) if "plants" in features else supply

    suppliers = {f"s{i}": supplier() for i in range(2)}
    hubs = {f"h{i}": site() for i in range(0 if "no hubs" in features else rng.integers(2, 4))}
    customers = {
        f"c{i}": {"demand": int(amount), "single_source": "single source" in features and rng.uniform() < 0.7}
        for i, amount in enumerate(demand)
    }
    pairs = [f"{a}-{b}" for a in suppliers for b in hubs]
    pairs += [f"{a}-{b}" for a in hubs for b in hubs | customers if a != b]
    if {"direct", "no hubs"} & set(features):
        pairs += [f"{a}-{b}" for a in suppliers for b in customers]
    pairs = [pair for pair in pairs if rng.uniform() < (0.8 if hubs else 1)]
    pairs += [f"{pair}-rail" for pair in pairs if "modes" in features and rng.uniform() < 0.3]
    paid = rng.permutation(pairs)[:4].tolist()
    lanes = {
        pair: {
            "fixed_cost": rng.uniform(1, 9) * (pair in paid),
            "unit_cost": rng.uniform(0, 5),
            "capacity": int(rng.integers(1, 5)) if rng.uniform() < 0.25 else None,
            "distance": rng.uniform(0, 10),
        }
        for pair in pairs
    }
    levels = [{"within": rng.uniform(3, 8), "share": rng.uniform(0.3, 0.9)}] * ("service level" in features)
    return network_of(suppliers, hubs, customers, lanes, service_levels=levels)


def cheapest(network, count=None, rule=None, *, whole=False, basic=None):
    """The least cost, or inf. With `basic`, of the hyperconnected design that keeps it."""
    lanes = [lane for lane in network.lanes if lane.status != "closed"]
    kept = {lane.name for lane in basic.lanes} if basic else set()
    choices = []
    for built in itertools.product(*(_ways_to_build(site, basic) for site in network.sites)):
        sites = [site for site in built if site]
        shut = {site.id for site in network.sites} - {site.id for site in sites}
        among = [lane for lane in lanes if not shut & {lane.origin, lane.destination}]
        if count not in (None, sum(isinstance(site, Hub) for site in sites)):
            continue
        if any(lane.status == "open" for lane in {*lanes} - {*among}):
            continue
        forced = [
            lane
            for lane in among
            if lane.status == "open" or lane.name in kept or (not lane.fixed_cost and rule != "relaxed")
        ]
        optional = [lane for lane in among if lane not in forced]
        if _has_paths(network, sites, among, all_pairs=bool(basic)):
            floor = _flow_cost(network, sites, among, None, False)
            for extra in _subsets(optional) if floor < math.inf else ():
                fixed = sum(element.fixed_cost for element in (*sites, *forced, *extra))
                choices.append((fixed + floor, fixed, sites, [*forced, *extra]))
    best = math.inf
    for floor, fixed, sites, active in sorted(choices, key=lambda choice: choice[0]):
        if floor < best and _has_paths(network, sites, active, all_pairs=bool(basic)):
            for carrying in _sourcings(network, active):
                best = min(best, fixed + _flow_cost(network, sites, active, rule, whole, carrying))
    return best


def _ways_to_build(site, basic):
    """The site with each size's figures as its own, and None if it may be left out."""
    ways = {
        size.name: site.model_copy(update=size.model_dump(exclude={"name"}, exclude_none=True))
        for size in site.sizes
    } or {None: site}
    if basic:
        return [ways[basic.sizes.get(site.id)] if site.id in basic.open_hubs + basic.open_suppliers else None]
    if site.status == "closed":
        return [None]
    is_free = not isinstance(site, Hub) and any(not way.fixed_cost for way in ways.values())
    return [*ways.values(), *([] if site.status == "open" or is_free else [None])]


def _sourcings(network, lanes):
    """Each set of lanes that may carry flow, with one lane to every single-sourced customer."""
    single = [customer.id for customer in network.customers if customer.single_source]
    for chosen in itertools.product(*([lane for lane in lanes if lane.destination == c] for c in single)):
        yield [lane for lane in lanes if lane.destination not in single or lane in chosen]


def _subsets(items):
    return (subset for size in range(len(items) + 1) for subset in itertools.combinations(items, size))


def _has_paths(network, sites, lanes, all_pairs):
    suppliers = [{site.id} for site in sites if not isinstance(site, Hub)]
    sources = {site.id for site in sites if network.hubs_are_sources or not isinstance(site, Hub)}
    starts = suppliers if all_pairs else [sources]
    for reached in starts:
        for _ in network.nodes:
            reached |= {lane.destination for lane in lanes if lane.origin in reached}
        if any(customer.id not in reached for customer in network.customers):
            return False
    return True


def _flow_cost(network, sites, lanes, rule, whole, carrying=None):
    if not lanes:
        return math.inf
    hubs = [site for site in sites if isinstance(site, Hub)]
    hub_ids = {hub.id for hub in hubs}
    container = 1 if whole else min(1, 0.01 * sum(customer.demand for customer in network.customers))
    direct = np.array([not {lane.origin, lane.destination} <= hub_ids for lane in lanes])
    out = {node.id: np.array([lane.origin == node.id for lane in lanes], float) for node in network.nodes}
    into = {
        node.id: np.array([lane.destination == node.id for lane in lanes], float) for node in network.nodes
    }
    dealings = {hub: (out[hub] + into[hub]) * direct for hub in hub_ids}

    def limit(element):
        return np.inf if element.capacity is None else element.capacity

    rows = [(out[site.id], 0, limit(site)) for site in sites]
    rows += [(out[one.id], 0, one.supply) for one in network.suppliers if one.supply is not None]
    for level in network.service_levels:
        near = sum(into[customer.id] for customer in network.customers) * [
            lane.distance <= level.within for lane in lanes
        ]
        rows += [(near, level.share * sum(customer.demand for customer in network.customers), np.inf)]
    rows += [(into[customer.id], customer.demand, customer.demand) for customer in network.customers]
    rows += [(out[hub.id] - into[hub.id], 0, np.inf if network.hubs_are_sources else 0) for hub in hubs]
    rows += [(out[hub.id], container * (rule == "relaxed"), limit(hub)) for hub in hubs]
    if rule == "direct":
        rows += [(dealings[hub], container, np.inf) for hub in hub_ids]
    if rule == "relaxed":
        between = [lane for lane, is_direct in zip(lanes, direct, strict=True) if not is_direct]
        rows += [(dealings[lane.origin] + dealings[lane.destination], container, np.inf) for lane in between]
    if any(low > high for _, low, high in rows):
        return math.inf
    cost = np.array([lane.unit_cost for lane in lanes]) + sum(site.unit_cost * out[site.id] for site in sites)
    constraints = LinearConstraint(*map(np.array, zip(*rows, strict=True)))
    bounds = Bounds(0, [limit(lane) if carrying is None or lane in carrying else 0 for lane in lanes])
    result = milp(cost, constraints=constraints, bounds=bounds)
    if whole and result.success and not np.allclose(result.x, result.x.round()):
        result = milp(cost, constraints=constraints, bounds=bounds, integrality=1, options={"mip_rel_gap": 0})
    return result.fun if result.success else math.inf
