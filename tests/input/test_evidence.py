"""A table is used only on evidence of what it is, and rows are joined and kept only as their cells allow."""

import pytest

from tests.input.files import LISTED, NUMBERED, PLACED

NAMED = {
    "hubs": "id,capacity,fixed_cost\nAlder,90,5\nBirch,90,4\n",
    "customers": "id,name,demand\n1,Fenby,10\n2,Garth,70\n",
    "lanes": "from,to,rate\nAlder,1,1\nBirch,2,2\n",
}


def bare(network):
    return network.model_copy(update={"caveats": ()})


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("fleet", "ID,Capacity,Fixed Cost\n1,24,500\n2,3,100\n"),
        ("Sheet3", "Name,Capacity,Speed\nLorry,24,80\n"),
        ("Depot vehicles", "Depot,Vehicle,Capacity\nNA,Lorry,24\n"),
        ("products", "Code,Name,Unit Cost,Weight\nP1,Nails,3,0.2\n"),
        ("Periods", "Name,Start,End\n2025,2025-01-01,2025-12-31\n"),
        ("Exchange rates", "From,To,Rate\nEUR,USD,1.1\n"),
        ("Weight bands", "From,To,Cost\n0,50,4\n50,100,7\n"),
        ("Transport modes", "Mode,Speed,Cost per km\nRail,60,1\n"),
        ("Historic Demand", "Customer,Date,Quantity\nb,May,5\nb,June,n/a\n"),
        ("Customer orders", "Order,Customer,Quantity\n1,b,5\n2,b,7\n"),
        ("Supplier contacts", "Supplier,Status,Phone\nKöln,on leave,123\n"),
        ("Transport", "Type,Capacity,Cost per km\nVan,3,1\n"),
        ("summary", "Region,Demand\nNorth,1250\nSouth,300\n"),
        ("demand forecast", "Year,Demand\n2026,1550\n2027,1600\n"),
        ("regions", "Name,Demand\nNorth,1550\n"),
        ("Shipping notes", "Topic,Text\nTolls,ask\n"),
        ("Lane costs", "Facility,Cost\n"),
    ],
)
def test_a_table_about_something_else_is_left_out_with_a_note(desk, name, text):
    reading = desk.read(LISTED | {name: text})
    assert bare(reading.network) == desk.network(LISTED)
    (note,) = reading.notes
    assert f"{name}.csv" in note
    assert "left out" in note


def test_an_unused_table_with_costs_is_named_beside_the_answer(desk):
    (caveat,) = desk.network(LISTED | {"Weight bands": "From,To,Cost\n0,50,4\n"}).caveats
    assert caveat == "Tables left out: 'Weight bands'."


def test_a_table_with_any_name_is_the_hubs_if_lanes_name_its_rows(desk):
    assert desk.same(LISTED | {"hubs": None, "Standorte": LISTED["hubs"]}, LISTED)
    assert desk.same(PLACED | {"hubs": None, "candidates": PLACED["hubs"]}, PLACED)


@pytest.mark.parametrize(
    ("header", "yes", "no"),
    [
        ("Status", "Active", "Inactive"),
        ("Active?", "Y", "N"),
        ("Include", "1", "0"),
        ("In use", "x", ""),
        ("Exclude", "", "TRUE"),
        ("Scope", "in", "out"),
        ("Scenario A", "Include", "Exclude"),
    ],
)
def test_marked_rows_are_left_out_with_all_that_refers_to_them(desk, header, yes, no):
    tables = {
        "hubs": f"id,capacity,{header}\n007,1500,{yes}\nOld,n/a,{no}\nNA,900,{yes}\n",
        "customers": f"id,{header}\n12,{yes}\nb,{yes}\ngone,{no}\n",
        "demand": LISTED["customers"] + "gone,5\n",
        "lanes": LISTED["lanes"] + "Köln,Old,1\nNA,gone,1\n",
        "more_lanes": f"from,to,rate,{header}\n007,b,1,{no}\n007,12,3,{yes}\n",
    }
    reading = desk.read(LISTED | tables)
    assert reading.network == desk.network(LISTED)
    assert len(reading.notes) == 4


def test_a_customer_that_is_left_out_does_not_turn_into_the_hub_with_its_number(desk):
    tables = NUMBERED | {
        "customers": "id,demand,use\n1,5,yes\n2,3,no\n",
        "lanes": "from,to,rate\n1,1,2\n1,2,3\n",
    }
    assert [lane.name for lane in desk.network(tables).lanes] == [("1", "customer-1")]
    assert len(desk.network(tables, columns={"customers": {"in_use": None}}).lanes) == 2


def test_a_state_of_an_address_marks_nothing(desk):
    assert desk.notes(LISTED | {"customers": "id,demand,State\n12,1250,IN\nb,300,ON\n"}) == ""


