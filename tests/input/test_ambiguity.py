"""Nothing is guessed in silence: it is settled with a note, or refused with the setting that decides it."""

import json

import pytest

from hubweave.input.networks import inspect_network
from hubweave.input.options import ReadingOptions
from tests.input.files import LISTED, PLACED, refusal

EXCHANGED = {name: text.replace("lat,lon", "lon,lat") for name, text in PLACED.items()}


def demands(network):
    return [customer.demand for customer in network.customers]


def test_a_lone_1_250_needs_the_decimal_setting(desk):
    tables = LISTED | {"customers": 'id,demand\n12,"1,250"\nb,300\n'}
    assert "row 2, column 'demand': '1,250' could be 1250 or 1.25. Set `decimal: point`" in desk.refusal(
        tables
    )
    assert demands(desk.network(tables, decimal="point")) == [1250, 300]
    assert demands(desk.network(tables, decimal="comma")) == [1.25, 300]


@pytest.mark.parametrize(("other", "value"), [("3.5", 1250), ("3,5", 1.25), ("3,000,000", 1250)])
def test_another_figure_settles_the_decimal_mark_and_is_quoted(desk, other, value):
    reading = desk.read(LISTED | {"customers": f"id;demand\n12;1,250\nb;{other}\n"})
    assert demands(reading.network)[0] == value
    assert f"'1,250' is read as {value}, since '{other}' in the same column" in reading.notes[0]


def test_columns_that_are_settled_alike_share_a_note(desk):
    (note,) = desk.read(LISTED | {"hubs": "id;capacity;fixed;rate\n007;1.500;9.000;2,5\nNA;900;5;1\n"}).notes
    assert (
        "'1.500' is read as 1500, since '2,5' in the same table shows a decimal comma; likewise under 'fixed'"
        in note
    )


def test_pasted_coordinates_do_not_turn_a_thousand_into_one(desk):
    tables = PLACED | {"customers": "id;lat;lon;demand\nC1;48.9;2.4;1.250\nC2;50.8;4.4;300\n"}
    assert "'1.250' could be 1.25 or 1250" in desk.refusal(tables)
    assert desk.network(tables, decimal="comma") == desk.network(PLACED)


def test_a_figure_that_contradicts_the_decimal_setting_is_pointed_out(desk):
    notes = desk.notes(LISTED | {"customers": "id,demand\n12,0.5\nb,1.125\n"}, decimal="comma")
    assert "'0.5' is read with a decimal point, in spite of `decimal: comma`. '1.125' is 1125." in notes


@pytest.mark.parametrize(
    "label", ["Total", "GRAND TOTAL:", "Summe", "All", "All customers", "North total", ""]
)
def test_a_total_that_adds_up_is_left_out(desk, label):
    reading = desk.read(LISTED | {"customers": f"{LISTED['customers']}{label},1550\n"})
    assert demands(reading.network) == [1250, 300]
    assert "left out as a total, since its 'demand' is the sum" in reading.notes[0]


def test_a_stale_total_needs_its_setting(desk):
    tables = LISTED | {"customers": LISTED["customers"] + "Total,1400\n"}
    assert "row 4: 'Total' looks like a total" in desk.refusal(tables)
    assert demands(desk.network(tables, total_rows="drop")) == [1250, 300]
    assert demands(desk.network(tables, total_rows="keep")) == [1250, 300, 1400]


def test_names_that_only_resemble_totals_are_kept(desk):
    network = desk.network(LISTED | {"customers": LISTED["customers"] + "Total Wine,20\nAll Saints,9000\n"})
    assert demands(network) == [1250, 300, 20, 9000]


def test_impossible_latitudes_are_exchanged(desk):
    reading = desk.read(LISTED | {"hubs": "id,lat,lon\n007,-118,34\nNA,-96,33\n"})
    assert [(hub.lat, hub.lon) for hub in reading.network.hubs] == [(34, -118), (33, -96)]
    assert "latitude and longitude are exchanged" in reading.notes[0]


@pytest.mark.parametrize(
    ("changes", "place"),
    [
        ({"customers": EXCHANGED["customers"]}, "customers.csv: latitude and longitude look swapped"),
        (
            {"customers": PLACED["customers"] + "C3,8.7,50.1,5\n"},
            "row 4: latitude 8.7 and longitude 50.1 look swapped",
        ),
        (EXCHANGED, "5 nodes lie in the open sea, and none when swapped"),
    ],
)
def test_coordinates_that_look_swapped_need_their_setting(desk, changes, place):
    assert place in desk.refusal(PLACED | changes)
    assert desk.notes(PLACED | changes, coordinates="as_given") == ""


def test_the_setting_swaps_all_coordinates(desk):
    assert desk.network(EXCHANGED, coordinates="swapped") == desk.network(PLACED)


@pytest.mark.parametrize(
    ("changes", "whose"),
    [({"customers": PLACED["customers"] + "C3,8.7,50.1,5\n"}, "'C3'"), (EXCHANGED, "all nodes")],
)
def test_swapped_coordinates_in_json_are_pointed_out(desk, changes, whose):
    network = desk.network(PLACED | changes, coordinates="as_given")
    reading = inspect_network(desk.folder({"net.json": json.dumps(network.model_dump())}) / "net.json")
    assert reading.network == network
    assert f"the latitude and longitude of {whose} look swapped" in reading.notes[0]


