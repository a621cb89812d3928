"""Each problem is reported with its place, value and remedy, and all of them at once."""

import json

import pytest

from hubweave import read_network
from tests.input.files import LISTED, PLACED, refusal

TINY = {
    "suppliers": [{"id": "s1", "x": 0, "y": 0, "supply": 100}],
    "hubs": [{"id": "h1", "x": 4, "y": 3, "capacity": 150}],
    "customers": [{"id": "c1", "x": 8, "y": 0, "demand": 100}],
    "lane_rule": {"max_distance": 6},
}
TEXT = json.dumps(TINY, indent=1)


def json_refusal(desk, text):
    return refusal(read_network, desk.folder({"net.json": text}) / "net.json")


def test_all_problems_of_tables_come_at_once(desk):
    lines = desk.refusal(
        LISTED
        | {
            "hubs": "id,capacity,status\n007,lots,\nNA,-1,opne\nNA,2,\n",
            "customers": f"id,demand\n12,\nb,1,250\n{'x' * 201},5\n",
            "lanes": "from,to,rate\nKoln,007,1\nKöln,b,1\n12,NA,1\nNA,b,1\nNA,b,2\n,b,1\n",
        }
    ).splitlines()
    expected = [
        "hubs.csv, row 2, column 'capacity': 'lots' is not a number",
        "hubs.csv, row 3, column 'capacity': -1 is negative",
        "hubs.csv, row 3, column 'status': 'opne' is no status. Did you mean 'open'?",
        "hubs.csv, row 4: the ID 'NA' is used twice",
        "customers.csv, row 2, column 'demand': '12' has no demand",
        "customers.csv, row 3: has 3 cells, but the header names 2. Put quotes",
        "customers.csv, row 4, column 'id': has too many characters",
        "lanes.csv, row 2, column 'from': 'Koln' is no supplier, hub or customer. Did you mean 'Köln'?",
        "lanes.csv, row 4: the lane runs from customer '12' to hub 'NA'. Swap its ends",
        "lanes.csv, row 6: the lane from 'NA' to 'b' is listed twice",
        "lanes.csv, row 7, column 'from': the lane's `from` is empty",
    ]
    assert [part for part in expected if not any(part in line for line in lines)] == []
    assert len(lines) == len(expected)


@pytest.mark.parametrize("customers", ['id,demand\n"12,1\n', "demand\n1\n2\n", None])
def test_a_table_that_cannot_be_read_does_not_hide_the_cells_of_the_others(desk, customers):
    tables = LISTED | {"hubs": "id,capacity\n007,lots\nNA,1\n", "customers": customers}
    first, second = desk.refusal(tables).splitlines()
    assert "customers" in first
    assert "hubs.csv, row 2, column 'capacity': 'lots' is not a number" in second


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"customers": 'id,Where,demand\nC1,"49, 2",1\nC2,"50, 4",3\n'},
            "coordinates (not understood: 'Where')",
        ),
        (
            {"customers": "id,lat,lon,2024,2025\nC1,49,2,1,2\n"},
            "has a column for each period ('2024' and '2025')",
        ),
        ({"customers": "id,lat,lon,Demand,demand\nC1,49,2,1,2\n"}, "could each be the demand"),
        ({"customers": 'id,lat,lon,demand\n"C1,49,2,1\n'}, "row 2: a cell that starts with a quote"),
        ({"customers": "id,lat,lon,demand\nC1,49,2,\x1b[2J\n"}, r"'\x1b[2J' is not a number"),
        ({"customers": "id,lat,lon\n007,49,2\n", "demand": "id,demand\n007,1\n7,1\n"}, "Did you mean '007'?"),
        ({"customers": None}, "there are no customers"),
        ({"customers": None, "customers.xls": "<html><table>"}, "is a web page or XML"),
        ({"hubs": "id,lat,lon,Cost\nH1,51,6,9\n"}, "'Cost' could be a fixed cost or a cost for each unit"),
        ({"hubs": "id,lat,lon,fixed\nH1,51,6,$9\nH2,51,5,€9\n"}, "'€9' is not in the same unit as '$9'"),
        ({"hubs": "id,lat,lon,capacity\nH1,51,6,80%\n"}, "'80%' is a percentage"),
        (
            {"rates": ",H1,C1\nS1,1,\nH1,,dear\n"},
            "row 3, column 'C1': 'dear' is not a number. Put a number there, or leave it empty for no lane",
        ),
    ],
)
def test_one_slip_gives_one_problem(desk, changes, message):
    (line,) = desk.refusal(PLACED | changes).splitlines()
    assert message in line


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TEXT.replace("150", "NaN"), "line 15, hubs[0].capacity: nan is not allowed here"),
        (TEXT.replace("150", "true"), "expected a number, not true or false"),
        (TEXT.replace("150", '"1,250"'), "'1,250' is not a number"),
        (TEXT.replace("150", '150, "capacity": 1'), "the key 'capacity' is given twice for 'h1'"),
        (TEXT.replace("150", "150,"), "broken JSON"),
        (TEXT.replace('"y": 3', '"lat": 3'), "'h1' has x and lat, where other nodes have x and y"),
        ("", "is empty"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=range(8),
)
def test_bad_json(desk, text, message):
    assert message in json_refusal(desk, text)


def test_all_problems_of_a_json_file_come_at_once(desk):
    text = TEXT.replace('"demand"', '"demnd"').replace('"c1"', '"h1"').replace(": 6", ": -6")
    misspelt, negative, repeated = json_refusal(desk, text).splitlines()
    assert "unknown key 'demnd'. Did you mean 'demand'?" in misspelt
    assert "lane_rule.max_distance: -6 is negative" in negative
    assert "customers[0]: the ID 'h1' is used twice" in repeated


def test_a_missing_file_suggests_its_neighbour(desk):
    assert "Did you mean 'net'?" in refusal(read_network, desk.folder(PLACED).with_name("nett"))


def test_one_stray_byte_in_utf_8_is_located(desk):
    folder = desk.folder(LISTED)
    (folder / "hubs.csv").write_bytes("id\nPoznań\nŁódź\n".encode() + "Liège\n".encode("cp1252"))
    assert "hubs.csv, line 4: the file is UTF-8, but 'Li\ufffdge' is in another" in refusal(
        read_network, folder
    )
