"""Small studies whose answers could mislead, each with its right result."""

import json
from functools import cache
from pathlib import Path

import pytest

import hubweave
from hubweave.output.answer.findings import findings
from hubweave.output.decision.record import decisions_json
from hubweave.running.direct import run_campaign
from hubweave_cli.answer import show_results

STUDIES = Path(__file__).parent / "answers"


@cache
def results_of(study, file="c.yaml"):
    return run_campaign(hubweave.read_campaign(STUDIES / study / file)[0])


def decided(study):
    return json.loads(decisions_json(results_of(study)))["decisions"][0]


@pytest.fixture
def said(capsys):
    def say(study, **how):
        show_results(results_of(study), Path("out"), **how)
        return " ".join(capsys.readouterr().out.split())

    return say


def test_a_saving_does_not_hide_a_loss_under_another_disruption(said):
    decision = decided("headline-hides-loss")
    assert (decision["design"], decision["baseline"]) == ("n-basic-1", "n-current")
    assert decision["actions"] == [{"kind": "close", "element": "B"}]
    assert decision["better"] == [{"measure": "cost", "before": 2290, "after": 1190}]
    assert decision["worse"] == [
        {"measure": "resilience", "disruption": "fire", "before": 1, "after": pytest.approx(0.15)}
    ]
    assert "Resilience under “fire” falls from 1.000 to 0.150" in said("headline-hides-loss")


def test_a_case_that_can_no_longer_be_served_is_a_loss(said):
    assert decided("decision-ignores-cases")["worse"] == [
        {"measure": "demand_met", "case": "growth", "before": 1, "after": pytest.approx(100 / 104.5)}
    ]
    assert "It cannot serve “growth”. Today's network serves every case" in said("decision-ignores-cases")


def test_stock_is_an_action(said):
    assert decided("headline-omits-stock")["actions"] == [{"kind": "stock", "element": "A", "amount": 50}]
    assert "Keep today's sites and hold 50 more units at A." in said("headline-omits-stock")


def test_the_advice_keeps_the_limit_on_changes(said):
    decision = decided("limit-ignored-by-decision")
    assert (decision["cost"], decision["actions"]) == (
        17_550,
        [{"kind": "stock", "element": "X", "amount": 50}],
    )
    assert "reinforced design #1 is the best buy" in said("limit-ignored-by-decision", explain=True)


def test_the_advice_keeps_the_budget():
    campaign = hubweave.read_campaign(STUDIES / "no-span-shortage/c.yaml")[0]
    assert decided("no-span-shortage")["cost"] == 117_300
    tight = campaign.design.model_copy(
        update={"reinforce": {"against": "fire", "budget": 0.1, "time_limit": 0.2}}
    )
    (decision,) = hubweave.decisions(run_campaign(campaign.model_copy(update={"design": tight})))
    assert decision.cost == 57_300


def test_a_site_that_is_closed_by_its_status_is_said_to_be_missing_from_today():
    campaign = hubweave.read_campaign(STUDIES / "headline-hides-loss/c.yaml")[0]
    kept, closed = campaign.networks[0].hubs
    network = campaign.networks[0].model_copy(
        update={"hubs": [kept, closed.model_copy(update={"status": "closed"})]}
    )
    (decision,) = hubweave.decisions(run_campaign(campaign.model_copy(update={"networks": [network]})))
    assert decision.caveats[0].startswith("“Today” is taken without B")


def test_an_idle_supplier_is_a_standby_and_no_change_of_sites():
    assert decided("idle-supplier-opened")["actions"] == [{"kind": "standby", "element": "Quote"}]


def test_survival_is_of_the_advised_design(said):
    assert decided("survival-of-other-design")["worst_outage"]["element"]["id"] == "Old"
    assert "Without New" not in said("survival-of-other-design", explain=True)


def test_without_a_span_no_shortage_is_given_and_the_span_is_asked_for(said):
    assert "`span: 365`" in decided("no-span-shortage")["caveats"][0]
    assert "lose" not in said("no-span-shortage", explain=True).replace("dearest to lose", "")
    campaign = hubweave.read_campaign(STUDIES / "no-span-shortage/c.yaml")[0]
    labels = {"span": 365, "quantity_unit": "pallets", "currency": "EUR", "time_unit": "day"}
    yearly = run_campaign(
        campaign.model_copy(update={"networks": [campaign.networks[0].model_copy(update=labels)]})
    )
    (decision,) = hubweave.decisions(yearly)
    assert (decision.design, decision.worst_outage.unmet_demand, decision.caveats) == ("n-basic-1", 100, ())
    assert "That loses 100 pallets, at a cost of €90,000." in " ".join(findings(yearly, "n"))


