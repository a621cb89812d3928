"""Today's network, and the best few changes to it."""

import itertools
import math
import random

import pytest

import hubweave
from hubweave import InputError, Network, design_current, design_limited
from hubweave.design.instance import Instance
from hubweave.design.verification import solution_faults
from hubweave.graph import lanes
from hubweave.graph.building import graph_of
from hubweave.graph.solution import to_solution
from hubweave.input.checks.today import today_notes
from hubweave.model.today import ChangeLimit
from hubweave.output.answer.findings import findings
from hubweave.output.answer.view import NetworkView
from hubweave.output.decision.record import decide
from hubweave.output.decision.text import statement
from tests.builders import network_of
from tests.cases.coast import HAULAGE, by_id, campaign_of, coast
from tests.design.brute_force import FEATURES, cheapest, planner_network


def test_it_has_exactly_the_marked_hubs_whatever_their_status():
    design = design_current(coast(["Birch"], Cedar={"status": "open"}))
    assert (design.id, design.variant, design.open_hubs) == ("coast-current", "current", ("Birch",))
    assert design.cost == pytest.approx(300 + HAULAGE + 10 * 80)  # West's goods turn back from Birch


@pytest.mark.parametrize(
    ("marks", "size", "fixed"),
    [(["large"], "large", 100), (["small"], "small", 50), (["Alder"], "small", 50)],
)
def test_a_marked_size_is_kept_and_an_unmarked_one_is_chosen_for_cost(marks, size, fixed):
    network = coast([*marks, "Birch"])
    design = design_current(network)
    assert (design.sizes, design.cost) == ({"Alder": size}, pytest.approx(fixed + 300 + HAULAGE))
    assert any("no single size" in note for note in today_notes(network)) == (marks == ["Alder"])


def test_marked_suppliers_and_lanes_are_all_that_it_has():
    today = {"current": True}
    network = network_of(
        {"near": 50, "far": {"supply": 50, "unit_cost": 3} | today},
        {"h": 50, "spare": 50},
        {"c": 10},
        {"near-h": {}, "far-h": today, "far-spare": {}, "h-c-rail": {}, "spare-c": {}}
        | {"h-c-road": {"unit_cost": 2} | today, "h-c-air": {"unit_cost": 9, "fixed_cost": 7} | today},
    )
    design = design_current(network)
    assert (design.open_suppliers, design.open_hubs, design.cost) == (("far",), ("h",), 30 + 20 + 7)
    assert {lane.name: lane.flow for lane in design.lanes} == {
        ("far", "h"): 10,
        ("h", "c", "road"): 10,
        ("h", "c", "air"): 0,
    }


def test_a_network_that_falls_short_says_by_how_much_and_the_rest_goes_on():
    results = hubweave.run_campaign(campaign_of(coast(["small"]), max_changes=1))
    today, best, move = results.designs
    assert (results.state, today.status, today.shortfall) == ("completed", "infeasible", 20)
    assert best.cost == move.cost == pytest.approx(100 + HAULAGE)
    (decision,) = hubweave.decisions(results)
    assert decision.caveats[0].startswith("Today's network falls short of demand by 20 units")
    assert [(one.kind, one.element, one.size) for one in decision.actions] == [("resize", "Alder", "large")]
    assert [(one.measure, one.before) for one in decision.better] == [("demand_met", pytest.approx(1 / 3))]


def test_a_network_that_misses_a_service_level_is_still_costed_but_is_no_best_buy():
    network = coast(["large"]).model_copy(update={"service_levels": [{"within": 5, "share": 1}]})
    priced = {"shortage_cost": 0.001, "disruptions": [{"target": "hubs", "rate": 1}]}
    results = hubweave.run_campaign(campaign_of(network).model_copy(update=priced))
    today, best = results.designs
    assert today.cost == pytest.approx(100 + HAULAGE)
    assert "misses a requirement" in today.reason
    assert results.verdicts[0].cheapest == results.verdicts[0].best_buy == best.id
    (decision,) = hubweave.decisions(results)
    assert (decision.design, decision.worse[0].measure) == (best.id, "cost")


def test_the_answer_opens_with_the_changes_the_saving_and_the_paired_interval():
    campaign = campaign_of(coast(["Birch", "Cedar"]))
    results = hubweave.run_campaign(campaign)
    today, best = (
        hubweave.simulate(campaign.networks[0], design, campaign.disruptions[0], 200)
        for design in results.designs
    )
    gain, row = hubweave.compare(best, today), results.rows[1]
    assert (row.gain_on_current, row.gain_on_current_low, row.gain_on_current_high) == tuple(
        vars(gain).values()
    )
    said = statement(view := NetworkView(results, "coast"), decide(view))
    assert said.headline == "Open Alder at size large; close Birch and Cedar"
    assert said.cost == "It costs 1,600: 1,200 (43%) less than today."
    assert f"when hubs fail falls from {today.resilience:.3f} to {best.resilience:.3f}" in said.lines["Worse"]


def test_the_best_network_is_kept():
    view = NetworkView(hubweave.run_campaign(campaign_of(coast(["large"]))), "coast")
    assert statement(view, decide(view)).headline == "Keep today's network"
    assert (decide(view).design, decide(view).actions) == ("coast-current", ())


