"""The first study that a new user runs."""

from hubweave import read_campaign, run_campaign
from hubweave.example import write_example
from hubweave.output.answer.findings import findings


def test_the_example_is_little_work_and_ends_in_one_clear_move(tmp_path):
    campaign, notes = read_campaign(write_example(tmp_path))
    results = run_campaign(campaign)
    assert (notes, {design.status for design in results.designs}) == ((), {"optimal"})
    assert sum(row.runs for row in results.rows) <= 500
    answer = " ".join(findings(results, "france"))
    for words in ("open Avignon and close Orléans", "less than today", "Resilience rises", "the best buy"):
        assert words in answer