def test_a_target_that_only_a_short_horizon_lets_be_met_says_what_is_lost():
    decision = decided("target-met-by-short-horizon")
    assert decision["worst_outage"]["unmet_demand"] == pytest.approx(530, abs=1)
    assert decision["caveats"][0].startswith(
        "Outages last 60 days under “fire”, but only the first 7 days count."
    )


def test_value_is_called_value(said):
    assert "you lose goods with a value of 500,000" in said("value-called-demand")


def test_a_saving_in_carbon_is_not_taken_for_cash(said):
    assert {"measure": "cash_cost", "before": 1200, "after": 1600} in decided("carbon-saving-not-cash")[
        "worse"
    ]
    assert "before the carbon charge is 400 (33%) more" in said("carbon-saving-not-cash")


def test_a_cleaner_design_in_a_case_is_named(said):
    assert "of “carbon=10” emits 10, against 100 here" in said("carbon-sweep-silent", explain=True)


def test_a_compromise_can_have_the_least_regret(said):
    rows = [row for row in results_of("regret-no-compromise").regrets if row.design == "n-basic-2"]
    assert (len(rows), max(row.regret for row in rows)) == (3, 110)
    assert "n-basic-2 (open B) serves every case" in said("regret-no-compromise")
    assert "None of these" not in said("regret-no-compromise", explain=True)


def test_a_disruption_that_strikes_nothing_has_no_figure(said):
    assert decided("plants-never-fail")["resilience"] == {}
    text = said("plants-never-fail", explain=True)
    assert "1.000" not in text
    assert "strikes nothing, and has no figure: the network has no suppliers" in text


def test_with_default_settings_the_answer_is_the_sites_the_cost_and_the_worst_outage(said):
    assert said("default-noise").partition("0.961 Supply")[2].split(" - Check: Guessed")[0] == (
        " from Bremen and Linz, through Hanover, Augsburg and Leipzig. It costs 1,706,000. "
        "- Worst single outage: Without Bremen, 61% of demand is met."
    )
    assert not any(
        term in said("default-noise", explain=True).lower() for term in ("hub rule", "working parts")
    )


def test_reinforcement_starts_from_a_network_that_misses_a_service_level():
    decision = decided("today-misses-service")
    assert (decision["cost"], decision["resilience"]) == (
        pytest.approx(306.37, abs=0.01),
        {"strike": pytest.approx(1, abs=1e-3)},
    )
    assert {"measure": "requirements_met", "before": 0, "after": 1} in decision["better"]


def test_reinforcement_chooses_which_product_to_stock():
    decision = decided("stock-wrong-product")
    assert decision["actions"][-1] == {"kind": "stock", "element": "X", "product": "dear", "amount": 5}
    assert decision["expected_total_cost"] == pytest.approx(74_430)


def test_two_halves_of_a_product_last_as_long_as_the_whole():
    whole, halves = (results_of("halves-lose-cover", file) for file in ("one.yaml", "c.yaml"))
    assert halves.designs[0].stock_by_product == {"A": pytest.approx({"u": 25, "v": 25})}
    lasting = [
        {
            one.elements[0].id: one.time_to_survive
            for one in each.weak_points[0].singles
            if not one.elements[0].to
        }
        for each in (whole, halves)
    ]
    assert lasting[1] == pytest.approx(lasting[0])


@pytest.mark.parametrize("order", ["AB", "BA"])
def test_equal_hubs_share_the_flow_that_their_cover_goes_by(order):
    hubs = [{"id": hub, "status": "open", "days_of_cover": 10 * (hub == "A")} for hub in order]
    lanes = [{"from": a, "to": b, "unit_cost": 1} for hub in order for a, b in (("S", hub), (hub, "X"))]
    network = hubweave.Network(
        span=365, suppliers=[{"id": "S"}], hubs=hubs, customers=[{"id": "X", "demand": 3650}], lanes=lanes
    )
    design = hubweave.design_basic(network)
    assert (design.cost, design.stock) == (pytest.approx(7300), pytest.approx({"A": 50}))


def test_one_campaign_has_one_measure_of_resilience():
    results = results_of("stock-lowers-resilience")
    assert [row.resilience for row in results.rows] == pytest.approx([0, 0.2 / 7])
    assert results.campaign.horizon.exact
    assert not results_of("headline-hides-loss").campaign.horizon.exact


@pytest.mark.parametrize("study", sorted(path.parent.name for path in STUDIES.glob("[hilnrstv]*/c.yaml")))
def test_the_answer_takes_about_a_hundred_words(study, capsys):
    show_results(results_of(study), Path("out"))
    assert len(capsys.readouterr().out.split("\n\n")[1].split()) <= 120
