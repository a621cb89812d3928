"""The cheapest design of a tiny network, by trying every set of lanes. It shares no code with the solver."""

import itertools
import math

import numpy as np
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, milp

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


def cheapest(network, count=None, rule=None, *, whole=False, basic=None):
    """The least cost, or inf. With `basic`, of the hyperconnected design that keeps it."""
    lanes = [lane for lane in network.lanes if lane.status != "closed"]
    kept = {(lane.origin, lane.destination) for lane in basic.lanes} if basic else set()
    choices = []
    for hubs in _subsets([hub for hub in network.hubs if hub.status != "closed"]):
        ids = {hub.id for hub in hubs}
        shut = {hub.id for hub in network.hubs} - ids
        if count not in (None, len(hubs)) or (basic and ids != set(basic.open_hubs)):
            continue
        among = [lane for lane in lanes if not shut & {lane.origin, lane.destination}]
        if any(element.status == "open" for element in {*network.hubs, *lanes} - {*hubs, *among}):
            continue
        forced = [lane for lane in among if lane.status == "open" or (lane.origin, lane.destination) in kept]
        for extra in _subsets([lane for lane in among if lane not in forced]):
            active = [*forced, *extra]
            if _has_paths(network, hubs, active, all_pairs=bool(basic)):
                choices.append((sum(element.fixed_cost for element in (*hubs, *active)), hubs, active))
    best = math.inf
    for fixed, hubs, active in sorted(choices, key=lambda choice: choice[0]):
        if fixed < best:
            best = min(best, fixed + _flow_cost(network, hubs, active, rule, whole))
    return best


def _subsets(items):
    return (subset for size in range(len(items) + 1) for subset in itertools.combinations(items, size))


def _has_paths(network, hubs, lanes, all_pairs):
    suppliers = [{supplier.id} for supplier in network.suppliers]
    starts = suppliers if all_pairs else [{node.id for node in network.suppliers or hubs}]
    for reached in starts:
        for _ in network.nodes:
            reached |= {lane.destination for lane in lanes if lane.origin in reached}
        if any(customer.id not in reached for customer in network.customers):
            return False
    return True


def _flow_cost(network, hubs, lanes, rule, whole):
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

    rows = [(out[supplier.id], 0, supplier.supply) for supplier in network.suppliers]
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
    cost = np.array([lane.unit_cost for lane in lanes]) + sum(hub.unit_cost * out[hub.id] for hub in hubs)
    constraints = LinearConstraint(*map(np.array, zip(*rows, strict=True)))
    bounds = Bounds(0, [limit(lane) for lane in lanes])
    result = milp(cost, constraints=constraints, bounds=bounds)
    if whole and result.success and not np.allclose(result.x, result.x.round()):
        result = milp(cost, constraints=constraints, bounds=bounds, integrality=1, options={"mip_rel_gap": 0})
    return result.fun if result.success else math.inf
