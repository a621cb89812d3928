"""The command, its files, and the campaign that it writes."""

import csv
import json

import pytest
from typer.testing import CliRunner

import hubweave
from hubweave import Customer, Hub, InputError, Lane, Product, Size, Supplier, greenfield, write_greenfield
from hubweave_cli.main import app
from tests.siting.studies import QUICK, listed

# Three tight groups, far apart.
POINTS = [(x + dx, y + dy) for x, y in ((0, 0), (100, 0), (50, 90)) for dx, dy in ((0, 0), (2, 0), (1, 2))]


@pytest.fixture
def customers(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = "".join(f"c{i},{x},{y},{1 + i % 2}\n" for i, (x, y) in enumerate(POINTS))
    (tmp_path / "customers.csv").write_text(f"Customer,X,Y,Demand\n{rows}")
    return tmp_path


def command(words):
    return CliRunner().invoke(app, words.split(), catch_exceptions=False, env={"COLUMNS": "500"})


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_the_command_says_where_sites_stop_helping_and_its_campaign_gives_the_same_figures(customers):
    said = command(f"greenfield customers.csv --count 2-4,5 --time-limit {QUICK} --out out").stdout
    assert "Past 3 sites, another stops helping much" in said
    assert "not proven" in said
    counts, sites = rows_of(customers / "out/greenfield.csv"), rows_of(customers / "out/sites.csv")
    assert list(counts[0])[:4] == ["count", "demand_distance", "mean_distance", "longest_distance"]
    assert list(sites[0])[:6] == ["count", "id", "name", "x", "y", "demand"]
    assert [site["count"] for site in sites] == list("22333444455555")
    assert json.loads((customers / "out/greenfield.json").read_text())["format"] == 1
    campaign, _ = hubweave.read_campaign("out/campaign.yaml")
    assert campaign.design.hubs == (2, 3, 4, 5)
    assert {hub.id for hub in campaign.networks[0].hubs} == {site["id"] for site in sites}
    design = hubweave.design_basic(campaign.networks[0], 3, hub_rule="none")
    assert design.cost == pytest.approx(float(counts[1]["demand_distance"]), rel=1e-4)


def test_the_campaign_of_a_cover_keeps_its_share(customers):
    said = command(f"greenfield customers.csv --within 1.3 --time-limit {QUICK} --out out").stdout
    assert "With 3 sites, 100% of demand is within a distance of 1.3" in said
    (network,) = hubweave.read_campaign("out/campaign.yaml")[0].networks
    assert network.service_levels == (hubweave.ServiceLevel(within=1.3, share=1),)
    assert hubweave.design_basic(network, 3, hub_rule="none").solved


def test_nothing_is_replaced_unasked_and_the_input_never(customers):
    ask = f"--count 1 --time-limit {QUICK} --out out"
    command(f"greenfield customers.csv {ask}")
    (customers / "out/campaign.yaml").write_text("networks: [network] # edited")
    with pytest.raises(InputError, match="add --overwrite"):
        command(f"greenfield customers.csv {ask}")
    for own in ("out/campaign.yaml", "out/network"):
        with pytest.raises(InputError, match="would replace the input"):
            command(f"greenfield {own} {ask} --overwrite")
    assert "edited" in (customers / "out/campaign.yaml").read_text()
    command(f"greenfield customers.csv {ask} --overwrite")
    assert "edited" not in (customers / "out/campaign.yaml").read_text()


@pytest.mark.parametrize("count", ["two", "4-2", "0", "1-99999999", "2,,3"])
def test_a_wrong_count_is_refused_by_its_flag(customers, count):
    with pytest.raises(InputError, match=r"^--count: "):
        command(f"greenfield customers.csv --count {count}")


def test_run_on_a_list_of_customers_points_to_greenfield(customers):
    (customers / "list.json").write_text('{"customers": [{"id": "a", "x": 0, "y": 0, "demand": 1}]}')
    for name in ("customers.csv", "list.json"):
        with pytest.raises(InputError, match="`hubweave greenfield`"):
            hubweave.read_campaign(name)
        assert greenfield(name, 1, time_limit=QUICK).placements[0].count == 1


def test_a_lone_table_is_the_customers_whatever_its_name_and_its_only_figures_are_the_demand(tmp_path):
    (path := tmp_path / "list.csv").write_text("id,x,y,Pallets\na,0,0,1\nb,4,0,3\n")
    study = greenfield(path, 1, time_limit=QUICK)
    assert (study.placements[0].demand_distance, study.caveats) == (4, ("Guessed: 'Pallets' as the demand.",))
    with pytest.raises(InputError, match="`hubweave greenfield`"):
        hubweave.read_campaign(path)
    path.write_text("id,x,y,Pallets,Staff\na,0,0,1,7\nb,4,0,3,9\n")
    with pytest.raises(InputError, match="no column gives the demand"):
        greenfield(path, 1)


def test_tables_by_name_are_read_and_another_kind_s_city_is_not_the_customer_s():
    rows = [{"id": "a", "Warehouse City": "Lyon", "Customer City": "Lille", "x": 3, "y": 4, "demand": 1}]
    study = greenfield({"customers": rows}, 1)
    assert (study.placements[0].sites[0].position, study.network.customers[0].city) == ((3, 4), "Lille")


def test_a_campaign_file_gives_its_network_with_its_settings(customers, caplog):
    changes = (
        "[{customers: all, multiply: {demand: 2}}, {add: {hubs: [{id: Elm, x: 0, y: 0, status: open}]}}]"
    )
    (customers / "study.yaml").write_text(f"networks: [{{path: customers.csv, changes: {changes}}}]\nruns: 5")
    (site,) = greenfield("study.yaml", 1).placements[0].sites
    assert (site.id, site.demand) == ("Elm", 26)
    assert "only its network is used, and not its 'runs'" in caplog.text


SIZED = Hub(id="Elm", x=1, y=1, current=True, sizes=[Size(name="small", capacity=50, fixed_cost=3)])
FEATURES = {
    "supplier": (
        {"suppliers": [Supplier(id="Mill", x=9, y=9, supply=99)], "hubs_are_sources": False},
        "Suppliers",
    ),
    "sizes": ({"hubs": [SIZED]}, "the hubs' costs or capacities"),
    "lanes": (
        {"hubs": [Hub(id="Elm", x=1, y=1)], "lanes": [Lane(origin="Elm", destination="c0")]},
        "left out",
    ),
    "formula": (
        {"customers": [Customer(id="=1+1", x=0, y=0, demand=1), Customer(id="new-1", x=5, y=0, demand=2)]},
        "",
    ),
    "products": (
        {
            "customers": [
                Customer(id="a", x=0, y=0, demand={"dry": 5}),
                Customer(id="b", x=10, y=0, demand={"cold": 2}),
            ],
            "products": [Product(id="dry"), Product(id="cold", size=3)],
        },
        "volume of all products",
    ),
}


@pytest.mark.parametrize("feature", FEATURES)
def test_the_campaign_holds_all_of_the_input_and_the_study_says_what_it_passed_over(tmp_path, feature):
    update, caveat = FEATURES[feature]
    network = listed(POINTS).model_copy(update=update)
    study = greenfield(network, 1, time_limit=QUICK)
    write_greenfield(study, tmp_path)
    (again,) = hubweave.read_campaign(tmp_path / "campaign.yaml")[0].networks
    assert (again.suppliers, again.customers) == (network.suppliers, network.customers)
    assert again.hubs[:-1] == network.hubs
    assert caveat in " ".join(study.caveats)
    assert feature != "products" or study.placements[0].demand_distance == 50
    assert not any(
        ",=" in f",{line}" for path in tmp_path.rglob("*.csv") for line in path.read_text().split()
    )
