"""Plants, sizes, modes, direct lanes and single sourcing, in the shapes that tables give them."""

import json

import pytest

from hubweave import Network, read_campaign, read_network
from hubweave.graph.building import graph_of
from hubweave.input.describing import describe
from hubweave.input.networks import inspect_network
from hubweave.input.writing import network_json
from tests.input.files import LISTED, PLACED, bare, workbook_of

TABLES = {
    "suppliers": "id,supply,fixed_cost,unit_cost,status\nMill,900,4000,2.5,open\nKiln,,10,3,consider\n",
    "hubs": "id,size,capacity,fixed_cost\nAlder,small,300,500\nAlder,large,900,1100\nBirch,,200,50\n",
    "customers": "id,demand,single_source\nFenby,80,yes\nGarth,20,no\n",
    "lanes": "from,to,mode,unit_cost,unit_cost_per_distance,distance\nMill,Alder,rail,1,,240\n"
    "Mill,Alder,road,,0.01,240\nKiln,Birch,,2,,30\nMill,Fenby,,9,,310\nAlder,Garth,,3,,50\n",
}
SIZES = [
    {"name": "small", "capacity": 300, "fixed_cost": 500},
    {"name": "large", "capacity": 900, "fixed_cost": 1100},
]
NETWORK = Network(
    name="net",
    suppliers=[
        {"id": "Mill", "supply": 900, "fixed_cost": 4000, "unit_cost": 2.5, "status": "open"},
        {"id": "Kiln", "fixed_cost": 10, "unit_cost": 3},
    ],
    hubs=[{"id": "Alder", "sizes": SIZES}, {"id": "Birch", "capacity": 200, "fixed_cost": 50}],
    customers=[{"id": "Fenby", "demand": 80, "single_source": True}, {"id": "Garth", "demand": 20}],
    lanes=[
        {"from": "Mill", "to": "Alder", "mode": "rail", "unit_cost": 1, "distance": 240},
        {"from": "Mill", "to": "Alder", "mode": "road", "unit_cost_per_distance": 0.01, "distance": 240},
        {"from": "Kiln", "to": "Birch", "unit_cost": 2, "distance": 30},
        {"from": "Mill", "to": "Fenby", "unit_cost": 9, "distance": 310},
        {"from": "Alder", "to": "Garth", "unit_cost": 3, "distance": 50},
    ],
)
OWN = "id,capacity,fixed_cost\nAlder,,\nBirch,200,50\n"
DISTANCES = "from,to,km\nMill,Alder,240\nKiln,Birch,30\nMill,Fenby,310\nAlder,Garth,50\n"
OTHER_RATES = "Kiln,Birch,,2,per unit\nMill,Fenby,,9,EA\nAlder,Garth,,3,\n"


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"hubs": OWN, "sizes": "Site,Size,Capacity,Fixed Cost\nAlder,small,300,500\nAlder,large,900,1100\n"},
        {
            "hubs": OWN,
            "hub_sizes": "hub,name,capacity,fixed_cost\nAlder,small,300,500\nAlder,large,900,1100\n",
        },
        {
            "hubs": "DC,Capacity,Fixed Cost,Capacity (small),Cost (small),Capacity (large),Cost (large)\n"
            "Alder,,,300,500,900,1100\nBirch,200,50,,,,\n"
        },
        {
            "hubs": "id,capacity,fixed_cost,small_capacity,large_capacity,fixed_cost_small,fixed_cost_large\n"
            "Alder,,,300,900,500,1100\nBirch,200,50,,,,\n"
        },
        {
            "suppliers": None,
            "plants": "Plant,Capacity,Status\nMill,900,Open\nKiln,unlimited,Candidate\n",
            "costs": "ID,Cost to open,Production cost per ton\nMill,4000,2.5\nKiln,10,3\n",
        },
        {
            "hubs": OWN,
            "capacity": "DC,small,large\nAlder,300,900\n",
            "fixed_costs": "DC,large,small\nAlder,1100,500\n",
        },
        {
            "hubs": "DC,Option,Capacity,Annual cost\nAlder,small,300,500\nAlder,large,900,1100\nBirch,,200,50\n"
        },
        {"customers": "Customer,Demand,Single Sourcing?\nFenby,80,x\nGarth,20,\n"},
        {
            "distances": DISTANCES,
            "lanes": "From,To,Transport Mode,Rate,Rate Unit\nMill,Alder,rail,1,EUR/t\nMill,Alder,road,0.01,EUR/tkm\n"
            + OTHER_RATES,
        },
    ],
    ids=range(10),
)
def test_each_layout_gives_the_network(desk, changes):
    assert bare(desk.network(TABLES | changes)) == NETWORK


