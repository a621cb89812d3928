"""Why demand cannot be met, held against SciPy's maximum flow."""

import re

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow

from hubweave.errors import InputError
from hubweave.graph.feasibility import require_feasible
from tests.builders import network_of
from tests.input.files import PLACED, refusal

UNLIMITED = 10**6
SHORTAGE = re.compile(
    r"(?P<who>.*) needs? (?P<needed>\d+), but at most (?P<possible>\d+) can reach \w+: (?P<why>.*)"
)


def deliverable(network, customers):
    arcs = {("source", s.id): s.supply for s in network.suppliers}
    arcs |= {(hub.id, f"{hub.id} out"): hub.capacity for hub in network.hubs}
    arcs |= {(c.id, "sink"): c.demand for c in network.customers if c.id in customers}
    for lane in network.lanes:
        arcs[lane.origin + " out" * lane.origin.startswith("h"), lane.destination] = lane.capacity
    index = {node: number for number, node in enumerate({"sink", *(end for arc in arcs for end in arc)})}
    matrix = np.zeros((len(index), len(index)), dtype=np.int32)
    for (tail, head), capacity in arcs.items():
        matrix[index[tail], index[head]] = UNLIMITED if capacity is None else capacity
    return maximum_flow(csr_array(matrix), index["source"], index["sink"]).flow_value


def tight_network(seed):
    """Supply suffices in total and lanes reach everyone, so only the cut can explain a shortage."""
    rng = np.random.default_rng(seed)
    hubs, customers = (
        [f"h{i}" for i in range(rng.integers(1, 6))],
        [f"c{i}" for i in range(rng.integers(1, 7))],
    )
    demand = {customer: int(rng.integers(1, 40)) for customer in customers}
    total = sum(demand.values())

    def limit(high):
        return int(rng.integers(1, high)) if rng.uniform() < 0.6 else None

    lanes = [f"s{rng.integers(2)}-{hub}" for hub in hubs] + [f"{rng.choice(hubs)}-{c}" for c in customers]
    lanes += [f"{a}-{b}" for a in hubs for b in hubs + customers if a != b and rng.uniform() < 0.25]
    supply = {"s0": total, "s1": int(rng.integers(1, total + 1))}
    return network_of(
        supply, {h: limit(150) for h in hubs}, demand, {k: {"capacity": limit(150)} for k in lanes}
    )


@settings(max_examples=300)
@given(st.integers(0, 10**6))
def test_each_stated_shortage_is_true_and_together_they_are_the_whole(seed):
    network = tight_network(seed)
    demand = {customer.id: customer.demand for customer in network.customers}
    problems, missing = (), 0
    try:
        require_feasible(network)
    except InputError as error:
        problems = error.problems
    for problem in problems:
        stated = SHORTAGE.fullmatch(problem.cause)
        customers, needed, possible = (
            re.findall(r"'(c\d)'", stated["who"]),
            int(stated["needed"]),
            int(stated["possible"]),
        )
        assert needed == sum(demand[customer] for customer in customers)
        assert possible == deliverable(network, customers)
        assert possible == sum(map(int, re.findall(r"can (?:carry|supply) (\d+)", stated["why"])))
        missing += needed - possible
    assert missing == sum(demand.values()) - deliverable(network, demand)


def test_short_supply_and_small_hubs_are_both_reported():
    network = network_of({"s": 800}, {"g": 400, "h": 300}, {"a": 500, "b": 400}, "s-g s-h g-a g-b h-a h-b")
    supply, hubs = refusal(require_feasible, network).splitlines()
    assert "the customers need 900, and the suppliers have 800. Add 100 of supply" in supply
    assert (
        "'a' and 'b' need 900, but at most 700 can reach them: the 2 hubs 'g' and 'h' can carry 700" in hubs
    )


def test_a_customer_out_of_reach(desk):
    far = PLACED | {"customers": PLACED["customers"] + "Rome,41.9,12.5,5\n"}
    message = refusal(require_feasible, desk.network(far, max_distance=500))
    assert "'Rome': its nearest hub, 'H1', is 1,142 km away and the limit is 500" in message


def test_customers_without_lanes_or_behind_a_hub_that_gets_nothing():
    message = refusal(require_feasible, network_of({"s": 9}, {"g": 9, "h": 9}, {"a": 1, "b": 1}, "s-g h-a"))
    assert "'b': no lane leads to it" in message
    assert "no lane brings goods from a supplier to the hub 'h'" in message


def test_whole_containers_round_limits_down():
    network = network_of({"s": 9}, {"g": 2.5, "h": 2.5}, {"a": 5}, "s-g s-h g-a h-a")
    require_feasible(network)
    assert "at most 4 can reach it" in refusal(require_feasible, network, "containers")
