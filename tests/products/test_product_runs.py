"""Stress tests of several products, against a plain linear programme."""

from itertools import pairwise

import numpy as np
import pytest

import hubweave
from hubweave import Disruption, Horizon, InputError, Network
from hubweave.graph.building import graph_of
from hubweave.graph.flows import route
from hubweave.graph.solution import Solution, to_design, to_solution
from hubweave.model.campaign import Simulation
from hubweave.simulation import spare_lanes
from hubweave.simulation.measures.batch import MEASURES
from hubweave.simulation.products import arc_network, commodities, solver
from hubweave.simulation.trial import Trial
from hubweave_proto.arrays import pack_runs, unpack_runs
from tests.builders import network_of
from tests.products.plain_model import Plain, design_for, left_at, mixed_network
from tests.simulation.kinds import planners_network

EVERYTHING = ["suppliers", "hubs", "lanes"]
KINDS = [
    {"target": "hubs"},
    {"target": "suppliers"},
    {"target": "lanes"},
    {"target": "customers", "surge": {"uniform": {"low": 0, "high": 2}}},
    {"target": [*EVERYTHING, "customers"], "probability": 0.3, "loss": {"uniform": {}}},
    {"region": {"radius": 3}},
    {"target": EVERYTHING, "probability": 0.001},
    {"target": "suppliers", "product": "b"},
    {"target": ["suppliers", "customers"], "product": "a"},
]
each_kind = pytest.mark.parametrize(("seed", "kind"), list(enumerate(KINDS)))
each_sharing = pytest.mark.parametrize("shared", [True, False])


def batch_of(network, design, disruption, runs, **settings):
    trial = Trial.of(network, design, Disruption(**disruption), Simulation(**settings))
    return trial.evaluate(trial.sampler.sample(0, runs))


def assert_alike(one, other, tolerance=1e-7):
    for name in ("resilience", "lowest_service", "unmet_demand", "time_to_recover", "curves"):
        assert getattr(one, name) == pytest.approx(getattr(other, name), rel=tolerance, abs=tolerance), name


@each_sharing
@each_kind
def test_service_is_the_most_value_that_can_be_delivered(seed, kind, shared):
    network = mixed_network(seed, shared=shared)
    design = design_for(network)
    for number in range(2):
        run = hubweave.replay(network, design, Disruption(**kind), number, horizon=Horizon(periods=3))
        plains = [Plain(network, [(1, left_at(run, time))]) for time in run.times]
        assert run.service == pytest.approx([plain.service() for plain in plains], abs=1e-8)


@each_sharing
@each_kind
def test_both_engines_agree(seed, kind, shared):
    network = mixed_network(seed + 20, shared=shared)
    given = network, design_for(network), kind | {"recovery": ["linear", "step", "exponential"][seed % 3]}, 6
    settings = {"reroute_delay": seed % 2, "horizon": Horizon(periods=4)}
    assert_alike(batch_of(*given, **settings), batch_of(*given, **settings, engine="lp"), 1e-6)


@pytest.mark.parametrize("kind", [KINDS[0], KINDS[2], KINDS[4]])
def test_the_paths_settle_their_runs_and_the_exact_area_is_that_of_a_fine_grid(kind):
    network = mixed_network(3, hubs=4, customers=6)
    design = design_for(network)
    trial = Trial.of(network, design, Disruption(**kind), Simulation(horizon=Horizon(exact=True)))
    exact = trial.evaluate(trial.sampler.sample(0, 30))
    assert "programme" not in vars(trial.engine._joint_runs._solver)
    fine = batch_of(network, design, kind, 30, horizon=Horizon(periods=1_000))
    assert exact.resilience.min() < 0.95
    assert exact.resilience == pytest.approx(fine.resilience, abs=6e-4)


