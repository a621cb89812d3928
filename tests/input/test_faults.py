"""The folders of faults/, each of a kind that is easily misread, with their right results."""

from pathlib import Path

import pytest

from hubweave import design_basic
from hubweave.graph.building import graph_of
from hubweave.input.networks import inspect_network
from hubweave.input.options import ReadingOptions
from hubweave.input.use import TablesError
from tests.input.files import refusal

FAULTS = Path(__file__).with_name("faults")
DEMANDS = {"Fenby": 10, "Garth": 70}
RATES = {("Alder", "Fenby"): 1, ("Alder", "Garth"): 9, ("Birch", "Fenby"): 9, ("Birch", "Garth"): 1}


def read(name, **options):
    reading = inspect_network(FAULTS / name, ReadingOptions(**options))
    return reading.network, "\n".join(reading.notes)


def field(nodes, name):
    return {node.id: getattr(node, name) for node in nodes}


def rates(network):
    return {lane.name: lane.unit_cost for lane in network.lanes}


def test_row_number_join():
    network, notes = read("row-number-join")
    assert {customer.name: customer.demand for customer in network.customers} == DEMANDS
    assert "joined on the names" in notes


def test_excluded_rows_kept():
    network, notes = read("excluded-rows-kept")
    assert [node.id for node in network.nodes] == ["Alder", "Fenby"]
    assert notes.count("says 'Exclude': 1 row") == 2


@pytest.mark.parametrize("options", [{}, {"lane_rule": {"distance_unit": "miles"}}])
def test_rate_per_mile(options):
    graph = graph_of(read("rate-per-mile", **options)[0])
    (lane,) = graph.find_lanes([("Alder", "Fenby")])
    assert graph.lane_unit_cost[lane] == pytest.approx(2 * 19.18, rel=1e-3)


def test_supplier_cost_dropped():
    design = design_basic(read("supplier-cost-dropped")[0])
    assert (design.cost, design.open_suppliers) == (50, ("Kiln",))


def test_vehicles_become_hubs():
    network, notes = read("vehicles-become-hubs")
    assert list(field(network.hubs, "id")) == ["Alder", "Birch"]
    assert "Vehicle Types.csv: left out" in notes


def test_cost_to_open():
    assert field(read("cost-to-open")[0].hubs, "fixed_cost") == {"Alder": 500, "Birch": 400}


def test_free_lanes_run():
    network, _ = read("free-lanes-run")
    assert design_basic(network).cost == 10 * 30 + 70 * 31
    assert "flow × distance is minimised" in network.all_caveats[0]


def test_first_column_id():
    network, notes = read("first-column-id")
    assert field(network.customers, "demand") == DEMANDS
    assert "the first column, 'Sales Area', is read as the IDs" in notes


def test_empty_table_errors():
    assert "Processing Cost.csv: has no rows" in read("empty-table-errors")[1]


def test_dcs_and_factories():
    with pytest.raises(TablesError) as error:
        read("dcs-and-factories")
    assert sorted(table.holds for table in error.value.account.tables if table.holds) == [
        "customers",
        "hubs",
        "suppliers",
    ]
    (problem,) = error.value.problems
    assert "coordinates" in problem.cause


def test_locations_table():
    assert field(read("locations-table")[0].nodes, "lon") == {
        "Alder": 8,
        "Birch": 10,
        "Fenby": 8.3,
        "Garth": 10.4,
    }


def test_lane_ends_by_content():
    assert rates(read("lane-ends-by-content")[0]) == RATES


def test_type_words():
    network, _ = read("type-words")
    assert network.kinds_by_id() == {"Mill": "suppliers", "Alder": "hubs", "Fenby": "customers"}


def test_sites_are_candidates():
    assert "`tables: {sites: [hubs, customers]}`" in refusal(read, "sites-are-candidates")
    network, _ = read("sites-are-candidates", tables={"sites": ["hubs", "customers"]})
    design = design_basic(network, hub_count=1)
    assert (len(network.lanes), design.open_hubs, design.cost) == (9, ("Garth",), 10 * 40 + 20 * 30)


def test_no_scale_or_sum():
    (line,) = refusal(read, "no-scale-or-sum").splitlines()
    assert "`add_up: [unit_cost]`" in line
    thousands = {"hubs": "all", "multiply": {"capacity": 1000}}
    network, notes = read("no-scale-or-sum", add_up=["unit_cost"], changes=[thousands])
    assert design_basic(network).cost == 1000 * 5 + 7000 * 7
    assert "not scaled" not in notes


def test_wrong_remedy():
    network, _ = read("wrong-remedy")
    assert list(field(network.hubs, "id")) == ["Alder", "Birch"]
    assert [lane.name for lane in network.lanes] == list(RATES)


def test_demand_by_product():
    demands = [customer.demand for customer in read("demand-by-product")[0].customers]
    assert demands == [{"nails": 4, "screws": 6}, {"nails": 30, "screws": 40}]
    assert field(read("demand-by-product", add_up=["demand"])[0].customers, "demand") == DEMANDS


def test_city_as_capacity():
    assert "city" not in read("city-as-capacity")[1].replace("city-as-capacity", "")
