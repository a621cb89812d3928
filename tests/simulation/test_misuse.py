"""The Python API, given things that do not belong together."""

import pytest

import hubweave
from hubweave import Disruption, Horizon, InputError
from tests.builders import network_of

HUBS = Disruption(target="hubs")


def chain(demand):
    return network_of({"s": 100}, {"h": {"capacity": 10}}, {"c": demand}, {"s-h": {}, "h-c": {}})


def test_a_changed_copy_is_checked_and_converted_like_a_new_one():
    assert HUBS.model_copy(update={"count": 1, "loss": 1}) == Disruption(target="hubs", count=1, loss=1)
    network = chain(5)
    assert network.model_copy(update={"customers": list(chain(7).customers)}) == chain(7)
    assert {network.lanes[0].model_copy(update={key: "t"}).origin for key in ("from", "origin")} == {"t"}
    with pytest.raises(ValueError, match="counts"):
        HUBS.model_copy(update={"counts": 1})


def test_a_design_for_less_demand_is_neither_hyperconnected_nor_reinforced():
    basic = hubweave.design_basic(chain(5))
    for attempt in (hubweave.hyperconnect, lambda *given: hubweave.reinforce(*given, HUBS)):
        with pytest.raises(InputError, match="cannot meet this network's demand"):
            attempt(chain(20), basic)


def test_an_infeasible_design_names_the_bottleneck():
    design = hubweave.design_basic(chain(20))
    assert design.status == "infeasible"
    assert all(part in design.reason for part in ("'c'", "20", "'h'", "10"))


def test_results_over_different_horizons_are_not_compared():
    network = chain(5)
    basic = hubweave.design_basic(network)
    short, long = (
        hubweave.simulate(network, basic, HUBS, horizon=Horizon(max_recovery_time=t)) for t in (7, 70)
    )
    with pytest.raises(InputError, match="differ in their horizon"):
        hubweave.compare(short, long)
