"""`check`, `example` and `import`, as the real command."""

import subprocess
import sys

import pytest

from hubweave import Network, read_network
from hubweave.input.importers import import_ap, import_orlib
from tests.builders import network_of
from tests.input.files import PLACED, bare, refusal

ORLIB = "2 2\n 30 100.\n 40 200.\n 10\n 50. 70.\n 20\n 60. 40.\n"


def hubweave(*arguments):
    command = [sys.executable, "-m", "hubweave_cli", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=False)


def test_check_lists_the_columns_used_and_ignored(desk):
    folder = desk.folder(PLACED | {"customers": "Name,Lat,Long,Quantity,Owner\n\x1b[2JC1,49,2,1250,Sales\n"})
    done = hubweave("check", folder, "--verbose")
    assert (done.returncode, done.stderr) == (0, "")
    assert (
        "used: Name as id, Lat as lat, Long as lon, Quantity as demand?\n    ignored: Owner\n" in done.stdout
    )
    assert "1 customer, demand 1,250" in done.stdout
    printed = hubweave("check", folder, "--json").stdout
    assert "\x1b" not in printed
    assert Network.model_validate_json(printed) == bare(read_network(folder))


def test_check_promises_only_what_it_has_shown(tmp_path):
    """Each product fits one of the hub's sizes, but no size takes both."""
    sizes = [{"name": product, "capacity": {product: 5}} for product in "pq"]
    for hub, ending in (({}, ": all demand"), ({"sizes": sizes}, ". A run will show whether all demand")):
        network = network_of(
            {"s": {}},
            {"h": hub},
            {"c": {"demand": {"p": 1, "q": 1}}},
            {"s-h": {}, "h-c": {}},
            products=[{"id": "p"}, {"id": "q"}],
        )
        (path := tmp_path / "network.json").write_text(network.model_dump_json())
        assert hubweave("check", path).stdout.endswith(f"No problems found{ending} can be met.\n")


def test_check_shows_what_it_understood_of_tables_that_it_refuses(desk):
    done = hubweave(
        "check", desk.folder(PLACED | {"customers": "id,lat,lon,Bedarf\nC1,49,2,5\n", "lanes": ""})
    )
    assert done.returncode == 2
    assert "hubs       hubs          2  capacity 2,400, fixed cost 300" in done.stdout
    error, note = done.stderr.splitlines()
    assert note == "Note: --verbose shows 1 note on how the tables were read."
    assert error.startswith("error: ")
    assert "no column gives the demand" in error


def test_run_refuses_a_network_that_cannot_meet_demand_and_writes_nothing(desk):
    done = hubweave("run", desk.folder(PLACED), "--max-distance", 100, "--out", desk.root / "out")
    assert (done.returncode, done.stdout) == (2, "")
    assert "is 196 km away and the limit is 100" in done.stderr
    assert not (desk.root / "out").exists()


@pytest.mark.parametrize("flags", [(), ("--large",)], ids=["short", "large"])
def test_the_example_is_sound_and_edits_to_it_are_kept(tmp_path, flags):
    assert hubweave("example", tmp_path, *flags).returncode == 0
    checked = hubweave("check", tmp_path / "campaign.yaml")
    assert (checked.returncode, checked.stderr) == (0, "")
    (tmp_path / "campaign.yaml").write_text("mine")
    assert hubweave("example", tmp_path).returncode == 2
    assert (tmp_path / "campaign.yaml").read_text() == "mine"
    assert hubweave("example", tmp_path, "--force").returncode == 0
    assert "networks:" in (tmp_path / "campaign.yaml").read_text()


def test_import_orlib_gives_costs_for_each_unit(desk):
    out = desk.root / "two.json"
    assert (
        hubweave("import", "orlib", desk.folder({"cap.txt": ORLIB}) / "cap.txt", "--out", out).returncode == 0
    )
    network = read_network(out)
    assert (network.name, network.suppliers[0].supply) == ("two", 30)
    assert [(hub.capacity, hub.fixed_cost) for hub in network.hubs] == [(30, 100), (40, 200)]
    assert [lane.unit_cost for lane in network.lanes] == [0, 0, 5, 3, 7, 2]


def test_import_ap_sorts_nodes_from_west_to_east(desk):
    nodes = "6\n" + "".join(f"{x} 0\n" for x in (5, 4, 3, 2, 1, 0)) + "3 1 0 0 0 0\n" * 6
    folder = desk.folder({"6.3": nodes, "f.6": "1 2 3 4 5 6", "c.6": "10.9 " * 6})
    files = [folder / "6.3", "--costs", folder / "f.6", "--capacities", folder / "c.6"]
    assert hubweave("import", "ap", *files, "--out", folder / "ap.json").returncode == 0
    network = read_network(folder / "ap.json")
    assert [(supplier.id, supplier.supply) for supplier in network.suppliers] == [("n6", 24)]
    assert [(hub.fixed_cost, hub.capacity) for hub in network.hubs] == [(5, 10), (4, 10), (3, 10)]
    assert [(customer.id, customer.demand) for customer in network.customers] == [("n2", 6), ("n1", 18)]
    (folder / "c.6").write_text("1 2")
    assert "holds 2 numbers, not 6" in refusal(import_ap, *files[::2])


def test_a_word_among_the_numbers(desk):
    file = desk.folder({"cap.txt": ORLIB.replace("30", "plenty")}) / "cap.txt"
    assert "line 2: 'plenty' is not a number" in refusal(import_orlib, file)