def test_the_json_form_reads_back(desk):
    rule = {
        "distance_unit": "miles",
        "transfer": False,
        "direct": {},
        "outbound": {"bands": [{"unit_cost": 5}]},
    }
    reading = desk.read(TABLES, lane_rule=rule, service_levels=[{"within": 320, "share": 0.9}])
    text = network_json(reading.network)
    assert read_network(desk.folder({"net.json": text}) / "net.json") == reading.network
    assert json.loads(text)["hubs"][0] == {"id": "Alder", "sizes": SIZES}
    assert list(describe(reading))[1:10] == [
        "  2 suppliers (1 open), supply unlimited",
        "  2 hubs (1 with sizes), capacity up to 1,100",
        "  2 customers (1 single-sourced), demand 100",
        "  5 lanes listed (1 direct), some by rail or road, 5 usable",
        "    inbound: no cost by rule",
        "    transfer: left out",
        "    outbound: 1 band of cost",
        "    direct: no cost by rule",
        "  at least 90% of demand within 320",
    ]


def test_repeated_rows_are_sizes_only_if_the_larger_costs_more(desk):
    hubs = "id,capacity,fixed_cost\nAlder,300,500\nAlder,900,%s\nBirch,200,50\n"
    assert [size.name for size in desk.network(TABLES | {"hubs": hubs % 1100}).hubs[0].sizes] == [
        "300",
        "900",
    ]
    assert "'Alder' is used twice" in desk.refusal(TABLES | {"hubs": hubs % 500})


def test_a_table_of_sizes_may_serve_suppliers_and_hubs_or_name_no_site(desk):
    both = "id,size,capacity,fixed_cost\nKöln,a,5,6\nKöln,b,7,8\nNA,c,1,2\n"
    network = desk.network(LISTED | {"sizes": both})
    assert [[size.capacity for size in site.sizes] for site in network.sites] == [[5, 7], [], [1]]
    network = desk.network(LISTED | {"sizes": "name,capacity,fixed_cost\nsmall,300,500\nlarge,900,1100\n"})
    assert [hub.sizes for hub in network.hubs] == [NETWORK.hubs[0].sizes] * 2


def test_years_are_no_sizes(desk):
    hubs = "id,Capacity 2024,Fixed Cost 2024,Capacity 2025,Fixed Cost 2025\n007,1,2,3,4\nNA,1,2,3,4\n"
    network = desk.network(LISTED | {"hubs": hubs})
    assert not network.hubs[0].sizes
    assert "'Capacity 2024', 'Fixed Cost 2024'" in network.caveats[0]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"hubs": TABLES["hubs"].replace("900", "-9")}, "row 3, column 'capacity': -9 is negative"),
        ({"hubs": TABLES["hubs"].replace("large", "small")}, "needs a name of its own"),
        ({"lanes": "from,to,rate\nMill,Alder,1\nMill,Alder,2\n"}, "give each a `mode`"),
        ({"lanes": "from,to,rate,unit\nMill,Alder,1,per truck mile\n", "d": DISTANCES}, "not for one unit"),
    ],
)
def test_a_slip_in_them_is_located(desk, changes, message):
    assert message in desk.refusal(TABLES | changes)


def test_tables_called_after_modes_give_parallel_lanes(desk):
    rates = LISTED["lanes"]
    network = desk.network(LISTED | {"lanes": None, "road_rates": rates, "rail_rates": rates})
    assert [lane.mode for lane in network.lanes] == ["rail"] * 4 + ["road"] * 4


@pytest.mark.parametrize(
    ("lanes", "cost"),
    [
        ("Miles,$/ton-mile\nKöln,007,100,2", 200),
        ("Distance (km),Cost per mile\nKöln,007,160.9344,2", 200),
        ("Distance,Distance UOM,Rate,Rate UOM\nKöln,007,100,MI,2,EA-KM", 321.8688),
        ("km,Rate (ton-km)\nKöln,007,100,2", 200),
        ("Distance,Unit,Rate\nKöln,007,100,km,2", 2),
        ("km,Rate per km,Rate\nKöln,007,100,2,200", 200),
        ("km,Rate per km,Rate\nKöln,007,100,2,5", 205),
    ],
)
def test_rates_by_distance(desk, lanes, cost):
    graph = graph_of(desk.network(LISTED | {"lanes": f"From,To,{lanes}\n"}))
    assert graph.lane_unit_cost.tolist() == [pytest.approx(cost)]


