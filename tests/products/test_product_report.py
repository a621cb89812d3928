"""Products and emissions in the answer, the files and the page."""

import csv
import json
from functools import cache

import pytest

import hubweave
from hubweave.model.campaign import Settings
from hubweave.model.figures import SummaryRow
from hubweave.output.answer.findings import findings_by_topic
from hubweave.output.answer.view import views
from hubweave.output.sheets import sheets
from hubweave.running.ranking import rank
from hubweave_services.aggregator.announcements import ranking_event
from tests.report.conftest import browser, open_report  # noqa: F401 (fixtures)
from tests.report.test_page import assert_sound, column

CHILLED = "=chilled <b>"


@cache
def results_of():
    """Lille is cheap and dirty, Metz dear and clean. A strike leaves 30 of Lille's room for 60."""
    network = hubweave.Network(
        products=[hubweave.Product(id="dry"), hubweave.Product(id=CHILLED, size=2)],
        suppliers=[{"id": "Mill", "lat": 52, "lon": 4, "supply": {"dry": 90, CHILLED: None}, "emissions": 1}],
        hubs=[
            {"id": "Lille", "lat": 50.6, "lon": 3, "capacity": 60, "fixed_cost": 10, "emissions": {"dry": 2}},
            {"id": "Metz", "lat": 49, "lon": 6, "capacity": 60, "fixed_cost": 50, "products": ["dry"]},
        ],
        customers=[
            {"id": "Paris", "lat": 48.9, "lon": 2.4, "demand": {"dry": 30, CHILLED: 10}},
            {"id": "Nancy", "lat": 48.7, "lon": 6.2, "demand": {"dry": 10}},
        ],
        lane_rule={"unit_cost_per_distance": 0.001, "transfer": False},
    )
    strike = {
        "name": "strike",
        "events": [{"hub": "Lille", "loss": 0.5, "recovery_time": 10}],
        "recovery": "step",
    }
    campaign = hubweave.Campaign(
        networks=[network],
        design={"variants": ["basic"], "hubs": "all"},
        disruptions=[strike],
        horizon={"max_recovery_time": 10, "periods": 10, "exact": True},
    )
    return hubweave.run_campaign(campaign)


def test_the_answer_gives_a_range_where_the_split_is_open():
    said = findings_by_topic(views(results_of())[0])
    assert said["Products"] == (
        f"Under “strike”, no product can fare worse in the cheapest design than “{CHILLED}”: "
        "from 0.000 at worst to 1.000 if it is served first."
    )
    assert said["Emissions"].startswith(
        "The cheapest design emits 140 (57% in handling and 43% in production). "
        "The cleanest found is the basic design with 2 hubs: it emits 20 (14%) less"
    )


def test_the_files_have_each_product_and_open_again(tmp_path):
    results = results_of()
    hubweave.write_results(results, tmp_path)
    again = hubweave.read_results(tmp_path)
    assert (again.campaign, again.designs, again.rows) == (results.campaign, results.designs, results.rows)

    def table(name):
        return list(csv.DictReader((tmp_path / name).read_text(encoding="utf-8").splitlines()))

    assert [float(row["emissions"]) for row in table("summary.csv")] == pytest.approx([140, 120])
    dry, chilled = table("products.csv")[:2]
    assert chilled["product"] == f"'{CHILLED}"
    assert [float(dry[name]) for name in ("demand", "resilience_low", "resilience_high")] == pytest.approx(
        [40, 0.25, 0.75]
    )
    assert {row["product"] for row in table("product_criticality.csv")} == {"dry", f"'{CHILLED}"}
    features = [
        one["properties"] for one in json.loads((tmp_path / "designs.geojson").read_bytes())["features"]
    ]
    paris = next(one for one in features if one.get("id") == "Paris")
    assert (paris["demand"], paris["demand_by_product"]) == (50, {"dry": 30, CHILLED: 10})
    assert next(one for one in features if one.get("to") == "Paris")["flows"] == pytest.approx(
        paris["demand_by_product"]
    )
    book = {sheet.name: sheet for sheet in sheets(results)}
    assert ("Lille", "Paris", None, CHILLED, pytest.approx(10)) in [
        row[2:] for row in book["Flows by product"].rows
    ]


def test_a_design_that_is_only_cleaner_is_efficient_in_all_three():
    def row(name, cost, resilience, emissions):
        facts = {
            "network": "n",
            "variant": "basic",
            "hub_count": 1,
            "status": "optimal",
            "disruption": "hubs",
        }
        return SummaryRow(design=name, cost=cost, resilience=resilience, emissions=emissions, **facts)

    rows, verdict = rank(Settings(), "n", [row("a", 1, 0.9, 5), row("b", 2, 0.8, 4), row("c", 2, 0.8, 5)])
    event = ranking_event("c", rows, verdict)
    assert (event.efficient, event.efficient_with_emissions) == ({"hubs": ("a",)}, {"hubs": ("a", "b")})


@pytest.mark.parametrize("width", [1280, 380])
def test_the_page_shows_one_products_flows(open_report, width):  # noqa: F811
    page = open_report(results_of(), width)
    assert_sound(page)
    assert column(page, "#products", "If served first") == ["0.750", "1.000"]
    assert column(page, "#emissions", "Emissions") == ["140", "120"]
    lanes = page.locator("#product-flows svg.map .lane title")
    assert lanes.count() == 3
    page.select_option("#choose-product", label=CHILLED)
    assert lanes.all_text_contents() == ["Mill → Lille: flow 10", "Lille → Paris: flow 10"]