def test_ids_that_names_contradict_are_never_joined(desk):
    tables = NAMED | {"customers": "id,name\n1,Fenby\n2,Garth\n"}
    (line,) = desk.refusal(tables | {"demand": "id,name,demand\n1,Holt,10\n2,Garth,70\n"}).splitlines()
    assert "the ID '1' is 'Holt' here, but 'Fenby' at" in line
    spelt = desk.read(tables | {"demand": "id,name,demand\n1,Fenby Ltd,10\n2,GARTH,70\n"})
    assert spelt.network == desk.network(NAMED)
    assert "'Fenby Ltd' is taken for 'Fenby'" in spelt.notes[0]
    assert desk.same(tables | {"demand": "id,name,demand\n8,Garth,70\n9,Fenby,10\n"}, NAMED)
    lanes = "Origin,Destination ID,Destination Name,Rate\nAlder,2,Fenby,1\nBirch,1,Garth,2\n"
    assert desk.network(NAMED | {"lanes": lanes}) == desk.network(NAMED)


def test_coordinates_are_looked_up_by_a_column(desk):
    tables = {
        "DCs and Factories": "Name,Type,Location,Capacity\nH1,DC,Duisburg,1500\nS1,Factory,Delft,2000\n",
        "customers": "id,City,demand\nC1,paris,1250\nC2,Duisburg,3\n",
        "Locations": "Code,Name,Lat,Lon\n1,Paris,48.9,2.4\n2,Delft,52,4.4\n3,Duisburg,51.4,6.8\n4,Lille,50.6,3\n",
    }
    assert [node.lat for node in desk.network(tables).nodes] == [52, 51.4, 48.9, 51.4]
    twice = tables | {"Locations": tables["Locations"] + "5,Paris,33.7,-95.6\n"}
    assert "row 6, column 'Lat': the lat is 33.7, but 48.9" in desk.refusal(twice, coordinates="as_given")


def test_lane_ends_are_found_in_any_order_and_a_slip_in_them_is_reported(desk):
    costs = "Area,Sent by,Cost\nFenby,Alder,1\nGarth,Birch,2\n"
    assert desk.same(NAMED | {"lanes": None, "costs": costs}, NAMED)
    more = NAMED | {"customers": "id,demand\nFenby,1\nGarth,1\nHolt,1\n", "lanes": None}
    assert "Did you mean 'Holt'?" in desk.refusal(more | {"costs": costs + "Holt,Alder,1\nHolte,Birch,2\n"})


def test_a_setting_maps_any_word_for_a_type(desk):
    nodes = {
        "nodes": "id,type,x,y,quantity\nA,Werk,0,0,9\nB,Lager,1,0,9\nC,Kunde,2,0,5\nD,Kunde,3,0,1\nE,Büro,4,0,\n"
    }
    types = {"werk": "supplier", "Lager": "hubs", "Büro": "ignore"}
    (line,) = desk.refusal(nodes, types=types).splitlines()[:1]
    assert "'Kunde' is no kind of node (likewise in row 5)" in line
    assert list(desk.network(nodes, types=types | {"Kunde": "customer"}).kinds_by_id()) == [
        "A",
        "B",
        "C",
        "D",
    ]


@pytest.mark.parametrize(
    "changes",
    [
        {"customers": "id,demand\n12,1\nb,1\n" + "".join(f"c{i},-{i}\n" for i in range(1, 60))},
        {"customers": "id,demand\n12,1\nb,1\n" + "".join(f"c{i},\n" for i in range(60))},
        {"lanes": LISTED["lanes"] + "".join(f"NA,store {i},1\n" for i in range(60))},
        {"lanes": LISTED["lanes"] + "NA,b,1\n" * 60},
    ],
    ids=range(4),
)
def test_one_cause_gives_one_message(desk, changes):
    (line,) = desk.refusal(LISTED | changes).splitlines()
    assert "likewise in rows" in line


@pytest.mark.parametrize(
    "demand",
    ["id,City,demand\n1,Garth,70\n2,Fenby,10\n", "ID,Customer ID,demand\n1,2,70\n2,1,10\n"],
    ids=["label", "key"],
)
def test_a_row_number_gives_way_to_any_better_key(desk, demand):
    reading = desk.read(NAMED | {"customers": "id,City\n1,Fenby\n2,Garth\n", "demand": demand})
    assert [customer.demand for customer in reading.network.customers] == [10, 70]
    assert any("demand.csv" in note for note in reading.notes)


def test_numbers_that_hubs_have_too_are_no_evidence(desk):
    tables = {"hubs": "id,x,y\n1,0,0\n2,1,0\n", "customers": "id,x,y,demand\nc,2,2,5\n"}
    assert bare(
        desk.network(tables | {"forklifts": "id,name,capacity\n1,Big,3\n2,Small,2\n"})
    ) == desk.network(tables)


def test_hubs_that_are_not_understood_do_not_make_a_network_without_hubs(desk):
    assert "`tables: {Lager: hubs}`" in desk.refusal(
        PLACED | {"hubs": None, "Lager": "Ort,Breite,Länge\nA,50,8\n"}
    )


def test_leaving_out_every_supplier_does_not_make_the_hubs_the_sources(desk):
    tables = LISTED | {"suppliers": "id,supply,active\nKöln,2000,no\n"}
    assert "all the suppliers are marked as not in use" in desk.refusal(tables)
