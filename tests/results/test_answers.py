"""Small cases whose answers once misled, each with its right result."""

from pathlib import Path

import pytest

import hubweave
from hubweave.input.campaigns.file import read_campaign

CASES = Path(__file__).parent / "answers"


def run(case, **changes):
    return hubweave.run_campaign(read_campaign(CASES / case / "c.yaml")[0].model_copy(update=changes))


def simulated(network, target="hubs"):
    return hubweave.simulate(network, hubweave.design_basic(network), hubweave.Disruption(target=target))


def test_an_open_hub_serves_over_lanes_that_cost_nothing_to_keep():
    free, active = run("free-lanes"), run("free-lanes", reroute="active")
    assert {row.resilience for row in free.rows} == {1}
    assert active.rows[0].resilience == 0.5
    alder, cut_off = (
        next(o for o in r.weak_points[0].singles if o.elements[0].label == "Alder") for r in (free, active)
    )
    assert (alder.service, alder.cut_off, alder.extra_cost) == (1, (), pytest.approx(5))
    assert (cut_off.cut_off, cut_off.extra_cost) == (("North",), None)


def test_a_day_counts_as_a_day_on_a_long_horizon():
    results = run("long-horizon")
    assert results.rows[0].expected_total_cost == pytest.approx(1_500)
    assert results.verdicts[0].best_buy == "town-basic-1"


@pytest.mark.parametrize("hubs", ["optimal", "all"])
def test_sheds_that_carry_a_thousandth_each_gain_no_more(hubs):
    design = read_campaign(CASES / "count-dilution" / "c.yaml")[0].design
    changed = design.model_copy(update={"hubs": hubs, **({"reinforce": None} if hubs == "all" else {})})
    rows = run("count-dilution", design=changed).rows
    for name in ("lanes", "each-lane"):
        first, *others = (row.resilience for row in rows if row.disruption == name)
        assert max(others, default=first) - first <= 0.003


def test_unused_suppliers_change_nothing():
    figures = [(row.resilience, row.unmet_demand) for row in run("unused-supplier").rows]
    assert figures[:2] == figures[2:]
    assert max(resilience for resilience, _ in figures) < 0.85


def test_a_rare_fire_pays_for_a_second_hub():
    results = run("rare-event")
    assert [row.expected_total_cost for row in results.rows] == pytest.approx([7_000, 2_512], rel=0.02)
    assert all(row.resilience_low < row.resilience_high for row in results.rows)
    assert results.verdicts[0].best_buy == "town-basic-2"


def test_a_huge_capacity_is_an_empty_cell():
    network = hubweave.read_network(CASES / "big-capacity" / "net")
    unlimited = network.model_copy(update={"hubs": [network.hubs[0].model_copy(update={"capacity": None})]})
    assert simulated(network).resilience == simulated(unlimited).resilience == pytest.approx(0.82, abs=0.02)


def test_two_rows_exchanged_give_the_same_answer():
    one, other = (simulated(hubweave.read_network(path)) for path in (CASES / "row-order").iterdir())
    assert one.resilience == other.resilience