@pytest.mark.parametrize(
    ("changes", "note"),
    [
        (
            {"customers": PLACED["customers"] + "C3,0,0,5\n"},
            "longitude 0, far out at sea, are used as given for 'C3'",
        ),
        (
            {"hubs": "id,lat,lon,Pallet Places\nH1,51.4,6.8,9\n"},
            "{hubs: {FIELD: Pallet Places}}`, where FIELD is capacity, fixed_cost or unit_cost",
        ),
        (
            {"hubs": "id,lat,lon,Capacty\nH1,51.4,6.8,9\n"},
            "'Capacty': its figures are not read. If it is the capacity",
        ),
        ({"hubs": "id,lat,lon,Open\nH1,51.4,6.8,no\n"}, "the column 'Open' is ignored"),
        ({"hubs": "id,lat,lon,Fixed Cost (k€)\nH1,51.4,6.8,9\n"}, "as they stand, not scaled"),
        ({"hubs": "id,lat,lon,Fixed Cost ($MM)\nH1,51.4,6.8,9\n"}, "as they stand, not scaled"),
        ({"hubs": "id,lat,lon,Fixed Cost (TEUR)\nH1,51.4,6.8,9\n"}, "as they stand, not scaled"),
        ({"hubs": "Costs in EUR '000\nid,lat,lon,fixed\nH1,51.4,6.8,9\n"}, "the figures under 'Costs in EUR"),
        (
            {"hubs": "id,lat,lon,Fixed (PLN),Rate (EUR)\nH1,51.4,6.8,9,1\n"},
            "'Fixed (PLN)' is not in the same unit",
        ),
        (
            {"hubs": "id,lat,lon,Capacity (kg),Rate per tonne\nH1,51.4,6.8,9000,1\n"},
            "same unit as 'Rate per tonne'",
        ),
        (
            {"hubs": "id,lat,lon,fixed,Currency\nH1,51,6,9,EUR\nH2,51,5,9,HUF\n"},
            "differ in 'Currency' ('EUR' and 'HUF')",
        ),
        ({"hubs": "id,lat,lon,MTTR\nH1,51.4,6.8,48 h\n"}, "'48 h' is not converted"),
        (
            {"rates": ",H1,C1,C2\nS1,1,,\nH1,,0,0\n"},
            "column 'C1': a lane with a unit_cost of 0, like 1 other",
        ),
        ({"hubs": "id,lat,lon,capacity\nH1,51.4,6.8,\n"}, "empty, so taken as unlimited"),
        ({"hubs": "id,lat,lon,fixed\nH1,51.4,6.8,-\n"}, "'-' is read as 0"),
        (
            {"hubs": "id,lat,lon,fixed,rate\nH1,51.4,6.8,$900,2 €\n"},
            "'$900' is not in the same unit as '2 €'",
        ),
        (
            {
                "hubs": "id,lat,lon,Capacity (t)\nH1,51.4,6.8,9\n",
                "customers": "id,lat,lon,Demand (kg)\nC1,49,2,50\n",
            },
            "'Demand (kg)' is not in the same unit as 'Capacity (t)'",
        ),
        (
            {
                "hubs": "id,lat,lon,Annual Capacity\nH1,51.4,6.8,9\n",
                "customers": "id,lat,lon,Weekly Demand\nC1,49,2,50\n",
            },
            "'Weekly Demand' is not in the same unit as 'Annual Capacity'",
        ),
        (
            {"hubs": "id,lat,lon,capacity\nH1,51,6,9000\nH2,51,5,9\nH3,50,5,9\n"},
            "must pass through the hub 'H1'",
        ),
        ({"lanes": ""}, "lanes.csv: is empty"),
        ({"lanes": "from,to,distance,rate\nS1,H1,120,1\nH1,C1,300,1\n"}, "distances look like miles"),
        (
            {"lanes": "from,to,rate,Rate per truck km\nS1,H1,1,1\n"},
            "'Rate per truck km': its figures are not read. Give a lane's rate for each unit and distance",
        ),
        ({"customers_old": "id,lat,lon,demand\nC8,48.9,2.4,10\n"}, "its rows are added to the customers"),
    ],
)
def test_what_may_be_a_slip_gets_one_note(desk, changes, note):
    (found,) = desk.read(PLACED | changes).notes
    assert note in found


def test_a_lost_minus_sign_is_pointed_out(desk):
    tables = {
        "hubs": "id,lat,lon\nA,34,-84\nB,39,-77\n",
        "customers": "id,lat,lon,demand\nC,42,-71,5\nD,42,88,5\n",
    }
    assert "the longitude of 'D' may have the wrong sign" in desk.notes(tables)


def test_a_lane_rule_without_costs_is_pointed_out(desk):
    assert "every lane is free" in desk.notes(PLACED, lane_rule={"max_distance": 500})
    assert desk.notes(PLACED, max_distance=500) == ""


def test_a_code_page_is_named_or_asked_for(desk):
    assert (
        "read as Windows-1252, which gives 'Köln'" in inspect_network(desk.folder(LISTED, "cp1252")).notes[0]
    )
    russian = desk.folder({name: text.replace("Köln", "Москва") for name, text in LISTED.items()}, "cp1251")
    assert "`encoding: " in refusal(inspect_network, russian)
    assert inspect_network(russian, ReadingOptions(encoding="cp1251")).network.suppliers[0].id == "Москва"


@pytest.mark.parametrize(
    ("rows", "note"),
    [
        (
            "007,1,500\nNA,900",
            "'1,500' in row 2 is read as 1 under 'capacity' and 500 under 'fixed_cost'.",
        ),
        (
            "007,2,000\nNA,1,050",
            "'2,000' in row 2 is read as 2 under 'capacity' and 000 under 'fixed_cost', like 1 other",
        ),
        ("007,1,500\nNA,900,", None),
        ("007,1500,500\nNA,900", None),
    ],
)
def test_an_unquoted_number_that_just_fills_its_row_is_pointed_out(desk, rows, note):
    notes = desk.notes(LISTED | {"hubs": f"id,capacity,fixed_cost\n{rows}\n"})
    assert note in notes if note else "one number" not in notes
