"""The first study that a new user runs."""

from hubweave import decisions, read_campaign, run_campaign
from hubweave.example import write_example


def test_the_example_is_little_work_and_ends_in_one_clear_move(tmp_path):
    campaign, notes = read_campaign(write_example(tmp_path))
    results = run_campaign(campaign)
    assert (notes, {design.status for design in results.designs}) == ((), {"optimal"})
    assert sum(row.runs for row in results.rows) <= 500
    (decision,) = decisions(results)
    assert [(one.kind, one.element) for one in decision.actions] == [
        ("open", "Avignon"),
        ("close", "Orléans"),
    ]
    assert {"cost", "resilience"} <= {one.measure for one in decision.better}
    assert (decision.chosen_for, decision.caveats) == ("total_cost", ())