@pytest.mark.parametrize("engine", ["flow", "lp"])
@pytest.mark.parametrize("stock", [False, True])
def test_batches_change_no_bit(engine, stock):
    network = mixed_network(4, stock=stock)
    given = (
        network,
        design_for(network),
        Disruption(**KINDS[4]),
        Simulation(engine=engine, horizon=Horizon(periods=3)),
    )
    trial, other = Trial.of(*given), Trial.of(*given)
    whole = unpack_runs(0, pack_runs(trial.evaluate(trial.sampler.sample(0, 5))))
    parts = [other.evaluate(other.sampler.sample(*runs)) for runs in ((3, 2), (1, 2), (0, 1))][::-1]
    for name in (*MEASURES, "by_product"):
        assert np.array_equal(np.concatenate([getattr(part, name) for part in parts]), getattr(whole, name))


@pytest.mark.parametrize("kind", [KINDS[0], KINDS[2], KINDS[3], KINDS[5]])
def test_unlisted_lanes_merged_customers_and_highs_change_nothing(kind, monkeypatch):
    network = mixed_network(5, customers=7, plain_lanes=kind != KINDS[2])
    given = network, design_for(network), kind | {"recovery_time": 3}, 8
    listed = batch_of(*given, reroute_delay=0.5 * (kind == KINDS[5]))
    monkeypatch.setattr(spare_lanes, "MOST_LISTED", 0)
    for rows in (solver.MAX_PRODUCT_LIMITS, 0):
        monkeypatch.setattr(solver, "MAX_PRODUCT_LIMITS", rows)
        unlisted = batch_of(*given, reroute_delay=0.5 * (kind == KINDS[5]))
        assert_alike(listed, unlisted)
        assert listed.by_product == pytest.approx(unlisted.by_product, rel=1e-6, abs=1e-6)


def as_products(network, design, shares, **product):
    """The network and design without products, with its goods split into products by these shares."""
    data = network.model_dump(exclude_defaults=True, by_alias=True)
    for customer in data["customers"]:
        customer["demand"] = {name: customer["demand"] * share for name, share in shares.items()}
    split = Network.model_validate(data | {"products": [{"id": name, **product} for name in shares]})
    old = to_solution(graph_of(network), design)
    flows = np.outer(old.flow, list(shares.values()))
    fields = design.model_dump(include={"id", "network", "variant", "status"})
    return split, to_design(graph_of(split), Solution(old.options, old.lanes, flows), **fields)


@pytest.fixture(scope="module")
def one_kind():
    network = planners_network(2, limited=0.3)
    network = network.model_copy(
        update={"hubs": (network.hubs[0].model_copy(update={"capacity": None}), *network.hubs[1:])}
    )
    graph = graph_of(network)
    sites = np.ones(graph.first_customer, bool)
    flow = route(graph, sites, np.ones(len(graph.tail), bool)).flow
    return network, to_design(
        graph,
        Solution(sites, flow > 0, flow[:, None]),
        id="d",
        network=network.name,
        variant="basic",
        status="feasible",
    )


@pytest.mark.parametrize("kind", KINDS[:7])
def test_one_product_is_none_and_two_halves_are_one(one_kind, kind):
    plain = batch_of(*one_kind, kind, 40, horizon=Horizon(exact=True))
    for shares, value in (({"x": 1}, 1), ({"x": 1}, 4), ({"x": 0.5, "y": 0.5}, 1)):
        found = batch_of(*as_products(*one_kind, shares, value=value), kind, 40, horizon=Horizon(exact=True))
        assert found.weight == plain.weight
        if len(shares) > 1:
            assert_alike(found, plain)
        else:
            assert np.array_equal(found.resilience, plain.resilience)
            assert np.array_equal(found.unmet_demand, value * plain.unmet_demand)


