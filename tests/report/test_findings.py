import subprocess
import sys
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hubweave.model.design import Step
from hubweave.model.disruption import Disruption
from hubweave.model.figures import SummaryRow
from hubweave.output.answer.assumptions import disruption_text
from hubweave.output.answer.changes import step_text
from hubweave.output.answer.findings import findings, findings_by_topic
from hubweave.output.answer.view import NetworkView
from hubweave.output.answer.wording import amount, level, percent
from hubweave.output.decision.record import decisions
from hubweave.running.ranking import rank
from hubweave.text import listing
from tests.report import cases


def topics(results):
    return findings_by_topic(NetworkView(results, results.campaign.networks[0].name))


def with_rows(results, design, disruption, **figures):
    rows = [
        row.model_copy(update=figures) if (row.design, row.disruption) == (design, disruption) else row
        for row in results.rows
    ]
    return replace(results, rows=tuple(rows))


def test_the_answer_for_a_network_worked_out_by_hand():
    cheapest, _, linked, weakest, *_ = findings(cases.plain(), "valleys")
    assert cheapest.startswith(
        "The cheapest design costs 250. It opens 2 hubs (west and east) and uses 5 lanes."
    )
    assert "takes 2 more lanes and costs 30 (12%) more." in linked
    assert "It makes no difference in any run when hubs fail or when suppliers fail." in linked
    assert "30% of demand can be met, and ann and bob are cut off entirely" in weakest


@pytest.mark.parametrize(
    ("gain", "low", "high", "said"),
    [
        (0.02, 0.01, 0.03, "It raises resilience by 0.020 (95% interval 0.010 to 0.030) when lanes fail."),
        (-0.02, -0.03, -0.01, "It lowers resilience by 0.020 (95% interval 0.010 to 0.030) when lanes fail."),
        (0.02, 0.02, 0.02, "It raises resilience by 0.020 when lanes fail."),
        (0.02, 0.0199, 0.0201, "It raises resilience by 0.020 when lanes fail."),
        (0.02, -0.001, 0.041, "The runs show no clear difference when lanes fail."),
        (0.02, 0.0, 0.04, "The runs show no clear difference when lanes fail."),
        (0.02, None, None, "The runs show no clear difference when lanes fail."),
        (2e-16, 1e-16, 3e-16, "It makes no difference in any run when lanes fail."),
    ],
)
def test_a_gain_is_claimed_only_where_its_paired_interval_excludes_zero(gain, low, high, said):
    results = cases.plain()
    results = replace(results, rows=tuple(row for row in results.rows if row.disruption == "lanes"))
    results = with_rows(results, "valleys-hyperconnected-2", "lanes", gain=gain, gain_low=low, gain_high=high)
    assert topics(results)["Hyperconnection"].endswith(f"more. {said}")


def test_where_the_cheapest_cannot_be_hyperconnected_the_next_that_can_is_priced():
    results = cases.plain()
    failure = {"status": "infeasible", "cost": None, "lanes": (), "reason": "mine cannot reach cyd"}
    designs = [
        one.model_copy(update=failure) if one.id == "valleys-hyperconnected-2" else one
        for one in results.designs
    ]
    text = topics(replace(results, designs=tuple(designs)))["Hyperconnection"]
    assert text.startswith("The cheapest design cannot be hyperconnected: mine cannot reach cyd.")
    assert "basic design with 3 hubs" in text


def test_a_list_of_hub_counts_is_answered_count_by_count():
    results = cases.results_of(cases.two_valleys(), design={"hubs": [2, 3, 9]}, runs=20)
    text, shortlist = topics(results)["Number of hubs"], NetworkView(results, "valleys").shortlist
    assert [design.id for design, roles in shortlist if "Cheapest with 3 hubs" in roles] == [
        "valleys-basic-3"
    ]
    assert text.startswith("The best with 3 hubs opens west, east and spare, and costs ")
    assert "No design with 9 hubs is possible" in text
    assert "2 hubs" not in text


def test_a_reinforced_design_that_undercuts_the_listed_counts_does_not_become_the_baseline():
    reinforce = {"against": "hubs", "budget": 1.5, "time_limit": 2}
    results = cases.results_of(
        cases.two_valleys(), design={"hubs": [2], "reinforce": reinforce}, count_among="all"
    )
    *others, best = results.designs
    results = replace(results, designs=(*others, best.model_copy(update={"cost": 200})))
    said = topics(results)
    assert "cheapest design costs 250. It opens 2 hubs" in said["Cheapest design"]
    assert "costs 50 (20%) less than the cheapest design" in said["Reinforcement"]
    assert "It opens 3 hubs: the listed hub counts do not bind reinforcement." in said["Reinforcement"]
    rows = [
        SummaryRow(**row.model_dump(include=set(SummaryRow.model_fields)))
        for row in with_rows(results, best.id, "hubs", cost=200).rows
    ]
    assert rank(results.campaign, "valleys", rows)[1].cheapest == "valleys-basic-2"


@pytest.mark.parametrize("back", [3, 60])
def test_an_expected_total_cost_that_the_horizon_cuts_short_says_so(back):
    fire = {"name": "fire", "rate": 1, "events": [{"supplier": "mine", "recovery_time": back}]}
    results = cases.results_of(
        cases.two_valleys(), shortage_cost=1, disruptions=[fire], design={"hubs": "optimal"}
    )
    caveat = "Outages last 60 days under “fire”, but only the first 7 days count."
    assert (caveat in " ".join(decisions(results)[0].caveats)) == (back > 7)


