"""What the answer says of plants, sizes, rules, gaps and best buys, on cases worked by hand."""

from dataclasses import replace

import pytest

from hubweave.model.design import Step
from hubweave.model.network import Network
from hubweave.output.answer.changes import step_text
from hubweave.output.answer.networks import network_assumptions
from hubweave.output.answer.view import NetworkView, views
from hubweave.output.answer.wording import level, percent
from hubweave.output.decision.record import decide
from tests.report import cases
from tests.report.test_findings import topics


def with_design(results, design, **fields):
    designs = (one.model_copy(update=fields) if one.id == design else one for one in results.designs)
    return replace(results, designs=tuple(designs))


def test_the_answer_names_plants_sizes_modes_and_service():
    said = topics(cases.every_feature())
    assert said["Cheapest design"].startswith(
        "The cheapest design costs 490. It opens 1 supplier (mill) and 1 hub (alder at size large) and uses 5 lanes "
        "(1 straight from supplier to customer; 1 by rail; 1 by road)."
    )
    assert "70% of demand within 120 miles (60% is required)" in said["Service"]
    assert "1 single-sourced customer is served on one lane" in said["Service"]
    assert decide(views(cases.every_feature())[0]).caveats == (
        "The column `toll` looks like a cost, and was not used.",
    )


def test_without_hubs_none_are_spoken_of():
    said = topics(cases.no_hubs())
    assert "It opens 2 suppliers (p0 and p9) and uses 3 lanes." in said["Cheapest design"]
    assert "hub" not in " ".join(said.values())


def test_the_assumptions_give_supply_and_each_legs_rule():
    bands = [{"up_to": 250, "unit_cost": 5}, {"unit_cost": 35}]
    rule = {"distance_unit": "miles", "transfer": False, "outbound": {"bands": bands}}
    rule["inbound"] = {"unit_cost_per_distance": 0.4, "circuity": 1.2}
    text = network_assumptions(cases.mixed().model_copy(update={"lanes": None, "lane_rule": rule}))
    assert text == (
        "Supply is unlimited at 1 supplier, and demand is 100 in all. ruin must stay closed. "
        "No lanes run between hubs. A lane from suppliers to hubs is 1.2 times as long as the straight line, unless "
        "its distance is given; it costs, for each mile, 0.4 for each unit carried. A lane from hubs to customers "
        "costs 5 for each unit carried up to 250 miles and 35 for each unit carried beyond that. "
        "Single sourcing is required for 1 customer. "
        "At least 60% of demand must arrive on a last lane within 120 miles."
    )


def test_a_step_names_suppliers_sizes_and_modes():
    changes = {"added_suppliers": ["kiln"], "removed_suppliers": ["mill"], "sizes": {"alder": "small"}}
    step = Step(**changes, removed_lanes=[("mill", "alder", "rail")], added_cost=1, gain=0)
    assert step_text(NetworkView(cases.every_feature(), "mixed"), step) == (
        "Open the supplier kiln; change the site alder to size small; close the supplier mill; "
        "drop the lane mill → alder by rail"
    )


def test_the_gap_is_a_share_of_the_cost_that_choices_can_change():
    results = with_design(
        cases.plain(), "valleys-basic-2", status="feasible", bound=240, unavoidable_cost=200
    )
    said = "up to 10 cheaper, which is 20% of the cost that choices can change"
    assert said in topics(results)["Cheapest design"]
    assert (
        decide(views(results)[0]).caveats[0].startswith("A design may exist that costs up to 10 (4%) less.")
    )


def test_a_proof_for_one_hub_count_is_no_proof_for_all():
    results = with_design(cases.plain(), "valleys-basic-2", status="feasible", cost=900, bound=100)
    results = with_design(results, "valleys-hyperconnected-2", cost=930)
    assert topics(results)["Cheapest design"].startswith("The cheapest design found costs")


@pytest.mark.parametrize(("bound", "concluded"), [(251, True), (250, False), (200, False)])
def test_no_conclusion_is_drawn_from_a_difference_that_the_gaps_could_explain(bound, concluded):
    text = topics(with_design(cases.plain(), "valleys-hyperconnected-2", bound=bound))["Hyperconnection"]
    assert ("costs 30 (12%) more" in text, "gaps could explain" in text) == (concluded, not concluded)


def test_the_hub_rule_is_named_where_it_binds():
    """The second hub is free to keep idle for 5; to trade, it needs two lanes for 100 each."""
    lanes = [("s", "a", 1), ("a", "c", 1), ("s", "b", 100), ("b", "c", 100)]
    network = Network(
        suppliers=[{"id": "s"}],
        hubs=[{"id": "a", "fixed_cost": 5}, {"id": "b", "fixed_cost": 5}],
        customers=[{"id": "c", "demand": 1}],
        lanes=[{"from": start, "to": end, "fixed_cost": cost} for start, end, cost in lanes],
    )
    ruled = cases.results_of(network, disruptions=[], design={"variants": ["basic"]})
    text = topics(ruled)["Hub rule"]
    assert f"2 hubs can be had for 12 instead of {ruled.designs[1].cost:g}." in text
    assert "`hub_rule: none`" in text
    lifted = cases.results_of(network, disruptions=[], design={"variants": ["basic"], "hub_rule": "none"})
    assert (lifted.designs[1].cost, "Hub rule" in topics(lifted)) == (12, False)


def test_counts_of_failures_are_explained_only_where_hub_counts_are_compared():
    assert "a larger design also loses more" in topics(cases.plain())["Numbers of failures"]
    counted = cases.results_of(cases.two_valleys(), disruptions=[{"target": "hubs", "count": 1}], runs=20)
    assert "each part of the large one is safer" in topics(counted)["Numbers of failures"]
    assert "Numbers of failures" not in topics(cases.no_hubs())


@pytest.mark.parametrize(
    ("contenders", "bound", "said"),
    [
        ((), 440, "the cheapest design is still the best buy, at 300 in all (95% interval 290 to 310)."),
        (
            ("valleys-basic-2", "valleys-basic-3"),
            440,
            "cannot tell it apart from the basic design with 3 hubs (320)",
        ),
        ((), 400, "gaps could explain its lead over the basic design with 3 hubs (320)"),
    ],
)
def test_a_best_buy_needs_both_the_runs_and_the_bounds(contenders, bound, said):
    results, totals = cases.plain(), {"valleys-basic-2": 300, "valleys-basic-3": 320}
    columns = {"expected_total_cost": 0, "expected_total_cost_low": -10, "expected_total_cost_high": 10}
    rows = tuple(
        row.model_copy(update={name: totals.get(row.design, 999) + off for name, off in columns.items()})
        for row in results.rows
    )
    verdict = {"lowest_expected_total_cost": "valleys-basic-2", "contenders": contenders}
    verdict["best_buy"] = None if contenders else "valleys-basic-2"
    results = replace(results, rows=rows, verdicts=(results.verdicts[0].model_copy(update=verdict),))
    results = with_design(results, "valleys-basic-3", cost=440, bound=bound)
    text = topics(results)["Expected total cost"]
    assert said in text
    assert (
        ("best buy" in text)
        == ("best buy" in said)
        == ("apart" not in " ".join(decide(views(results)[0]).caveats))
    )


def test_rare_events_stay_readable():
    values = [0.9999996, 0.99999999571, 0.00043, 0.9991, 0.95, 1 - 1e-16]
    assert list(map(level, values)) == ["0.9999996", "0.9999999957", "0.00043", "0.9991", "0.950", "1.000"]
    assert [percent(0.9999996), percent(1e-4)] == ["99.99996%", "0.01%"]