@pytest.mark.parametrize(
    ("module", "limits", "message"),
    [
        (commodities, ["MAX_TESTED_PRODUCT_LANES"], "3 products on 27 usable lanes is too large"),
        (arc_network, ["MAX_PRODUCT_LIMITS", "MAX_LIMITED_PRODUCT_LANES"], "can bind is too large to test"),
    ],
)
def test_a_design_past_the_limits_of_size_is_refused(module, limits, message, monkeypatch):
    network = mixed_network(0)
    design = design_for(network)
    for name in limits:
        hubweave.weak_points(network, design)
        monkeypatch.setattr(module, name, 5)
    with pytest.raises(InputError, match=message):
        hubweave.weak_points(network, design)


def test_an_exact_surge_in_whole_containers_is_refused_where_values_differ():
    network = network_of(
        {"s": {}},
        {},
        {"c": {"demand": {"a": 2, "b": 3}}},
        {"s-c": {}},
        products=[{"id": "a", "value": 2}, {"id": "b"}],
    )
    given = network, hubweave.design_basic(network), {"target": "customers"}, 2
    assert batch_of(*given, units="containers").runs == 2
    with pytest.raises(InputError, match="cannot be followed exactly in whole containers"):
        batch_of(*given, units="containers", horizon=Horizon(exact=True))


def corner_shop(value, stock=0, span=1):
    """One hub with room for 100, and 60 of one product and 40 of another to pass."""
    network = Network(
        products=[{"id": "fine", "value": value}, {"id": "plain"}, {"id": "none"}],
        span=span,
        suppliers=[{"id": "Mill", "supply": {"fine": 60, "plain": None}}],
        hubs=[{"id": "Alder", "capacity": 100}],
        customers=[{"id": "Fenby", "demand": {"fine": 60, "plain": 40}, "stock": {"plain": stock}}],
        lanes=[
            {"from": "Mill", "to": "Alder", "unit_cost": 1},
            {"from": "Alder", "to": "Fenby", "unit_cost": 1},
        ],
    )
    flows = np.array([[60.0, 0, 40]] * 2)
    solution = Solution(np.ones(2, bool), np.ones(2, bool), flows)
    return network, to_design(
        graph_of(network), solution, id="d", network=network.name, variant="basic", status="feasible"
    )


def what_if(*events):
    return Disruption(events=[{"recovery_time": 7, **event} for event in events], recovery="step")


def test_scarce_room_goes_to_what_is_worth_most():
    result = hubweave.simulate(
        *corner_shop(3), what_if({"hub": "Alder", "loss": 0.3}), horizon=Horizon(exact=True)
    )
    assert (result.resilience, result.unmet_demand) == pytest.approx((190 / 220, 30 * 7))
    assert list(result.products) == ["fine", "plain"]
    assert list(dict(result.products["plain"]).values()) == pytest.approx([0.25, 1, 0, 30 * 7])


def test_an_event_strikes_only_the_product_that_it_names():
    events = (
        {"supplier": "Mill", "product": "fine", "loss": 0.5},
        {"supplier": "Mill", "product": "plain", "loss": 0.25},
    )
    result = hubweave.simulate(*corner_shop(3), what_if(*events), horizon=Horizon(exact=True))
    assert result.unmet_demand == pytest.approx((30 * 3 + 10) * 7)
    assert list(dict(result.products["fine"]).values()) == pytest.approx([0.5, 0.5, 630, 630])
    assert list(dict(result.products["plain"]).values()) == pytest.approx([0.75, 0.75, 70, 70])
    surge = what_if({"customer": "Fenby", "product": "plain", "surge": 0.5})
    assert hubweave.simulate(*corner_shop(3), surge).unmet_demand == pytest.approx(20 * 7)
    assert [failure.product for failure in hubweave.replay(*corner_shop(3), surge, 0).failures] == ["plain"]


