"""Stock in cases that can be worked by hand."""

import pytest

import hubweave
from hubweave import Disruption, Horizon, InputError
from hubweave.design.verification import WrongDesignError, verify
from tests.builders import design_using, network_of

YEAR = {"span": 365}
MONTH = Horizon(max_recovery_time=28)
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
both_engines = pytest.mark.parametrize("engine", ["flow", "lp"])


def chain(supplier=(), hub=(), customer=()):
    """It carries 10 a day."""
    nodes = (
        {"supply": 3650, **dict(supplier)},
        {"capacity": 3650, **dict(hub)},
        {"demand": 3650, **dict(customer)},
    )
    return network_of({"s": nodes[0]}, {"h": nodes[1]}, {"c": nodes[2]}, "s-h h-c", **YEAR)


def out(network, *events, recovery="step", horizon=MONTH, **settings):
    strike = Disruption(events=events, recovery=recovery)
    return hubweave.simulate(network, design_using(network), strike, horizon=horizon, **settings)


@both_engines
@pytest.mark.parametrize("place", ["supplier", "hub", "customer"])
@pytest.mark.parametrize("stock", [{"stock": 100}, {"days_of_cover": 10}])
def test_ten_days_of_cover_outlast_seven_and_lose_four_of_fourteen(stock, place, engine):
    network = chain(**{place: stock})
    for days in (7, 10):
        result = out(network, {"supplier": "s", "recovery_time": days}, engine=engine)
        assert (result.resilience, result.unmet_demand, result.time_to_recover, result.worst_service) == (
            1,
            0,
            0,
            1,
        )
        assert result.curve.stock[-1] == pytest.approx(1 - days / 10)
    result = out(network, {"supplier": "s", "recovery_time": 14}, engine=engine)
    assert (result.unmet_demand, result.resilience) == pytest.approx((40, 24 / 28), rel=1e-12)
    assert (result.time_to_recover, result.worst_service) == (14, 0)


@both_engines
def test_the_curve_falls_on_the_day_that_stock_runs_out(engine):
    daily = Horizon(max_recovery_time=20, periods=20)
    result = out(
        chain(hub={"stock": 100}), {"supplier": "s", "recovery_time": 14}, horizon=daily, engine=engine
    )
    assert result.curve.mean == (1,) * 10 + (0,) * 4 + (1,) * 7
    assert result.curve.stock == pytest.approx([max(0, 1 - day / 10) for day in range(21)], abs=1e-5)
    assert result.resilience == pytest.approx(16 / 20)


@both_engines
def test_a_shortage_between_the_curves_times_still_counts(engine):
    coarse = Horizon(max_recovery_time=365, periods=1)
    result = out(
        chain(hub={"stock": 100}), {"supplier": "s", "recovery_time": 14}, horizon=coarse, engine=engine
    )
    assert (result.curve.mean, result.worst_service, result.unmet_demand) == ((1, 1), 0, pytest.approx(40))
    assert result.resilience == pytest.approx(1 - 4 / 365)


def test_a_crumb_of_stock_gains_a_crumb_of_resilience_on_the_papers_grid():
    event = {"supplier": "s", "recovery_time": 5}
    none, crumb = (
        out(chain(hub={"stock": stock, "holding_cost": 1}), event, horizon=Horizon()) for stock in (0, 0.07)
    )
    assert crumb.resilience - none.resilience == pytest.approx(0.001)


@both_engines
@pytest.mark.parametrize(
    ("place", "event"),
    [
        ("hub", {"hub": "h"}),
        ("hub", {"lane": ["h", "c"]}),
        ("supplier", {"lane": ["s", "h"]}),
        ("supplier", {"hub": "h"}),
    ],
)
def test_stock_behind_a_closed_lane_or_in_a_hub_that_is_out_helps_nobody(place, event, engine):
    result = out(chain(**{place: {"stock": 1000}}), event | {"recovery_time": 5}, engine=engine)
    assert (result.unmet_demand, result.curve.stock[-1]) == pytest.approx((50, 1))


@both_engines
def test_a_gradual_recovery_draws_less_and_less(engine):
    """The shortfall is 10 − t, and 32 of stock last until t = 4."""
    result = out(
        chain(customer={"stock": 32}),
        {"supplier": "s", "recovery_time": 10},
        recovery="linear",
        engine=engine,
    )
    assert (result.unmet_demand, result.time_to_recover) == pytest.approx((18, 10), rel=1e-9)
    assert result.worst_service == pytest.approx(0.4, abs=0.005)


@both_engines
@pytest.mark.parametrize("names", ["ab", "ba"])
def test_two_stores_that_can_cover_for_each_other_are_drawn_in_the_right_order(names, engine):
    """Only one of them reaches d, so the other must serve c."""
    first, second = names
    hubs = {name: {"stock": 50} for name in sorted(names)}
    lanes = f"s-a s-b {first}-c {second}-c {first}-d"
    network = network_of({"s": 7300}, hubs, {"c": 3650, "d": {"demand": 1825, "stock": 25}}, lanes, **YEAR)
    result = out(
        network,
        {"supplier": "s", "recovery_time": 10},
        horizon=Horizon(max_recovery_time=12, periods=12),
        engine=engine,
    )
    assert result.curve.mean == (1,) * 9 + (0,) + (1,) * 3  # 125 in all at 15 a day last 8⅓ days
    assert result.unmet_demand == pytest.approx(25)
    late = out(
        network,
        {"supplier": "s", "recovery_time": 8},
        {"lane": [first, "d"], "recovery_time": 5},
        engine=engine,
    )
    assert late.unmet_demand == 0  # which needs 15 kept at the first store, for d's last three days


