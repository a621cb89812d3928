import json

import pytest

from hubweave import read_campaign, read_network
from hubweave.limits import MAX_FILE_BYTES, MAX_NODES
from tests.input.files import LISTED, refusal


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "net.json").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    assert "is larger than 200 MB" in refusal(read_network, tmp_path / "net.json")


def test_too_many_nodes(desk):
    customers = "id,demand\n" + "".join(f"c{number},1\n" for number in range(MAX_NODES))
    assert "has 130,003 nodes, and the limit is 130,000" in desk.refusal(LISTED | {"customers": customers})


def test_too_many_lanes_are_refused_by_their_table(desk, monkeypatch):
    monkeypatch.setattr("hubweave.input.checks.network.MAX_LANES", 3)
    assert "lanes.csv: has 4 lanes, and the limit is 3" in desk.refusal(LISTED)


def test_a_rule_that_makes_too_many_lanes(tmp_path):
    hubs = [{"id": f"h{number}", "x": number, "y": 0} for number in range(1_100)]
    network = {
        "hubs_are_sources": True,
        "hubs": hubs,
        "customers": [{"id": "c", "x": 0, "y": 1, "demand": 1}],
    }
    (tmp_path / "net.json").write_text(json.dumps(network))
    assert "more than 1,000,000 lanes" in refusal(read_campaign, tmp_path / "net.json")


def test_too_many_runs_and_periods(desk):
    runs, periods = refusal(desk.campaign, "runs: 1e9\nhorizon: {periods: 5000}").splitlines()
    assert runs.endswith("at most 100,000,000.")
    assert periods.endswith("at most 1,000.")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "a0: &a0 [1]\n" + "".join(f"a{i}: &a{i} [{f'*a{i - 1},' * 9}]\n" for i in range(1, 12)),
            "aliases stand for more",
        ),
        ("a: &a [*a]", "the alias '*a' refers to nothing above it"),
        ("a: " + "[" * 99 + "]" * 99, "nested more than 30 deep"),
        ("a: !!python/name:os.getcwd x", "is not supported"),
    ],
    ids=["aliases", "cycle", "depth", "tag"],
)
def test_yaml_stays_small_and_plain(desk, text, message):
    assert message in refusal(desk.campaign, text)


def test_ordinary_aliases_work(desk):
    campaign, _ = desk.campaign(
        "disruptions:\n- &one {target: hubs, count: 1}\n- {<<: *one, name: two, count: 2}"
    )
    assert [(each.name, each.target, each.count) for each in campaign.disruptions] == [
        ("hubs", "hubs", (1,)),
        ("two", "hubs", (2,)),
    ]
