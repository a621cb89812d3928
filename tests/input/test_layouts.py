"""The shapes that tables come in, and the settings that say how to read them."""

import pytest

from hubweave import read_network
from tests.input.files import LISTED, NUMBERED, PLACED, bare, refusal

MATRIX = "From/To,007,NA,12,b\nKöln,1,2,,\n007,,,3,-\nNA,,,x,4\n"


@pytest.mark.parametrize(
    "changes",
    [
        {"customers": "Name\n12\nb\n", "demand": "Customer\tQuantity\nb\t300\n12\t1250\n"},
        {"customers": "sep=;\nid;demand\n12;1250\nid;demand\nb;300\n\nSource: the sales ledger\n"},
        {"customers": "id,demand\n,pallets\n12,1250\nb,300\n"},
        {"customers": ",demand\n12,1250\nb,300\n"},
        {"customers": ",id,demand\n0,12,1250\n1,b,300\n"},
        {"customers": None, "customers.xls": "id\tdemand\n12\t1250\nb\t300\n"},
        {"hubs": 'id,capacity\n="007",1500\nNA,900\n'},
        {"lanes": "Plant,DC,Rate\nKöln,007,1\nKöln,NA,2\n", "outbound": "DC,Store,Rate\n007,12,3\nna,B,4\n"},
        {"lanes": None, "rates": MATRIX},
        {"lanes": "Origin,Destination,Rate\nKöln,007,1\nKöln,NA,2\n", "rates": ",007,NA\n12,3,\nb,,4\n"},
        {
            "lanes": "from,to,rate\nKöln,007,1\nKöln,NA,2\n",
            "rates": ",12,b,Capacity\n007,3,,1500\nNA,,4,900\nDemand,1250,300,\n",
        },
    ],
    ids=range(11),
)
def test_other_layouts_give_the_same_network(desk, changes):
    assert desk.same(LISTED | changes, LISTED)


def test_clean_tables_need_no_remark(desk):
    assert desk.notes(LISTED) == desk.notes(PLACED) == ""


def test_one_table_with_a_type_column(desk):
    rows = "Type,Name,Lat,Lon,Quantity,Fixed\nPlant,S1,51.9,4.5,2000,\n"
    rows += "DC,H1,51.4,6.8,1500,100\nhub,H2,50.6,3.1,900,200\n"
    file = desk.folder({"net": rows + "STORE,C1,48.9,2.4,1250,\ncustomer,C2,50.8,4.4,300,\n"}) / "net.csv"
    assert bare(read_network(file)) == desk.network(PLACED)
    file.write_text(rows + "custmer,C1,48.9,2.4,1250,\n")
    assert "row 5, column 'Type': 'custmer' is no kind of node. Did you mean 'customer'?" in refusal(
        read_network, file
    )


def test_without_suppliers_the_hubs_are_the_sources(desk):
    reading = desk.read(PLACED | {"suppliers": None})
    assert reading.network.hubs_are_sources
    assert "the hubs are the sources" in reading.notes[0]


def test_columns_names_any_header(desk):
    tables = PLACED | {
        "hubs": "Lagerliste\nLager;Breite;Länge;2025;Miete\nH1;51,4;6,8;1.500;100\nH2;50,6;3,1;900;200\n"
    }
    assert "`columns: {hubs: {lat: HEADER, lon: HEADER}}`" in desk.refusal(tables)
    mapping = {"id": "Lager", "lat": "Breite", "lon": "länge", "capacity": 2025, "fixed_cost": "Miete"}
    assert desk.network(tables, columns={"hubs": mapping}) == desk.network(PLACED)


def test_null_ignores_a_column_and_values_fills_it(desk):
    ignoring = {"hubs": {"capacity": None}}
    reading = desk.read(PLACED, columns=ignoring)
    assert ([hub.capacity for hub in reading.network.hubs], reading.notes) == ([None, None], ())
    filled = desk.network(PLACED, columns=ignoring, values={"hubs": {"capacity": 70}})
    assert [hub.capacity for hub in filled.hubs] == [70, 70]


