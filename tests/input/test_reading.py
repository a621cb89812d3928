import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hubweave.campaign.reading import Flags, read_campaign
from hubweave.errors import InputError
from hubweave.example import write_example
from hubweave.network.importers import import_ap
from hubweave.network.reading import read_network
from hubweave.reading.numbers import parse_number
from tests.shared_data import SHARED, needs_shared

TABLES = {
    "suppliers": "id,supply\nKöln,2000\n",
    "hubs": "id,capacity\n007,1500\nNA,900\n",
    "customers": "id,demand\n12,1250\nb,300\n",
    "lanes": "from,to,unit_cost\nKöln,007,1\nKöln,NA,2\n007,12,3\nNA,b,4\n",
}


def read(folder, encoding="utf-8", options=None, **changes):
    for name, text in (TABLES | changes).items():
        (folder / f"{name}.csv").write_bytes(text.encode(encoding))
    return read_network(folder, **options or {})


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "changes",
    [
        {
            "customers": "Our customers\r\n\r\nCustomer ID;Demand Value\r\n 12 ;1.250,0\r\nb;300\r\nTotal;1550\r\n"
        },
        {"customers": "Name\n12\nb\n", "demand": "Customer\tQuantity\nb\t300\n12\t1250\n"},
        {"lanes": "Origin,Destination,Rate\nKöln,007,€1\nKöln,NA,€2\n", "rates": ",12,b\n007,3,\nNA,,4\n"},
    ],
)
def test_files_as_people_save_them_give_the_same_network(tmp_path, encoding, changes):
    clean = read(tmp_path)
    assert [hub.id for hub in clean.hubs] == ["007", "NA"]
    assert read(tmp_path, encoding, **changes) == clean


def test_a_workbook_gives_the_same_network(tmp_path):
    book = openpyxl.Workbook()
    for name, text in TABLES.items():
        sheet = book.create_sheet(name.title())
        for line in text.splitlines():
            sheet.append(
                [int(cell) if cell.isdigit() and cell != "007" else cell for cell in line.split(",")]
            )
    clean = read(tmp_path)
    book.save(tmp_path / "book.xlsx")
    assert read_network(tmp_path / "book.xlsx", name=clean.name) == clean


def test_an_ambiguous_number_needs_its_setting(tmp_path):
    customers = 'id,demand\n12,"1,250"\nb,300\n'
    with pytest.raises(InputError, match=r"row 2.*could be 1250 or 1\.25.*decimal"):
        read(tmp_path, customers=customers)
    assert read(tmp_path, options={"decimal": "point"}, customers=customers).customers[0].demand == 1250


def test_all_problems_come_at_once(tmp_path):
    with pytest.raises(InputError) as error:
        read(tmp_path, hubs="id,capacity\n007,lots\nNA,1\nNA,2\n", lanes="from,to\nKoln,007\nKöln,b\n")
    for part in ("'lots' is not a number", "'NA' is used twice", "Did you mean 'Köln'?", "to customer 'b'"):
        assert part in str(error.value)


def test_swapped_coordinates_are_settled(tmp_path):
    network = read(tmp_path, hubs="id,lat,lon\n007,-118,34\nNA,-96,33\n")
    assert (network.hubs[0].lat, network.hubs[0].lon) == (34, -118)


@given(st.integers(0, 10**12))
def test_grouped_numbers_read_back(cents):
    text = f"{cents / 100:,.2f}"
    for written in (f"${text}", text.translate(str.maketrans(",.", ".,")) + " €"):
        assert parse_number(written).value() == cents / 100


def test_flags_override_the_example_and_are_named_in_errors(tmp_path):
    file = write_example(tmp_path)
    campaign, _ = read_campaign([file], Flags(runs="7", hubs="4,6", disrupt="hubs"))
    assert (campaign.runs, campaign.design.hubs, campaign.design.reinforce) == (7, (4, 6), None)
    with pytest.raises(InputError, match="--runs: 'many'"):
        read_campaign([file], Flags(runs="many"))
    with pytest.raises(InputError, match=r"nearest hub.* km away and the limit is 300"):
        read_campaign([file], Flags(max_distance=300))


def test_yaml_aliases_cannot_explode(tmp_path):
    lines = ["a0: &a0 [1]"] + [f"a{i}: &a{i} [{f'*a{i - 1},' * 9}]" for i in range(1, 12)]
    (tmp_path / "c.yaml").write_text("\n".join(lines))
    with pytest.raises(InputError, match="aliases"):
        read_campaign([tmp_path / "c.yaml"])


@needs_shared
def test_shared_data():
    ap = SHARED / "data/ap"
    imported = import_ap(ap / "20.3", ap / "FcostL.20", ap / "CapT.20", name="ap20-LT")
    assert imported == read_network(SHARED / "networks/paper/ap20-LT.json")
    network = read_network(SHARED / "data/us_warehouses")
    assert (network.lanes[0].destination, network.lanes[0].unit_cost) == ("customer-1", 0.00374)
    with pytest.raises(InputError, match="needs 223, but at most 155"):
        read_campaign([SHARED / "networks/infeasible/ap50-LT.json"])
