"""However a network's tables are saved, they give exactly the network that was written into them."""

import csv
import io
import json
import tempfile
from pathlib import Path

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from hubweave import Network, read_network
from hubweave.input.files.numbers import parse_angle, parse_number
from hubweave.input.writing import network_json
from tests.input.files import bare

IDS = [
    "007",
    "7",
    "NA",
    "NO",
    "null",
    "1e3",
    "12.0",
    "Köln",
    "Málaga Sur",
    "=1+1",
    "<b>",
    'Dock "A"',
    "a,b;c",
    "O'Hare",
]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
TABLE_NAMES = {
    "suppliers": ["suppliers", "Plants", "factories"],
    "hubs": ["hubs", "Warehouses", "DCs", "Facilities"],
    "customers": ["customers", "Stores"],
    "lanes": ["lanes", "Routes", "rates"],
}
HEADERS = {
    "suppliers": {"id": ["id", "Name", "Plant"], "supply": ["supply", "Production Capacity", "Quantity"]},
    "hubs": {
        "id": ["ID", "Warehouse ID", "DC", "Facility"],
        "capacity": ["capacity", "Throughput", "Throughput Capacity", "Production Capacity"],
        "fixed_cost": ["fixed_cost", "Fixed", "Fixed Cost"],
    },
    "customers": {"id": ["id", "Name", "Customer ID"], "demand": ["demand", "Demand Value", "Quantity"]},
    "lanes": {
        "from": ["from", "Origin", "Source"],
        "to": ["to", "Destination"],
        "unit_cost": ["unit_cost", "Rate"],
    },
}
POSITION = {"lat": ["Lat", "Latitude"], "lon": ["Lon", "Lng", "Long", "Longitude"]}
SEPARATORS = [("", "."), (",", "."), ("", ","), (".", ","), (" ", ","), ("\xa0", ","), ("'", ".")]


@st.composite
def networks(draw):
    ids = draw(st.permutations(IDS))
    amounts = st.integers(1, 10**10).map(lambda cents: cents / 100)

    def nodes(names, *fields):
        return [
            {
                "id": name,
                "lat": draw(st.integers(4700, 5200)) / 100,
                "lon": draw(st.integers(-300, 1500)) / 100,
            }
            | {field: draw(amounts) for field in fields}
            for name in names
        ]

    pairs = [(ids[0], hub) for hub in ids[1:4]] + [
        (hub, customer) for hub in ids[1:4] for customer in ids[4:7]
    ]
    return {
        "suppliers": nodes(ids[:1], "supply"),
        "hubs": nodes(ids[1:4], "capacity", "fixed_cost"),
        "customers": nodes(ids[4:7], "demand"),
        "lanes": [{"from": a, "to": b, "unit_cost": draw(amounts)} for a, b in pairs],
    }


def written(number, separators):
    return f"{number:,.2f}".translate({ord(","): separators[0], ord("."): separators[1]})


def saved_table(draw, kind, records):
    known = HEADERS[kind] | ({} if kind == "lanes" else POSITION)
    fields = draw(st.permutations(list(known)))
    case = draw(st.sampled_from([str, str.upper, str.lower]))
    separators = draw(st.sampled_from(SEPARATORS))
    money = draw(st.sampled_from(["{}", "${}", "{} €", "£ {}", "EUR {}"]))
    padding = draw(st.sampled_from(["{}", " {} "]))

    def cell(field, value):
        text = value if isinstance(value, str) else written(value, separators)
        return padding.format(money.format(text) if field.endswith("cost") else text)

    rows = [[padding.format(case(draw(st.sampled_from(known[field])))) for field in fields]]
    rows += [[cell(field, record[field]) for field in fields] for record in records]
    for empty in draw(st.lists(st.integers(0, len(fields)), max_size=2)):
        rows = [[*row[:empty], "", *row[empty:]] for row in rows]
    for empty in draw(st.lists(st.integers(0, len(rows)), max_size=2)):
        rows.insert(empty, draw(st.sampled_from([[], ["", ""]])))
    title = draw(st.sampled_from([[], [["Network study, 2nd draft"], []], [[kind.title()]]]))
    text = io.StringIO()
    dialect = {
        "delimiter": draw(st.sampled_from(",;\t")),
        "lineterminator": draw(st.sampled_from(["\n", "\r\n", "\r"])),
        "quoting": draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
    }
    csv.writer(text, **dialect).writerows(title + rows)
    return text.getvalue().encode(draw(st.sampled_from(ENCODINGS)))


@settings(max_examples=60)
@given(networks(), st.data())
def test_any_folder_of_tables_gives_exactly_its_network(network, data):
    with tempfile.TemporaryDirectory() as folder:
        for kind, records in network.items():
            name = data.draw(st.sampled_from(TABLE_NAMES[kind]))
            Path(folder, f"{name}.csv").write_bytes(saved_table(data.draw, kind, records))
        assert bare(read_network(folder, name="network")) == Network(**network)


@given(networks(), st.sampled_from(ENCODINGS), st.sampled_from(["json", "yaml", "own"]))
def test_json_and_yaml_in_any_encoding_give_exactly_their_network(network, encoding, form):
    text = {
        "json": json.dumps(network, ensure_ascii=False),
        "yaml": yaml.safe_dump(network, allow_unicode=True),
        "own": network_json(Network(**network)),
    }[form]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "network.yaml" if form == "yaml" else "network.json")
        file.write_bytes(text.replace("\n", "\r\n").encode(encoding))
        assert read_network(file) == Network(**network)


@given(st.integers(0, 10**12), st.sampled_from(SEPARATORS[:5]))
def test_grouped_numbers_read_back(cents, separators):
    assert parse_number(written(cents / 100, separators) + " €").value() == cents / 100


@pytest.mark.parametrize(
    ("text", "number"),
    [("(12.5)", -12.5), ("12.5-", -12.5), ("1,25,000", 125_000), ("1.5E+3", 1500), ("90,-", 90)],
)
def test_rarer_ways_to_write_a_number(text, number):
    assert parse_number(text).value() == number


@pytest.mark.parametrize("text", ["1,2,3", "5k", "10-20", "1.2.3", "about 5", "nan", "€", "2024-01-02"])
def test_other_text_is_no_number(text):
    assert parse_number(text) is None


def test_angles():
    assert parse_angle("52°30'36\"N", "ns").value() == pytest.approx(52.51)
    assert parse_angle("3,7° W", "ew").value() == -3.7
    assert parse_angle("3.7 W", "ns") is None
