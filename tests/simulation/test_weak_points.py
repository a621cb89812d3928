from itertools import combinations

import pytest
from hypothesis import given, settings

import hubweave
from hubweave import Disruption, Horizon
from tests.builders import design_using, network_of, tangled_networks


def test_only_customers_that_nothing_reaches_are_named():
    network = network_of(
        {"s": 60, "t": 40}, {"a": 100, "b": 70}, {"c": 50, "d": 50}, "s-a t-a t-b a-c a-d b-d"
    )
    found = hubweave.weak_points(network, design_using(network))
    singles = {outage.elements[0].label: (outage.service, outage.cut_off) for outage in found.singles}
    assert singles == {
        "s": (0.4, ()),  # both go short, in a way that is not unique
        "t": (0.6, ()),
        "a": (0.4, ("c",)),
        "b": (1, ()),
        "s → a": (0.4, ()),
        "t → a": (1, ()),
        "t → b": (1, ()),
        "a → c": (0.5, ("c",)),
        "a → d": (0.9, ()),
        "b → d": (1, ()),
    }
    assert [outage.service for outage in found.singles] == sorted(service for service, _ in singles.values())
    assert (found.pairs[0].service, found.pairs[0].cut_off) == (0, ("c", "d"))


@settings(max_examples=10)
@given(tangled_networks())
def test_the_worst_pairs_are_those_of_trying_every_pair(network):
    design = design_using(network)
    found = hubweave.weak_points(network, design, pairs=5)

    def service(*elements):
        events = [{e.kind: [e.id, e.to] if e.to else e.id, "recovery_time": 1} for e in elements]
        return hubweave.replay(
            network, design, Disruption(events=events), 0, horizon=Horizon(periods=1)
        ).service[0]

    elements = [outage.elements[0] for outage in found.singles]
    assert len(elements) == len(network.suppliers) + len(network.hubs) + len(network.lanes)
    assert [outage.service for outage in found.singles] == pytest.approx(
        list(map(service, elements)), abs=1e-9
    )
    every_pair = sorted(service(*pair) for pair in combinations(elements, 2))
    assert [outage.service for outage in found.pairs] == pytest.approx(every_pair[:5], abs=1e-9)
