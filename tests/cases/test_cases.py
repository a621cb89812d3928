"""Cases, sweeps and regret."""

import csv
import json

import openpyxl
import pytest
from typer.testing import CliRunner

import hubweave
from hubweave import InputError
from hubweave.design.fixed_sites import design_keeping
from hubweave.input.generate import random_network
from hubweave.output.answer.findings import findings_by_topic
from hubweave.output.answer.view import NetworkView
from hubweave.running import solving
from hubweave.simulation.replay import replay_from
from hubweave_cli.main import app
from tests.cases.coast import HAULAGE, by_id, campaign_of, coast, demand_times

GONE = {"name": "gone", "changes": [{"hubs": ["Alder"], "set": {"status": "closed"}}]}
NEW = {"name": "new", "changes": [{"add": {"hubs": [{"id": "Dene", "x": 5, "y": 0, "fixed_cost": 10}]}}]}
TABLES = {
    "suppliers": "id,x,y,supply,fixed_cost,status\nMill,0,0,90,40,\nPort,80,30,90,60,{port}\n",
    "hubs": "id,x,y,capacity,fixed_cost,Existing\nA,10,5,45,100,yes\nB,50,-7,45,300,yes\nC,90,9,45,200,no\n{hub}",
    "customers": "id,x,y,demand\nW,12,20,{demand}\nM,47,11,{demand}\nE,95,-3,{demand}\n",
}
CAMPAIGN = """
networks: [{{path: net, lane_rule: {{unit_cost_per_distance: {rate}, fixed_cost_per_distance: 0.5}}}}]
runs: 100
design: {{hubs: all, gap: 0, time_limit: 60, max_changes: 1}}
disruptions: [{{target: [hubs, lanes]}}, {{name: storm, region: {{at: M, radius: 30}}}}]
"""
BY_HAND = {
    "boom": ("{customers: all, multiply: {demand: 2}}", {"demand": 20}),
    "fuel": ("{lanes: all, multiply: {unit_cost: 4}}", {"rate": 4}),
    "gone": ("{suppliers: [Port], set: {status: closed}}", {"port": "closed"}),
    "new": ("{add: {hubs: [{id: D, x: 30, y: 14, fixed_cost: 20}]}}", {"hub": "D,30,14,,20,no\n"}),
}


def written(folder, more="", **edits):
    figures = {"port": "", "hub": "", "demand": 10, "rate": 1} | edits
    (folder / "net").mkdir(parents=True)
    for name, text in TABLES.items():
        (folder / "net" / f"{name}.csv").write_text(text.format(**figures))
    (folder / "campaign.yaml").write_text(CAMPAIGN.format(**figures) + more)
    return folder / "campaign.yaml"


def run_file(path):
    return hubweave.run_campaign(hubweave.read_campaign(path)[0])


def figures(results, case):
    """All that was found for the case, under the names that it would have alone."""
    designs = [design for design in results.designs if design.case == case]
    ids = {design.id for design in designs}
    parts = [
        *designs,
        *(one for one in (*results.rows, *results.curves, *results.weak_points) if one.design in ids),
        *(verdict for verdict in results.verdicts if verdict.case == case),
    ]
    texts = (part.model_dump_json(exclude={"case", "solve_seconds"}) for part in parts)
    return [json.loads(text.replace(f"net-{case}-", "net-")) for text in texts]


def test_each_case_equals_a_run_on_tables_edited_by_hand(tmp_path):
    stated = "".join(f"  - {{name: {name}, changes: [{change}]}}\n" for name, (change, _) in BY_HAND.items())
    results = run_file(written(tmp_path / "all", f"cases:\n{stated}"))
    for case, (_, edits) in {"base": (None, {}), **BY_HAND}.items():
        assert figures(results, case) == figures(run_file(written(tmp_path / case, **edits)), "base"), case
    row = next(row for row in results.rows if row.case == "new" and row.variant == "basic")
    assert replay_from(results, row.design, row.disruption) == replay_from(
        run_file(tmp_path / "new" / "campaign.yaml"), row.design.replace("-new", ""), row.disruption
    ).model_copy(update={"design": row.design})


@pytest.fixture(scope="module")
def futures():
    cases = [demand_times(2, "boom"), GONE, NEW, demand_times(9, "flood")]
    return hubweave.run_campaign(campaign_of(coast(["Birch"]), cases))


def test_regret_by_hand(futures):
    base = "coast-basic-1"  # Alder at size large
    rows = {(row.design, row.case): row for row in futures.regrets}
    assert len(rows) == len(futures.regrets) == 5 * 5  # today's and four cheapest, in five cases
    today = 300 + HAULAGE + 800
    assert (rows["coast-current", "base"].cost, rows["coast-current", "base"].regret) == pytest.approx(
        (today, 1_000)
    )
    assert rows["coast-current", "gone"].regret == 0
    assert rows[base, "new"].regret == pytest.approx(90)
    assert rows["coast-boom-basic-2", "base"].regret == pytest.approx(300)  # Birch too
    assert rows["coast-boom-basic-2", "gone"].note == "without 'Alder', which the case lacks or closes"
    assert (rows[base, "boom"].cost, rows[base, "boom"].regret) == (None, None)
    assert "need 60, but at most 35" in rows[base, "boom"].reason