def test_the_best_one_two_and_three_moves():
    results = hubweave.run_campaign(campaign_of(coast(["Birch", "Cedar"]), max_changes=[3, 1, 2]))
    designs = [by_id(results)[f"coast-limited-{most}"] for most in (1, 2, 3)]
    assert [design.cost - HAULAGE for design in designs] == pytest.approx([550, 300, 100])
    assert findings(results, "coast")[0].startswith(
        "With one change, open Alder at size small: that costs 750 (27%) less than today, which is 63% of the possible"
    )


def test_questions_about_today_need_marks():
    with pytest.raises(InputError, match=r"max_changes: nothing in the network 'coast' is marked"):
        hubweave.run_campaign(campaign_of(coast(), max_changes=1))
    with pytest.raises(InputError, match="nothing is marked"):
        design_current(coast())


def _built_as(network, sites):
    def built(site):
        sizes = [size for size in site.sizes if size.name == sites.get(site.id)]
        return site.model_copy(update={"status": "open" if site.id in sites else "closed", "sizes": sizes})

    return network.model_copy(
        update={kind: list(map(built, getattr(network, kind))) for kind in ("suppliers", "hubs")}
    )


def _choices(network):
    """Every way to build the sites that their statuses allow."""
    graph = graph_of(network)
    ways = [
        [{}] * (not graph.site_must_open[graph.node_index[site.id]])
        + [
            {site.id: size}
            for size in [size.name for size in site.sizes] or [None]
            if site.status != "closed"
        ]
        for site in network.sites
    ]
    return [
        {site: size for way in chosen for site, size in way.items()} for chosen in itertools.product(*ways)
    ]


@pytest.mark.parametrize("seed", range(24))
def test_a_limited_design_is_the_best_of_all_within_the_limit(seed):
    chance = random.Random(seed)
    network = planner_network(seed, set(chance.sample(sorted(FEATURES), 3)))
    today, most = chance.choice(choices := _choices(network)), chance.choice([1, 1, 2])
    known = hubweave.Design(
        id="today",
        network=network.name,
        variant="current",
        hub_count=0,
        status="optimal",
        open_hubs=list(today),
        sizes={site: size for site, size in today.items() if size},
    )
    near = [
        sites
        for sites in choices
        if sum(sites.get(s.id, 0) != today.get(s.id, 0) for s in network.sites) <= most
    ]
    least = min(cheapest(_built_as(network, sites)) for sites in near)
    design = design_limited(network, most, 60, gap=0, current=known)
    assert design.status == ("optimal" if least < math.inf else "infeasible")
    assert (design.cost if design.solved else math.inf) == pytest.approx(least, rel=1e-7)


def test_the_check_refuses_a_design_beyond_the_limit():
    network = coast()
    graph = graph_of(network)
    solution = to_solution(graph, hubweave.design_basic(network))
    today = {"Mill": None, "Alder": "small", "Birch": None}
    faults = [
        list(solution_faults(Instance(graph, change_limit=ChangeLimit(today, most)), solution))
        for most in (1, 2)
    ]
    assert faults == [["it changes more of today's sites than the limit of 1"], []]


def test_a_network_too_large_for_the_formulation_gets_a_move_and_an_honest_bound(monkeypatch):
    monkeypatch.setattr(lanes, "MOST_PAIRS_HELD", 0)
    network = Network(**dict(coast(["Birch", "Cedar"])))
    design = design_limited(network, 1, 60)
    assert graph_of(network).implicit
    assert (design.status, design.bound) == ("feasible", pytest.approx(100 + HAULAGE, rel=1e-3))
    assert (design.open_hubs, design.cost) == (("Alder", "Birch", "Cedar"), pytest.approx(600 + HAULAGE))


@pytest.mark.parametrize(
    ("header", "cells", "marked"),
    [
        ("Existing", ["yes", "no"], ["a"]),
        ("Initially Open", ["0", "1"], ["b"]),
        ("current", ["x", ""], ["a"]),
        ("InitialState", ["Potential", "Existing"], ["b"]),
        ("Status", ["Existing", "Candidate"], ["a"]),
        ("Current", ["1200", "0"], []),  # volumes
    ],
)
def test_tables_mark_todays_sites(tmp_path, header, cells, marked):
    (tmp_path / "hubs.csv").write_text(f"id,x,y,{header}\na,0,0,{cells[0]}\nb,1,1,{cells[1]}\n")
    (tmp_path / "customers.csv").write_text("id,x,y,demand\nc,2,2,5\n")
    hubs = hubweave.read_network(tmp_path).hubs
    assert [hub.id for hub in hubs if hub.current] == marked
    assert {hub.status for hub in hubs} == {"consider"}


def test_tables_mark_todays_sizes_and_lanes(tmp_path):
    (tmp_path / "hubs.csv").write_text(
        "id,size,capacity,fixed_cost,Existing\na,small,9,1,no\na,large,20,2,yes\n"
    )
    (tmp_path / "customers.csv").write_text("id,demand\nc,5\n")
    (tmp_path / "lanes.csv").write_text("from,to,mode,unit_cost,Existing\na,c,road,2,yes\na,c,rail,1,no\n")
    design = design_current(hubweave.read_network(tmp_path))
    assert (design.sizes, design.cost) == ({"a": "large"}, 12)
