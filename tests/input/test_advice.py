"""Each folder of advice/ is read by doing what its messages advise, and must then have its right cost."""

import re
from pathlib import Path

import pytest
import yaml

from hubweave import design_basic
from hubweave.errors import InputError
from hubweave.input.networks import inspect_network
from hubweave.input.options import ReadingOptions
from tests.input.files import LISTED

FOLDERS = Path(__file__).with_name("advice")


def messages(folder, settings):
    """The network, if there is one; and its errors or else what was assumed, in full."""
    try:
        reading = inspect_network(folder, ReadingOptions(**settings))
    except InputError as error:
        return None, list(map(str, error.problems))
    return reading.network, [str(each.problem) for each in reading.account.assumptions]


def advised(folder, steps):
    """A step is the words that lead to a sentence of advice, all of whose settings are pasted, and the blanks."""
    settings = {}
    for cue, blanks in steps:
        said = [text for text in messages(folder, settings)[1] if cue in text]
        assert said, f"nothing says {cue!r}: {messages(folder, settings)[1]}"
        sentence = re.match(r"[^`]*((`[^`]*`(, | and )?)+)", said[0][said[0].index(cue) :])[1]
        for word, value in blanks.items():
            assert word in sentence
            sentence = sentence.replace(word, value)
        for pasted in re.findall(r"`([^`]*)`", sentence):
            settings |= yaml.safe_load(pasted)
    return messages(folder, settings)[0]


@pytest.mark.parametrize(
    ("name", "steps", "cost"),
    [
        ("add-up-units", [("for each unit, the second for each container", {"NUMBER": "1000"})], 810),
        ("add-up-years", [("('2031', '2032' and '2033')", {})], 1_500),
        ("advice-matrix-fixed-cost", [("does not say of what", {"FIELD": "unit_cost"})], 310),
        ("advice-max-stock", [("If it is the capacity", {})], 11_200),
        ("attribute-value-rows", [("Make those its columns", {})], 700),
        ("demand-transposed", [], 94),
        ("figures-below-table", [], 310),
        ("index-column-matrix", [], 310),
        ("invest-no-caveat", [("'invest'", {"FIELD": "fixed_cost"})], 7_600),
        ("lane-list-as-hubs", [("as lanes do", {}), ("one figure for all", {"NUMBER": "1"})], 140),
        ("months-across", [("each period ('Jan', 'Feb' and 'Mar')", {})], 310),
        ("not-among-suppliers", [], 300),
        ("operating-cost-per-unit", [("If it is a fixed cost", {})], 4_100),
        ("order-list", [("is a list of orders", {})], 310),
        ("shipment-totals-as-rates", [("whole cost of each row's load", {})], 2_110),
        ("signed-inflow", [("told apart by their sign", {})], 300),
        ("sites-only-in-matrices", [], 500),
        ("volume-against-rate-per-kg", [("'weight'", {"FIELD": "demand"})], 310),
    ],
)
def test_the_advice_gives_the_right_cost(name, steps, cost):
    assert design_basic(advised(FOLDERS / name, steps)).cost == pytest.approx(cost)


@pytest.mark.parametrize(
    ("name", "cue"),
    [
        ("names-differ", "rows match no customer: it has 'Elm, OC', where 'customers' has 'Elm; Oak County'"),
        ("side-by-side", "2 tables side by side"),
    ],
)
def test_the_advice_gives_the_right_distances(name, cue):
    lanes = advised(FOLDERS / name, [(cue, {})]).lanes
    found = {(lane.origin, lane.destination[:3]): lane.distance for lane in lanes if lane.origin != "Mill"}
    assert found == {("North", "Elm"): 1, ("North", "Fir"): 5, ("South", "Elm"): 5, ("South", "Fir"): 1}
    assert len(lanes) == 6


@pytest.mark.parametrize(
    ("name", "settings", "caveat"),
    [
        ("add-up-units", {"add_up": ["unit_cost"]}, "Units not converted: 'Variable Costs ($/Unit)' beside"),
        ("add-up-years", {"add_up": ["demand"]}, "Figures not read: 'Time Period' in 'demand'."),
        (
            "advice-max-stock",
            {"columns": {"hubs": {"max_stock": "Max Production Capacity unitsperweek"}}},
            "limits nothing",
        ),
        ("bom-dropped", {}, "Tables left out: 'bom'."),
        ("invest-no-caveat", {}, "Figures not read: 'invest' in 'warehouses'."),
        ("operating-cost-per-unit", {}, "Guessed: 'Operating Cost' as a cost for each unit in 'warehouses'."),
        ("shipment-totals-as-rates", {}, "Guessed: 'Freight Cost' as a cost for each unit"),
        ("step-costs-as-hubs", {}, "Tables left out: 'stepCosts'."),
        ("true-false-fixed", {}, "Not usable: 'Fixed' in 'Product Flows'."),
        ("volume-against-rate-per-kg", {}, "Guessed: 'volume' as the demand in 'customers'."),
    ],
)
def test_what_could_mislead_is_a_caveat(name, settings, caveat):
    assert caveat in " ".join(messages(FOLDERS / name, settings)[0].caveats)


@pytest.mark.parametrize(
    ("name", "settings"),
    [("months-across", {"add_up": ["demand"]}), ("figures-below-table", {"total_rows": "drop"})],
)
def test_the_settings_that_were_advised_before_work_too(name, settings):
    assert design_basic(messages(FOLDERS / name, settings)[0]).cost == pytest.approx(310)


def test_rows_that_are_numbered_from_0_may_still_be_hubs(desk):
    tables = {
        "hubs": "id\n0\n1\n",
        "customers": "id,demand\nElm,1\n",
        "rates": ",Name,Elm\n0,North,3\n1,South,4\n",
    }
    assert [lane.unit_cost for lane in desk.network(tables).lanes] == [3, 4]


def test_a_table_without_demand_is_offered_as_the_candidates():
    network = advised(FOLDERS / "candidates-as-customers", [("lists the possible sites", {})])
    assert ([hub.id for hub in network.hubs], network.total_demand) == (["North", "South"], 200)


def test_one_table_of_all_nodes_may_be_by_product():
    network, _ = messages(FOLDERS / "one-table-with-products", {})
    assert [customer.demand for customer in network.customers] == [{"dry": 2400, "cold": 400}, {"dry": 1600}]
    assert network.suppliers[0].supply == {"dry": 5000, "cold": 1500}


@pytest.mark.parametrize("name", ["cust-safety-stock", "hub-co2", "hub-holding-zero", "hub-inventory"])
def test_what_the_first_release_read_is_read_with_a_caveat(name):
    network, _ = messages(FOLDERS / f"release-1-{name}", {})
    (caveat,) = network.caveats
    assert caveat.startswith("Not usable: ")
    assert design_basic(network).cost == pytest.approx(730)


def test_advice_survives_names_that_yaml_and_sql_would_misread(desk):
    orders = 'Order #,Client,"Qty: ""net"", {kg}"\n1,12,1000\n2,12,250\n3,b,300\n'
    folder = desk.folder(LISTED | {"customers": None, "it's [an] order list": orders})
    assert [each.demand for each in advised(folder, [("list of orders", {})]).customers] == [1_250, 300]


def test_where_the_cells_do_not_decide_the_choices_are_given(desk):
    orders = "Order,Customer,Pallets,Weight\n1,12,1,500\n2,12,2,750\n3,b,1,300\n"
    assert "where HEADER is Pallets or Weight" in desk.refusal(LISTED | {"customers": None, "orders": orders})