@both_engines
@pytest.mark.parametrize(("stock", "unmet"), [(0, 30), (20, 10), (30, 0)])
def test_an_idle_lane_takes_the_delay_to_start(stock, unmet, engine):
    lanes = {"s-c": {}, "t-c": {"unit_cost": 1}}
    network = network_of(
        {"s": {"recovery_time": 9}, "t": None}, {}, {"c": {"demand": 3650, "stock": stock}}, lanes, **YEAR
    )
    event = {"supplier": "s", "recovery_time": 9}
    assert out(network, event, engine=engine).unmet_demand == 0
    assert out(network, event, engine=engine, reroute_delay=3).unmet_demand == pytest.approx(unmet)
    singles = hubweave.weak_points(network, design_using(network), reroute_delay=3).singles
    found = {one.elements[0].label: one for one in singles}
    lasts = pytest.approx(stock / 10) if unmet else None
    assert [found[name].time_to_survive for name in ("s", "s → c", "t")] == [lasts, lasts, None]
    assert (found["s"].unmet_demand, found["s"].exposed) == (pytest.approx(unmet), unmet > 0)


def test_time_to_survive_and_what_an_exposed_part_loses():
    network = chain({"stock": 25, "recovery_time": 20}, {"stock": 20, "recovery_time": 1.5}, {"stock": 15})
    singles = hubweave.weak_points(network, design_using(network), shortage_cost=3).singles
    found = {
        one.elements[0].label: (one.time_to_survive, one.exposed, one.unmet_demand, one.unmet_demand_cost)
        for one in singles
    }
    assert found == {
        "s": (6, True, 140, 420),
        "h": (1.5, False, 0, 0),
        "s → h": (3.5, None, None, None),
        "h → c": (1.5, None, None, None),
    }


def test_without_stock_a_design_survives_no_time_or_for_ever_and_the_span_still_counts():
    network = network_of(
        {"s": {"recovery_time": 2}}, {"a": None, "b": None}, {"c": 3650}, "s-a s-b a-c b-c", **YEAR
    )
    worst, *others = hubweave.weak_points(network, design_using(network)).singles
    assert (worst.time_to_survive, worst.unmet_demand) == (0, 20)
    assert {one.time_to_survive for one in others} == {None}
    assert out(network, {"supplier": "s", "recovery_time": 2}).unmet_demand == pytest.approx(20)


def test_a_replay_shows_stock_running_down():
    network = chain({"stock": 30}, customer={"stock": 10})
    strike = Disruption(events=[{"hub": "h", "recovery_time": 3}], recovery="step")
    run = hubweave.replay(
        network, design_using(network), strike, 0, horizon=Horizon(max_recovery_time=4, periods=8)
    )
    assert run.stock == pytest.approx([40, 35] + [30] * 7, abs=1e-4)
    assert (run.runs_out, run.service) == (("c",), (1, 1, 0, 0, 0, 0, 1, 1, 1))


@pytest.mark.parametrize("sources", [False, True])
@pytest.mark.parametrize(("price", "hub", "holding"), [(0.05, "a", 5), (3, "b", 4)])
def test_the_cheapest_design_counts_the_holding_cost_of_open_sites(price, hub, holding, sources):
    hubs = {
        "a": {"fixed_cost": 1, "days_of_cover": 10, "holding_cost": price},
        "b": {"fixed_cost": 5, "stock": 4, "holding_cost": 1},
    }
    customers = {"c": {"demand": 3650, "days_of_cover": 1, "holding_cost": 2}}
    supply, lanes = ({}, "a-c b-c") if sources else ({"s": None}, "s-a s-b a-c b-c")
    network = network_of(supply, hubs, customers, lanes, hubs_are_sources=sources, **YEAR)
    design = hubweave.design_basic(network)
    assert (design.open_hubs, design.status) == ((hub,), "optimal")
    assert design.stock == pytest.approx({hub: {"a": 100, "b": 4}[hub], "c": 10})
    assert design.cost_parts.holding_cost == pytest.approx(holding + 20)
    assert design.cost == pytest.approx(hubs[hub]["fixed_cost"] + holding + 20) == design.bound
    with pytest.raises(WrongDesignError, match="c holds a stock of 11"):
        verify(network, design.model_copy(update={"stock": design.stock | {"c": 11}}))


def test_a_design_cannot_hold_stock_at_an_unknown_site():
    network = chain()
    design = design_using(network).model_copy(update={"stock": {"Atlantis": 1}})
    with pytest.raises(InputError, match="no customer or open site Atlantis"):
        hubweave.simulate(network, design, Disruption(target="hubs"))
