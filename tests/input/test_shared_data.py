import itertools
import json

import numpy as np
import pytest

from hubweave import design_basic, read_campaign, read_network
from hubweave.input.importers import import_ap
from hubweave.input.networks import inspect_network
from tests.input.files import refusal
from tests.shared_data import ROOT, SHARED, needs_shared

pytestmark = needs_shared
US = SHARED / "data/us_warehouses"


def test_the_imported_ap_data_is_the_reference_network():
    ap = SHARED / "data/ap"
    imported = import_ap(ap / "20.3", ap / "FcostL.20", ap / "CapT.20", name="ap20-LT")
    assert imported == read_network(SHARED / "networks/paper/ap20-LT.json")


def test_the_reference_networks_need_no_remark():
    files = [
        file for kind in ("paper", "large") for file in sorted((SHARED / "networks" / kind).glob("*.json"))
    ]
    assert files
    assert [note for file in files for note in inspect_network(file).notes] == []


def test_the_infeasible_network_is_68_containers_short():
    message = refusal(read_campaign, SHARED / "networks/infeasible")
    assert "'n10' needs 223, but at most 155 can reach it: the hub 'n7' can carry 155" in message


def test_a_planners_folder_is_read_without_settings_and_its_oddities_are_named():
    reading = inspect_network(US)
    network, notes = reading.network, "\n".join(reading.notes)
    assert (len(network.hubs), len(network.customers), len(network.lanes)) == (26, 200, 5_200)
    assert network.lanes[0].model_dump(exclude_defaults=True) == {
        "from": "1",
        "to": "customer-1",
        "unit_cost": 0.00374,
        "distance": 374,
    }
    assert "distances look like miles" in notes
    assert "nearly everything must pass through the hub '1'" in notes


def test_its_best_three_warehouses_are_those_of_exhaustive_search(tmp_path):
    entry = {"path": str(US), "columns": {"hubs": {"capacity": None}}}
    (tmp_path / "us.json").write_text(json.dumps({"networks": [entry]}))
    (network,) = read_campaign(tmp_path / "us.json")[0].networks
    demand = dict(np.loadtxt(US / "customer_demand.csv", delimiter=",", skiprows=1).tolist())
    costs = np.zeros((26, 200))
    for hub, customer, rate in np.loadtxt(US / "rates.csv", delimiter=",", skiprows=1).tolist():
        costs[int(hub) - 1, int(customer) - 1] = rate * demand[customer]
    least = min(costs[list(chosen)].min(axis=0).sum() for chosen in itertools.combinations(range(26), 3))
    assert design_basic(network, hub_count=3, time_limit=60).cost == pytest.approx(least, rel=1e-4)


def case(name, folder):
    """Its campaign file, read as if it stood beside the data."""
    (folder / name).symlink_to(SHARED / "data/cases" / name)
    text = (ROOT / f"benchmarks/cases/{name}.yaml").read_text(encoding="utf-8")
    assert len(text.splitlines()) <= 20
    (folder / "case.yaml").write_text(text, encoding="utf-8")
    return read_campaign(folder / "case.yaml")[0].networks[0]


@pytest.mark.parametrize(
    ("name", "cost"),
    [
        ("williams-1", 198_500),
        ("williams-2", 189_000),
        ("sunoil", 23_751),
        ("nerd", 68_264.5),
        ("crossdock", 217_189.32),
        ("bottles", 12_196_819.33),
    ],
)
def test_worked_cases_give_their_known_costs(tmp_path, name, cost):
    network = case(name, tmp_path)
    assert design_basic(network, gap=0, time_limit=60).cost == pytest.approx(cost, abs=0.005)
    assert network.all_caveats == ()


@pytest.mark.slow
def test_four_warehouses_give_the_service_that_is_asked_for(tmp_path):
    """That three cannot is shown by trying them all, which is quicker than the solver's proof."""
    network = case("warehouse-service", tmp_path)
    assert len(design_basic(network, gap=0.25).open_hubs) == 4
    demand = {customer.id: customer.demand for customer in network.customers}
    near = {hub.id: set() for hub in network.hubs}
    for lane in (lane for lane in network.lanes if lane.distance <= 500):
        near[lane.origin].add(lane.destination)
    reached = (a | b | c for a, b, c in itertools.combinations(near.values(), 3))
    assert max(sum(map(demand.get, each)) for each in reached) < 0.8 * network.total_demand


def test_the_us_sites_get_their_plant(tmp_path):
    network = case("us-sites", tmp_path)
    assert [len(nodes) for nodes in (network.suppliers, network.hubs, network.customers)] == [1, 2_041, 1_456]
    assert (network.hubs[0].fixed_cost, network.hubs[0].unit_cost) == (329_200, 6.33)


@pytest.mark.parametrize(
    ("name", "tool"), [("anylogistix.xlsx", "anyLogistix"), ("cosmic-frog", "Cosmic Frog")]
)
def test_an_export_is_recognised(name, tool):
    (line,) = refusal(read_network, SHARED / "data/exports" / name).splitlines()
    assert tool in line
    assert "lanes stated as" in line