@pytest.mark.parametrize(("low", "named"), [(0.1, False), (0.98, True)])
def test_a_design_is_shortlisted_as_most_resilient_only_where_the_runs_show_it(low, named):
    figures = {"resilience": 0.99, "resilience_low": low}
    view = NetworkView(with_rows(cases.plain(), "valleys-basic-3", "lanes", **figures), "valleys")
    assert ("valleys-basic-3" in [design.id for design, _ in view.shortlist]) == named


def test_hyperconnection_that_adds_no_lane_is_not_shortlisted():
    view = NetworkView(cases.hubs_as_sources(), "depots")
    assert {design.variant for design, _ in view.shortlist} == {"basic"}


def test_an_unproven_design_is_not_called_the_cheapest():
    results = cases.plain()
    unproven = results.designs[0].model_copy(update={"status": "feasible", "bound": 240})
    text = topics(replace(results, designs=(unproven, *results.designs[1:])))["Cheapest design"]
    assert text.startswith("The cheapest design found costs 250.")
    assert "up to 10 cheaper, which is " in text


def test_reinforcement_target_and_expected_total_cost_are_answered():
    results = cases.full()
    said, verdict = topics(results), results.verdicts[0]
    rows = {row.design: row for row in results.rows if row.disruption == "lanes"}
    best = max(row.resilience for row in rows.values() if row.variant == "reinforced")
    assert "budget of 150% above the cheapest design" in said["Reinforcement"]
    assert f"resilience of {level(best)} when lanes fail" in said["Reinforcement"]
    assert "is reached" in said["Target"]
    assert f"with {level(rows[verdict.cheapest_reaching_target].resilience)}" in said["Target"]
    assert amount(min(row.expected_total_cost for row in rows.values())) in said["Expected total cost"]


def test_a_missed_target_and_a_doubtful_one_are_said_to_be_so():
    results = cases.full()
    verdict = results.verdicts[0]
    missed = replace(results, verdicts=(verdict.model_copy(update={"cheapest_reaching_target": None}),))
    assert topics(missed)["Target"].startswith("No design found reaches the target resilience of 0.88")
    for low, doubtful in ((0.879, True), (0.881, False)):
        changed = with_rows(results, verdict.cheapest_reaching_target, "lanes", resilience_low=low)
        assert ("sampling error" in topics(changed)["Target"]) == doubtful


def test_missing_parts_are_not_spoken_of():
    assert topics(cases.unfinished("solutions")) == {}
    assert decisions(cases.unfinished("solutions"))[0].caveats == ("No design was found: the time ran out.",)
    assert list(topics(cases.unfinished("rows"))) == ["Cheapest design", "Hub rule", "Hyperconnection"]
    assert "resilience" not in " ".join(topics(cases.unfinished("disruptions")).values())
    assert "raises" not in topics(cases.unfinished("basic rows"))["Hyperconnection"]


def test_names_cannot_steer_a_terminal():
    results = cases.hostile()
    view = NetworkView(results, cases.HOSTILE[2])
    assert view.label(cases.HOSTILE[7]) == r"http://example.invalid/\x1b[31m"
    assert "".join(findings(results, cases.HOSTILE[2])).isprintable()


def test_a_step_is_put_in_a_planners_words():
    step = Step(
        added_hubs=["spare"],
        added_lanes=[("mine", "spare"), ("spare", "ann")],
        removed_lanes=[("west", "ann")],
        added_cost=1,
        gain=0.1,
    )
    assert step_text(NetworkView(cases.plain(), "valleys"), step) == (
        "Open the hub spare; add the lanes mine → spare and spare → ann; drop the lane west → ann"
    )


@pytest.mark.parametrize(
    ("fields", "said"),
    [
        ({"target": "hubs"}, "Recovery time: lognormal (mean 5, sd 2)."),
        (
            {"target": "lanes", "count": [3, 4], "loss": 0.5},
            "Hits 3 or 4 of the design's lanes. Share of capacity lost: 0.5.",
        ),
        ({"target": ["hubs", "lanes"], "count": 1}, "Each kind has a number of its own."),
        ({"target": "hubs", "probability": "network"}, "Recovery time: from the network."),
        ({"target": "customers", "probability": 0.2, "rate": 2}, "with a 20% probability. Extra demand"),
        ({"region": {"radius": 50, "lat": 1, "lon": 2}}, "radius of 50 round latitude 1, longitude 2."),
        ({"events": [{"customer": "c", "surge": 0.3, "recovery_time": 2}]}, "customer c needs 30% more"),
    ],
)
def test_every_kind_of_disruption_is_described(fields, said):
    assert said in disruption_text(Disruption(**fields))


@given(st.floats(1e-6, 1 - 1e-6))
def test_rounding_never_turns_some_into_none_or_all(share):
    assert 0 < float(level(share)) < 1
    assert 0 < float(percent(share).removesuffix("%")) < 100
    assert float(amount(share)) == pytest.approx(share, rel=1e-3)


def test_long_lists_are_cut_short():
    assert [listing("abcdef"[:size], most=4) for size in (1, 2, 4, 6)] == [
        "a",
        "a and b",
        "a, b, c and d",
        "a, b, c and 3 more",
    ]


def test_importing_the_writers_loads_nothing_heavy():
    code = (
        "import sys, hubweave.output.answer.findings, hubweave.output.report.page, hubweave.output.workbook;"
        "print(*{'jinja2', 'xlsxwriter', 'numba', 'scipy', 'pyarrow', 'pyomo'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout.strip() == b""
