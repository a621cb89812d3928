"""A part never helps by drawing failures away, and what else a planner takes for granted."""

import numpy as np
import pytest

import hubweave
from hubweave import Disruption, Hub, Lane, Network, Supplier
from hubweave.graph.solution import graph_and_solution
from hubweave.graph.working import working_parts
from tests.builders import network_of
from tests.simulation.kinds import KINDS, cheapest_flows, planners_network

RUNS = 60
every_disruption = pytest.mark.parametrize("kind", KINDS)


def runs_of(network, design, kind, **options):
    result = hubweave.simulate(network, design, Disruption(**kind), RUNS, **options)
    return result.run_weight * (1 - result.run_resilience), result.unmet_demand


def with_sheds(network, capacity, rate, lane_cost):
    """Three small hubs and a small supplier, all open."""
    small = {"capacity": capacity, "status": "open", "x": network.hubs[0].x, "y": network.hubs[0].y}
    sheds = [Hub(id=f"shed{i}", **small) for i in range(3)]
    ends = [pair for shed in sheds for pair in (("s", shed.id), (shed.id, "c0"))] + [("yard", "h0")]
    lanes = [Lane(origin=a, destination=b, unit_cost=rate, fixed_cost=lane_cost) for a, b in ends]
    more = {"suppliers": [Supplier(id="yard", **small)], "hubs": sheds, "lanes": lanes}
    return network.model_copy(update={key: [*getattr(network, key), *added] for key, added in more.items()})


@every_disruption
@pytest.mark.parametrize(("lane_cost", "rate"), [(0, 99), (0, 0), (1, 99)], ids=["idle", "in use", "bought"])
def test_parts_that_carry_next_to_nothing_gain_next_to_nothing(kind, lane_cost, rate):
    network = planners_network(5, spare=1.5, lane_cost=lane_cost)
    demand = sum(customer.demand for customer in network.customers)
    larger, basic = with_sheds(network, 0.0005 * demand, rate, lane_cost), cheapest_flows(network)
    grown = cheapest_flows(larger)
    if lane_cost:
        idle = [{"from": lane.origin, "to": lane.destination, "flow": 0} for lane in larger.lanes[-7:]]
        grown = grown.model_copy(update={"lanes": [*grown.lanes, *idle]})
    counts = working_parts(
        *graph_and_solution(larger, grown), working_parts(*graph_and_solution(network, basic))
    )
    for design in (grown, grown.model_copy(update={"working_parts": counts})):
        (lost, unmet), (still_lost, still_unmet) = (
            runs_of(network, basic, kind),
            runs_of(larger, design, kind),
        )
        assert lost.mean() - still_lost.mean() <= 0.003
        assert unmet - still_unmet <= 0.003 * 7 * demand


@pytest.mark.parametrize("lane_cost", [0, 1])
@pytest.mark.parametrize("working", [1, 2, 4])
def test_a_spare_hub_covers_for_one_failure_but_not_for_two(working, lane_cost):
    hubs = {f"h{i}": 12 / working for i in range(working)} | {
        "spare": {"capacity": 12, "unit_cost": 9, "status": "open"}
    }
    lanes = {
        lane: {"fixed_cost": lane_cost, "status": "open"} for hub in hubs for lane in (f"s-{hub}", f"{hub}-c")
    }
    network = network_of({"s": 12}, hubs, {"c": 12}, lanes)
    design = hubweave.design_basic(network)
    one, two = (
        hubweave.simulate(network, design, Disruption(target="hubs", count=k, loss=1)) for k in (1, 2)
    )
    assert one.resilience == 1 > two.resilience


@pytest.mark.parametrize("kind", KINDS[:6])
def test_where_every_lane_has_a_fixed_cost_the_papers_draw_is_kept(kind):
    network = with_sheds(planners_network(2, lane_cost=3), 0.01, 0, 3)
    design = cheapest_flows(network)
    assert working_parts(*graph_and_solution(network, design)).hubs == 6
    papers = runs_of(network, design, kind, reroute="active", count_among="all")
    assert runs_of(network, design, kind)[0].tolist() == papers[0].tolist()


@every_disruption
def test_units_and_the_order_of_rows_change_nothing(kind):
    network = planners_network(7, 4, 6, spare=1.6, limited=0.3)
    design, written = cheapest_flows(network), network.model_dump()
    for table in ("suppliers", "hubs", "customers", "lanes"):
        written[table] = [
            row | {key: 1e3 * row[key] for key in ("supply", "capacity", "demand") if row.get(key)}
            for row in reversed(written[table])
        ]
    other = Network(**written)
    (lost, unmet), (other_lost, other_unmet) = (
        runs_of(network, design, kind),
        runs_of(other, cheapest_flows(other), kind),
    )
    np.testing.assert_allclose(other_lost, lost, atol=1e-9)
    assert other_unmet == pytest.approx(1e3 * unmet, rel=1e-6)


def test_the_order_of_rows_does_not_change_the_weak_points():
    network = planners_network(7, 4, 6, spare=1.6)
    other = network.model_copy(
        update={key: getattr(network, key)[::-1] for key in ("suppliers", "hubs", "customers")}
    )
    one, two = (hubweave.weak_points(each, cheapest_flows(each)) for each in (network, other))
    assert [(o.elements, o.service) for o in one.singles] == [(o.elements, o.service) for o in two.singles]
    assert [o.service for o in one.pairs] == [o.service for o in two.pairs]


@every_disruption
def test_more_capacity_never_hurts_a_design(kind):
    network = planners_network(8, 4, 6, spare=1.4, limited=0.3)
    design, written = cheapest_flows(network), network.model_dump()
    for row in (*written["suppliers"][:1], *written["hubs"][::2], *written["lanes"][::3]):
        row |= {key: 1.5 * row[key] for key in ("supply", "capacity") if row.get(key)}
    assert (runs_of(Network(**written), design, kind)[0] <= runs_of(network, design, kind)[0] + 1e-12).all()


@pytest.mark.parametrize("kind", KINDS[:6])
@pytest.mark.parametrize(
    "hubs",
    [{}, {"h": {"sizes": [{"name": "S", "capacity": 5}, {"name": "L", "capacity": 40, "fixed_cost": 9}]}}],
)
def test_plants_sizes_modes_and_direct_lanes_in_both_engines(hubs, kind):
    plants = {"big": {"unit_cost": 3}, "shut": {"status": "closed"}, "dear": {"fixed_cost": 999}, "small": 8}
    lanes = {f"{plant}-{shop}": {"unit_cost": 9} for plant in plants for shop in "cd"}
    lanes |= {"small-c-rail": {"capacity": 4}} | (
        {lane: {} for lane in ("big-h", "h-c", "h-d")} if hubs else {}
    )
    network = network_of(plants, hubs, {"c": {"demand": 10, "single_source": True}, "d": 20}, lanes)
    design = hubweave.design_basic(network)
    flow, lp = (hubweave.simulate(network, design, Disruption(**kind), 10, engine=e) for e in ("flow", "lp"))
    assert (flow.resilience, flow.unmet_demand) == pytest.approx((lp.resilience, lp.unmet_demand), abs=1e-6)
    left = {o.elements[0].label: o.service for o in hubweave.weak_points(network, design).singles}
    assert (left["big"], left["small"], left.get("h", 1)) == pytest.approx((8 / 30, 1, 1))
    assert not {"shut", "dear"} & left.keys()