def test_values_fills_only_what_is_missing(desk):
    values = {"hubs": {"capacity": 70}, "lanes": {"fixed_cost": 5}}
    network = desk.network(LISTED | {"hubs": "id,capacity\n007,\nNA,900\n"}, values=values)
    assert [hub.capacity for hub in network.hubs] == [70, 900]
    assert {lane.fixed_cost for lane in network.lanes} == {5}
    assert "values.hubs.capacity: has no effect" in desk.notes(LISTED, values=values)


def test_tables_says_what_a_table_holds(desk):
    tables = LISTED | {
        "suppliers": None,
        "ports": "id,volume\nKöln,2000\n",
        "customers_old": "id,demand\nz,1\n",
    }
    stated = {"ports.csv": "suppliers", "Customers_old": "ignore"}
    assert desk.same(tables, LISTED, tables=stated)


def test_matrices_says_what_the_cells_hold(desk):
    tables = LISTED | {"lanes": MATRIX}
    assert "`matrices: {lanes: FIELD}`, where FIELD is unit_cost" in desk.refusal(tables)
    assert [lane.fixed_cost for lane in desk.network(tables, matrices={"lanes": "fixed_cost"}).lanes] == [
        1,
        2,
        3,
        4,
    ]


def test_distances_and_rates_are_joined_and_unpriced_lanes_are_not_free_by_accident(desk):
    tables = LISTED | {"distances": "from,to,km\nKöln,007,10\nKöln,NA,20\n007,12,30\nNA,b,40\n007,b,50\n"}
    assert "row 6: no table gives a cost for 1 lane, the first from '007' to 'b'" in desk.refusal(tables)
    for choice, more in (("drop", []), ("keep", [(50, 0)])):
        lanes = desk.network(tables, unpriced_lanes=choice).lanes
        assert [(lane.distance, lane.unit_cost) for lane in lanes] == [
            (10, 1),
            (20, 2),
            (30, 3),
            (40, 4),
            *more,
        ]


def test_shared_numbers_are_settled_from_the_other_lanes(desk):
    reading = desk.read(NUMBERED | {"lanes": "from,to,rate\n1,1,2\n1,2,3\n"})
    assert [(lane.origin, lane.destination) for lane in reading.network.lanes] == [
        ("1", "customer-1"),
        ("1", "customer-2"),
    ]
    assert any("read as running from hubs to customers, since" in note for note in reading.notes)


def test_shared_numbers_that_cannot_be_settled_need_lane_ends(desk):
    lanes = "from,to,rate\n1,1,2\n1,2,3\n"
    tables = NUMBERED | {"suppliers": "id,supply\n1,4000\n", "a": lanes, "b": lanes}
    assert "`lane_ends: {a: [hubs, customers]}`" in desk.refusal(tables)
    network = desk.network(tables, lane_ends={"a": ("suppliers", "hubs"), "b": ("hubs", "customers")})
    ends = [f"{lane.origin}>{lane.destination}" for lane in network.lanes]
    assert ends == ["supplier-1>1", "supplier-1>2", "1>customer-1", "1>customer-2"]


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("Failure probability (%)", "5", "0.5"),
        ("failure_probability", "5%", "0.5 %"),
        ("Probability", "0.05", "0.005"),
    ],
)
def test_probabilities_as_shares_or_percentages(desk, header, first, second):
    network = desk.network(LISTED | {"hubs": f"id,{header}\n007,{first}\nNA,{second}\n"})
    assert [hub.failure_probability for hub in network.hubs] == [0.05, 0.005]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"columns": {"hubs": {"capacity": "Capacty"}}},
            "there is no column 'Capacty'. Did you mean 'capacity'?",
        ),
        ({"columns": {"hubs": {"Pallets": "capacity"}}}, "'Pallets' is no field"),
        ({"tables": {"hub": "ignore"}}, "there is no table 'hub'. Did you mean 'hubs'?"),
        ({"values": {"hubs": {"unit_cost": "lots"}}}, "values.hubs.unit_cost: 'lots' is not a number"),
        ({"values": {"lanes": {"unit_cost": 1}}}, "there is no table of lanes"),
    ],
)
def test_a_setting_that_fits_nothing_is_refused(desk, options, message):
    assert message in desk.refusal(PLACED, **options)