@pytest.mark.parametrize(
    ("disruption", "message"),
    [
        ({"target": "suppliers", "product": "fien"}, "has no product .fien.*Did you mean .fine"),
        ({"target": "customers", "product": "none"}, "no customer wants .none"),
        ({"events": [{"supplier": "Mill", "product": "none", "recovery_time": 1}]}, "does not make .none"),
        ({"target": "hubs", "product": "fine"}, "targets are suppliers or customers"),
        ({"events": [{"hub": "Alder", "product": "fine", "recovery_time": 1}]}, "a supplier or a customer"),
        (
            {"events": [{"supplier": "Mill", "product": one, "recovery_time": 1} for one in ("fine", None)]},
            "once for each",
        ),
    ],
)
def test_a_product_that_cannot_be_struck_is_refused(disruption, message):
    with pytest.raises((InputError, ValueError), match=f"(?s){message}"):
        hubweave.simulate(*corner_shop(3), Disruption(**disruption))


@pytest.mark.parametrize("seed", range(3))
def test_every_best_split_is_within_a_products_bounds(seed):
    network = mixed_network(seed + 40)
    disruption = Disruption(target=["hubs", "suppliers"], recovery="step", recovery_time=9)
    for horizon in (Horizon(), Horizon(exact=True)):
        run = hubweave.replay(network, design_for(network), disruption, seed, horizon=horizon)
        for product, figures in run.products.items():
            slices = [(1, left_at(run, 0, "step"))]
            low, high = Plain(network, slices).range_of(product)
            assert figures.resilience_low - 1e-7 <= low <= high + 1e-7
            assert figures.resilience_high == pytest.approx(Plain(network, slices, only=product).service())


@each_sharing
@pytest.mark.parametrize("seed", range(5))
def test_stock_is_spent_so_that_least_value_is_lost(seed, shared):
    network = mixed_network(seed + 60, shared=shared, stock=True)
    design, delay = design_for(network), seed % 2 * 0.7
    disruption = Disruption(
        **[KINDS[0], KINDS[1], KINDS[3], KINDS[7], {"target": EVERYTHING, "count": 1}][seed], recovery="step"
    )
    given = network, design, disruption.model_dump(), 3
    found = batch_of(*given, reroute_delay=delay)
    assert found.unmet_demand == pytest.approx(
        batch_of(*given, reroute_delay=delay, engine="lp").unmet_demand, abs=1e-4
    )
    for number, unmet in enumerate(found.unmet_demand):
        run = hubweave.replay(network, design, disruption, number, reroute_delay=delay)
        cuts = sorted({0, delay, 7, *(min(failure.recovery_time, 7) for failure in run.failures)})
        slices = [(end - start, left_at(run, start, "step")) for start, end in pairwise(cuts)]
        idle = {lane.name for lane in network.lanes} - {lane.name for lane in design.lanes}
        waiting = dict.fromkeys(idle, range(sum(start < delay for start in cuts)))
        assert unmet == pytest.approx(Plain(network, slices, waiting, True).lost(), abs=1e-4)


def test_stock_under_a_gradual_recovery_is_close_to_fine_slices():
    network = mixed_network(61, stock=True)
    design, disruption = design_for(network), Disruption(target="hubs", count=3, loss=1)
    cuts = np.linspace(0, 7, 57)
    run = hubweave.replay(network, design, disruption, 0)
    slices = [(end - start, left_at(run, (start + end) / 2)) for start, end in pairwise(cuts)]
    lost, found = (
        Plain(network, slices, with_stock=True).lost(),
        batch_of(network, design, disruption.model_dump(), 1),
    )
    assert found.unmet_demand[0] == pytest.approx(lost, rel=0.02)
    assert lost < Plain(network, slices).lost() * 0.95


def test_stock_of_a_cheap_product_frees_room_for_a_dear_one():
    run = hubweave.replay(*corner_shop(3, stock=140), what_if({"hub": "Alder", "loss": 0.4}), 0)
    assert run.resilience == pytest.approx(1 - 140 / (220 * 7))
    assert (run.service[0], run.service[-2]) == pytest.approx((1, 180 / 220))
    assert (run.stock[0], run.stock[-1], run.runs_out) == (140, pytest.approx(0, abs=1e-6), ("Fenby",))
