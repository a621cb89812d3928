"""Networks with stock, and a linear programme over time that shares nothing with the engines."""

from itertools import pairwise

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import dok_array

from tests.builders import design_using, tangled_network
from tests.simulation.kinds import cheapest_flows, planners_network

SPAN = 50


def stocked(network, seed, share=0.6, times=1.0):
    """That share of the nodes hold up to about two days of a customer's demand, or of a few at a site."""
    rng, changed = np.random.default_rng(seed), {"span": SPAN}
    for kind, most in (("suppliers", 60), ("hubs", 60), ("customers", 40)):
        changed[kind] = [
            node.model_copy(update={"stock": times * rng.uniform(0, most) / SPAN * (rng.uniform() < share)})
            for node in getattr(network, kind)
        ]
    return network.model_copy(update=changed)


def case(seed, **stock):
    """A network and a design, which does not always meet demand."""
    if seed % 3 == 0:
        network = stocked(tangled_network(seed, seed % 5 == 0), seed, **stock)
        return network, design_using(network)
    network = stocked(planners_network(seed, reach=0.7, limited=0.3), seed, **stock)
    return network, cheapest_flows(network)


def least_loss(network, design, outages, until, delay=0, reroute="free"):
    """`outages` are {name: time}: a site's ID or a lane's ends, wholly out for so long."""
    flows = {lane.name: lane.flow for lane in design.lanes}
    working = {name for name, flow in flows.items() if flow or not any(flows.values())}
    lanes = [one for one in network.lanes if one.name in flows or (reroute == "free" and not one.fixed_cost)]
    cuts = sorted({0, until, *(min(time, until) for time in (delay, *outages.values()))})
    columns, rows, upper, value = {}, {}, [], []
    entries = {}

    def column(key, most, earns=0):
        columns[key] = len(columns)
        upper.append(most)
        value.append(-earns)

    def put(row, key, factor):
        entries[rows.setdefault(row, len(rows)), columns[key]] = factor

    for start, stop in pairwise(cuts):

        def limit(name, most, start=start, stop=stop):
            is_out = outages.get(name, 0) > start
            return 0 if is_out else None if most in (None, np.inf) else most * (stop - start) / network.span

        for node in network.nodes:
            kind = type(node).__name__
            column(
                (start, node.id),
                limit(node.id, node.demand if kind == "Customer" else network.most(node)),
                kind == "Customer",
            )
            column((start, node.id, "draw"), None)
            put(("stock", node.id), (start, node.id, "draw"), 1)
            put((start, node.id, "out" if kind == "Supplier" else "in"), (start, node.id, "draw"), 1)
            if kind != "Supplier":
                put((start, node.id, "in"), (start, node.id), -1)
            if kind != "Customer":
                put((start, node.id, "out"), (start, node.id), 1)
            if kind == "Hub" and network.hubs_are_sources:
                column((start, node.id, "make"), None)
                put((start, node.id, "in"), (start, node.id, "make"), 1)
        for lane in lanes:
            waits = start < delay and lane.name not in working
            column((start, lane.name), 0 if waits else limit(lane.name, lane.capacity))
            put((start, lane.origin, "out"), (start, lane.name), -1)
            put((start, lane.destination, "in"), (start, lane.name), 1)
    matrix = dok_array((len(rows), len(columns)))
    for place, factor in entries.items():
        matrix[place] = factor
    matrix, is_stock = matrix.tocsr(), np.array([row[0] == "stock" for row in rows])
    held, balances = [node.stock for node in network.nodes], matrix[~is_stock]
    bounds = [(0, most) for most in upper]
    best = linprog(value, matrix[is_stock], held, balances, np.zeros(balances.shape[0]), bounds)
    return sum(one.demand for one in network.customers) * until / network.span + best.fun