def test_a_case_that_cannot_meet_demand_says_why_and_sinks_nothing(futures):
    flood = by_id(futures)["coast-flood-basic-optimal"]
    assert (futures.state, flood.status, flood.case) == ("completed", "infeasible", "flood")
    assert "need 270, but at most 115" in flood.reason
    assert by_id(futures)["coast-flood-current"].shortfall == 230
    assert flood.reason in findings_by_topic(NetworkView(futures, "coast"))["Cases"]


def test_the_answer_names_the_steadiest_design_and_the_sites_that_depend_on_the_case(futures):
    said = findings_by_topic(NetworkView(futures, "coast"))
    assert said["Which design holds up"] == (
        "The design for “boom” (open Birch) has the least worst regret: it costs at most 390 more than a case's "
        "own cheapest, in “new”, where that is 26%. The base's cheapest design cannot serve “boom” and “gone”. "
        "Today's choice of sites cannot serve “boom”."
    )
    assert said["Sites across cases"] == (
        "No site is open in every case with a design. "
        "Depending on the case: Alder (2 of 4), Birch (2 of 4) and Dene (only “new”)."
    )


def test_the_files_hold_the_cases_and_the_network_once(futures, tmp_path):
    hubweave.write_results(futures, tmp_path)
    assert hubweave.read_results(tmp_path).regrets == futures.regrets
    assert (
        hubweave.read_campaign(tmp_path / "campaign.json")[0].fingerprint() == futures.campaign.fingerprint()
    )
    assert (tmp_path / "campaign.json").read_text().count('"West"') == 1
    with (tmp_path / "regret.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert list(rows[0])[:6] == ["network", "design", "case", "cost", "regret", "reason"]
    assert [row["cost"] == "" for row in rows] == [row["reason"] != "" for row in rows]
    book = openpyxl.load_workbook(tmp_path / "results.xlsx")
    assert ("coast", "Alder", None, 2, "large", "large", None, None, None) in book["Sites by case"].values
    assert ("coast", "coast-basic-1", "Birch", None, "close", None, None) in book["Against today"].values
    assert (book["Cases"].max_row, book["Regret"].max_row) == (6, 26)


def test_a_sweep_says_between_which_values_the_sites_change():
    sweep = {"name": "demand", "sweep": {"customers": "all", "multiply": {"demand": [0.3, 1.1, 1.5, 5]}}}
    results = hubweave.run_campaign(campaign_of(coast(), [sweep]))
    assert [verdict.case for verdict in results.verdicts] == [
        "base",
        "demand=0.3",
        "demand=1.1",
        "demand=1.5",
        "demand=5",
    ]
    assert findings_by_topic(NetworkView(results, "coast"))["Sweeps"] == (
        "In “demand”, the choice of sites changes between 0.3 and 1 (resize Alder to large); "
        "between 1.1 and 1.5 (open Cedar); between 1.5 and 5 (no design above)."
    )


def test_fractions_of_a_container_sink_only_their_case():
    campaign = campaign_of(coast(["Birch"]), [demand_times(1.05, "odd")]).model_copy(
        update={"units": "containers"}
    )
    results = hubweave.run_campaign(campaign)
    assert results.state == "completed"
    assert "takes whole demands" in by_id(results)["coast-odd-basic-optimal"].reason


@pytest.mark.parametrize("hubs", ["optimal", [1]])
def test_a_cheaper_design_found_in_pricing_replaces_the_cases_own(monkeypatch, hubs):
    solve = solving.design_basic

    def stops_early(network, *arguments, **keywords):
        if network.name != "coast-calm":
            return solve(network, *arguments, **keywords)
        poor = design_keeping(network, {"Mill": None, "Cedar": None}, 10, 0, "continuous")
        return poor.model_copy(update={"status": "feasible", "bound": 100})

    monkeypatch.setattr(solving, "design_basic", stops_early)
    results = hubweave.run_campaign(campaign_of(coast(), [demand_times(0.9, "calm")], hubs=hubs))
    design, row = results.designs[1], results.rows[1]
    assert (design.id, design.sizes, design.found_in) == ("coast-calm-basic-1", {"Alder": "large"}, "base")
    assert (design.status, design.bound, design.cost) == ("feasible", 100, pytest.approx(100 + 0.9 * HAULAGE))
    network, disruption = (
        hubweave.case_network(results.campaign, "coast", "calm"),
        results.campaign.disruptions[0],
    )
    assert (row.cost, row.resilience) == (
        design.cost,
        hubweave.simulate(network, design, disruption, 200).resilience,
    )
    assert [row.regret for row in results.regrets] == [0] * 4
    assert (
        "Not all these costs are proven"
        in findings_by_topic(NetworkView(results, "coast"))["Which design holds up"]
    )


def test_sites_that_first_appear_as_a_replacement_are_priced_everywhere_too(monkeypatch):
    solve = solving.design_basic

    def finds_none(network, *arguments, **keywords):
        design = solve(network, *arguments, **keywords)
        fields = {
            "id": "none",
            "network": "coast",
            "variant": "basic",
            "hub_count": None,
            "status": "no_solution",
        }
        return hubweave.Design(**fields, reason="no time") if network.name == "coast-gone" else design

    monkeypatch.setattr(solving, "design_basic", finds_none)
    results = hubweave.run_campaign(campaign_of(coast(), [demand_times(2, "boom"), GONE]))
    costs = {row.case: row.cost for row in results.regrets if row.design == "coast-gone-basic-1"}
    assert costs == {"base": pytest.approx(2_600), "boom": None, "gone": pytest.approx(2_600)}


@pytest.mark.parametrize("seed", range(4))
def test_regret_is_the_cost_above_the_cases_proven_cheapest(seed):
    cases = [
        demand_times(0.4),
        {"name": "rent", "sweep": {"hubs": ["h1", "h2"], "set": {"fixed_cost": [0, 900]}}},
        {"name": "forced", "changes": [{"hubs": ["h3"], "set": {"status": "open", "fixed_cost": 5_000}}]},
    ]
    campaign = campaign_of(random_network(2, 4, 3, seed=seed), cases, gap=0, time_limit=60)
    results = hubweave.run_campaign(campaign.model_copy(update={"disruptions": []}))
    own = {design.case: design for design in results.designs}
    assert {(design.status, design.found_in) for design in own.values()} == {("optimal", None)}
    for row in (row for row in results.regrets if row.cost is not None):
        assert 0 <= row.regret == pytest.approx(row.cost - own[row.case].cost, abs=1e-6)
        assert row.design != own[row.case].id or row.regret < 1e-6


@pytest.mark.parametrize(
    ("stated", "message"),
    [
        (
            "{name: a, changes: [{suppliers: [Prot], set: {status: closed}}]}",
            r"line 7.*no supplier 'Prot'.*mean 'Port'",
        ),
        (
            "{name: a, changes: [{customers: all, multiply: {demnd: 2}}]}",
            r"unknown field 'demnd'.*mean 'demand'",
        ),
        (
            "{name: a, sweep: {customers: all, multiply: {demnd: [1, 2]}}}",
            r"sweep.*unknown field 'demnd'.*mean 'demand'",
        ),
        ("{name: a, sweep: {customers: all, multiply: {demand: 2}}}", "Give a list"),
        ("{name: a, sweep: {hubs: all, multiply: {capacity: [1], fixed_cost: [2]}}}", "values of one field"),
        ("{name: a, sweep: {customers: all, multiply: {demand: [2, 2]}}}", "'a=2' is used twice"),
        ("{name: a, chnges: []}", "mean 'changes'"),
        ("{name: a}", "needs `changes` or a `sweep`"),
        ("{name: base, changes: [{hubs: all, set: {capacity: 1}}]}", "name of the unchanged network"),
        ("{name: a, changes: [{hubs: [C], set: {current: true}}]}", "changes what is marked as current"),
        (f"{{name: a, sweep: {{hubs: all, set: {{capacity: {list(range(201))}}}}}}}", "1 to 200 values"),
    ],
    ids=range(11),
)
def test_a_wrong_case_is_refused_with_its_place_and_a_remedy(tmp_path, stated, message):
    with pytest.raises(InputError, match=message):
        hubweave.read_campaign(written(tmp_path, f"cases:\n  - {stated}\n"))


def test_cases_whose_designs_would_share_ids_are_refused():
    networks = [coast(), coast().model_copy(update={"name": "coast-gone"})]
    with pytest.raises(InputError, match="would share their designs' IDs"):
        hubweave.run_campaign(hubweave.Campaign(networks=networks, cases=[GONE]))


def test_check_lists_the_cases_and_warns_of_one_without_a_design(tmp_path):
    path = written(tmp_path, "cases: [{name: d, sweep: {customers: all, multiply: {demand: [2, 9]}}}]")
    checked = CliRunner().invoke(app, ["check", str(path)])
    assert checked.exit_code == 0
    assert "3 hubs (2 current)" in checked.output
    assert (
        "  d=2: 3 customers changed\n  d=9: 3 customers changed\n    Mind: it cannot meet its demand"
        in checked.output
    )