def test_a_network_needs_no_hubs(desk):
    campaign, notes = desk.campaign("", PLACED | {"hubs": None})
    assert [disruption.name for disruption in campaign.disruptions] == ["suppliers", "lanes"]
    assert len(graph_of(campaign.networks[0]).tail) == 2
    assert "straight from suppliers to customers" in notes[0]
    matrix = desk.network(LISTED | {"hubs": None, "lanes": None, "rates": ",12,b\nKöln,1,2\n"})
    assert [lane.name for lane in matrix.lanes] == [("Köln", "12"), ("Köln", "b")]


def test_a_matrix_gives_direct_lanes_by_cost_but_not_by_distance_alone(desk):
    matrix = ",007,12\nKöln,1,5\n007,,2\n"
    tables = LISTED | {"lanes": None}
    assert len(desk.network(tables | {"rates": matrix}).lanes) == 3
    assert len(desk.network(tables | {"distances": matrix}).lanes) == 2
    assert len(desk.network(tables | {"distances": matrix}, lane_rule={"direct": True}).lanes) == 3


def test_a_rate_merged_across_columns_is_that_of_each(desk):
    book = workbook_of(LISTED | {"lanes": "from,to,rate\nKöln,007,1", "rates": "Origin,12,b\n007,2,\nNA,3,4"})
    book["Rates"].merge_cells("B2:C2")
    book.save(desk.root / "net.xlsx")
    assert [lane.unit_cost for lane in read_network(desk.root / "net.xlsx").lanes] == [1, 2, 2, 3, 4]


@pytest.mark.parametrize(
    ("points", "note"),
    [
        (["18.07,59.33", "15.9,59.33", "18.1,59.31"], "degrees, of longitude and latitude"),
        (["41.88,-87.63", "39.74,-104.99", "33.75,-84.39"], "degrees, of latitude and longitude"),
        (["0.51,0.27", "30.25,12.75", "18.11,40.32"], None),
        (["18,59", "15,59", "17,60"], None),
    ],
)
def test_degrees_under_x_and_y_are_pointed_out(desk, points, note):
    tables = {
        "suppliers": "id,x,y,supply\nS,%s,9\n",
        "hubs": "id,x,y\nH,%s\n",
        "customers": "id,x,y,demand\nC,%s,5\n",
    }
    notes = desk.notes(
        {name: text % point for (name, text), point in zip(tables.items(), points, strict=True)}
    )
    assert note in notes if note else not notes


def test_a_capacity_that_stands_for_unlimited_is_pointed_out(desk):
    notes = desk.notes(LISTED | {"hubs": "id,capacity\n007,999999\nNA,900\n"})
    assert "999,999, against a demand of 1,550, is taken to mean unlimited" in notes


def test_caveats_reach_the_campaign_and_can_be_waived(desk):
    tables = PLACED | {"hubs": "id,lat,lon,Rent,Max Pallets,Cost Centre\nH1,51.4,6.8,9,5,4711\n"}
    unused, default = read_campaign(desk.folder(tables))[0].networks[0].all_caveats
    assert unused == "Figures not read: 'Rent', 'Max Pallets' and 'Cost Centre' in 'hubs'."
    assert "`lane_rule: {unit_cost_per_distance: RATE}`" in default
    assert desk.network(tables, max_distance=900).all_caveats[0] == default
    settings = {
        "ignore_columns": ["rent", "Max Pallets", "Cost Centre"],
        "lane_rule": {"fixed_cost_per_distance": 1},
    }
    assert desk.network(tables, **settings).all_caveats == ()


def test_a_file_without_costs_is_priced_by_distance_too(desk):
    data = {"hubs": [{"id": "h"}], "hubs_are_sources": True, "customers": [{"id": "c", "demand": 2}]}
    for lane, words in (({"distance": 5}, "flow × distance"), ({}, "as cheap as another")):
        text = json.dumps(data | {"lanes": [{"from": "h", "to": "c"} | lane]})
        assert words in inspect_network(desk.folder({"n.json": text}) / "n.json").network.caveats[0]


@pytest.mark.parametrize(
    ("changes", "note"),
    [
        ({"hubs": TABLES["hubs"].replace("Alder,large", "ALDER.,large")}, "as of 'Alder': 'ALDER.'"),
        ({"suppliers": TABLES["suppliers"] + "-----\n"}, "'-----' is taken for a remark"),
    ],
)
def test_a_slip_of_the_pen_makes_no_new_site(desk, changes, note):
    reading = desk.read(TABLES | changes)
    assert reading.network == NETWORK
    assert note in "".join(reading.notes)


def test_only_a_figure_that_neither_a_size_nor_its_site_has_is_pointed_out(desk):
    assert "hubs.csv" not in desk.notes(TABLES | {"hubs": TABLES["hubs"] + "Alder,,,\n"})
    assert "capacity is unlimited for 'Alder (small)'" in desk.notes(
        TABLES | {"hubs": TABLES["hubs"].replace("300", "")}
    )
