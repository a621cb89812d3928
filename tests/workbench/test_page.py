"""The page in real Chromium, against the real gateway and NATS."""

import re

import pytest
from playwright.sync_api import expect

from tests.docs.pages import blocks
from tests.docs.pages import page as manual
from tests.workbench.gateway import ENDLESS, TABLES
from tests.workbench.planner import Planner

pytestmark = pytest.mark.slow
expect.set_options(timeout=120_000)


@pytest.fixture
def planner(browser, gateway):
    """The test fails if the page throws, breaks its own policy, or asks anything of another origin."""
    page, trouble = browser.new_page(viewport={"width": 1280, "height": 800}), []
    page.set_default_timeout(120_000)
    page.on("pageerror", lambda error: trouble.append(error.stack))
    page.on("console", lambda said: "Failed to load resource" in said.text or trouble.append(said.text))
    page.on("request", lambda asked: asked.url.startswith(f"{gateway.origin}/") or trouble.append(asked.url))
    page.goto(gateway.address)
    yield Planner(page)
    page.close()
    assert trouble == []


def visit(planner, gateway, place):
    planner.page.goto(f"{gateway.origin}/#/{place}")
    planner.page.locator("#bar nav").wait_for()
    planner.settle()


def in_the_guide(text, *passages):
    for passage in passages:
        assert passage in text
        assert passage in " ".join(manual("guide").split())


def test_the_guides_study_by_clicks_alone(planner):
    sheet = next(
        re.search(r"^Iberian.*;Sales\n", text, re.M | re.S)
        for _, text in blocks("guide")
        if "Iberian" in text
    )[0]
    planner.new_study("iberia", {"sites.csv": sheet})
    planner.click("Show row 9")
    expect(planner.page.locator("td:focus")).to_have_text("ask")
    planner.choose_files("Add files", {"sites.csv": sheet.replace(";ask;", ";11 €;")})
    planner.click("Replace")
    planner.click("Confirm the guesses")
    assert "to confirm" not in planner.text()
    in_the_guide(planner.text("Totals"), "5 hubs (3 current), capacity 23,500", "7 customers, demand 8,400")

    planner.screen("Network")
    planner.enter({"Cost per unit and distance": 0.1, "Road factor": 1.2, "Longest lane": 800})
    planner.enter({"Days that the figures cover": 365, "Unit of quantity": "pallets", "Currency": "EUR"})
    planner.click("Figures for hubs whose table has none")
    planner.enter({"Days of cover": 3, "Holding cost": 600}, "Units")
    planner.screen("Questions")
    planner.click("Remove this disruption", "one site out")
    planner.click("One out at a time…")
    planner.click("Add")
    planner.enter({"Days to recover": "network", "Times it strikes": 0.2}, "fire")
    planner.click("A named site out…")
    planner.enter({"Site": "Tarragona"})
    planner.click("Add")
    planner.enter({"Times it strikes": 0.5}, "strike")
    planner.enter({"Cost of a unit not delivered": 1500})
    in_the_guide(
        planner.run(),
        "Open Mérida; close Valladolid and Toledo",
        "€1,127,000 a year: €220,700 (16%) less than today",
        "falls from 1.000 to 0.923",
        "so you lose 117 pallets",
    )

    planner.screen("Questions")
    planner.click("Demand changes…")
    planner.click("Add")
    in_the_guide(planner.run(), "It cannot serve “demand=1.2”")
    planner.click("Undo")

    planner.screen("Questions")
    planner.click("Look for reinforcements")
    planner.enter({"Aim": "total cost", "Seconds for each design": 3})
    in_the_guide(planner.run(), "Open Murcia and Mérida; close Valladolid and Toledo")
    planner.screen("Questions")
    planner.enter({"Times it strikes": 1, "Days to recover": 10}, "strike")
    in_the_guide(planner.run(), "more pallets at")
    planner.page.get_by_label("Compare with").select_option(index=1)
    expect(planner.part("What differs in the inputs")).to_contain_text("strike › rate")
    assert "closes Murcia" in planner.text("What that did to the advised design")
    assert "not comparable" in planner.text("What that did to the advised design")


def test_a_site_is_closed_on_the_map_and_the_two_runs_compared(planner):
    planner.click("The example")
    planner.click("Create")
    assert "Open Avignon" in planner.run()
    planner.click("The full report")
    expect(planner.page.frame_locator("iframe").locator("#maps svg.map").first).to_be_visible()
    planner.screen("Network")
    planner.page.locator("[data-site=Avignon]").click()
    planner.click("Closed")
    assert "Avignon" not in planner.run()
    planner.page.get_by_label("Compare with").select_option(index=1)
    planner.page.reload()
    expect(planner.part("What differs in the inputs")).to_contain_text(
        "hubs › Avignon › statusconsiderclosed"
    )
    assert "€101,600 (9.8%) more" in planner.text()
    assert planner.page.locator(".badge.stale").count() == 1
    planner.page.go_back()
    expect(planner.page.locator(".decision")).to_have_count(1)
    planner.page.set_viewport_size({"width": 420, "height": 800})
    for screen in ("Data", "Network", "Questions", "Runs", "Results"):
        planner.screen(screen)
        assert planner.page.evaluate("document.documentElement.scrollWidth") <= 420, screen


def test_a_misread_column_is_mended_and_that_undone(planner):
    customers = "id,x,y,demand,next year\nAsh,0,0,30,35\nBeech,10,0,50,55\n"
    planner.new_study("misread", TABLES | {"customers.csv": customers})
    assert "demand 80" in planner.text("Totals")
    planner.page.get_by_label("next year is read as").select_option("demand")
    planner.settle()
    planner.page.get_by_label("demand is read as").wait_for()
    assert "demand 90" in planner.text("Totals")
    planner.page.reload()
    planner.page.get_by_label("next year is read as").wait_for()
    planner.page.keyboard.press("Control+z")
    expect(planner.part("Totals")).to_contain_text("demand 80")


def test_filter_sum_and_scale_build_on_each_other(planner):
    orders = "id,year,demand\nAsh,2025,1\nAsh,2026,2\nAsh,2026,3\nBeech,2026,4\n"
    lanes = "from,to,unit_cost\nNorth,Ash,1\nNorth,Beech,2\n"
    planner.new_study(
        "orders", {"customers.csv": orders, "hubs.csv": "id,capacity\nNorth,100\n", "lanes.csv": lanes}
    )
    for verb, values in (
        ("Filter…", {"Keep rows where": "year", "Value": 2026}),
        ("Sum…", {}),
        ("Scale…", {"By": 10}),
    ):
        planner.page.locator(".tabs a:not(:has-text('reshaped'))", has_text="customers").click()
        planner.settle()
        planner.click(verb)
        planner.enter(values)
        planner.click("Save query")
    assert "2 customers, demand 90" in planner.text("Totals")


def test_a_matrix_is_unpivoted(planner):
    planner.new_study("matrix", TABLES | {"grid.csv": "depot,Ash,Beech\nNorth,1,5\nSouth,4,2\n"})
    planner.page.locator(".tabs a", has_text="grid").click()
    planner.settle()
    planner.click("Unpivot…")
    planner.click("Save query")
    assert "4 lanes listed" in planner.text("Totals")
    assert "It costs 230" in planner.run()  # both hubs: 40 + 60 + 30 × 1 + 50 × 2


def test_from_a_list_of_towns_through_greenfield_to_a_stress_test(planner):
    towns = "city,country,demand\nLille,France,30\nParis,France,90\nMarseille,France,60\nNice,France,20\n"
    planner.new_study("towns", {"customers.csv": towns})
    planner.screen("Network")
    planner.enter({"Numbers of sites": "1, 2"}, "Greenfield")
    planner.click("Place sites")
    planner.click("Take 2 sites")
    planner.enter({"Capacity": 120})
    planner.click("Take them")
    decision = planner.run()
    assert all(town in decision for town in ("Paris", "Marseille"))
    assert "Resilience under “one site out” 0.733" in decision  # 120 of 200 for 20 days of 30


def test_a_run_is_cancelled(planner, gateway):
    gateway.api.study("endless", TABLES | {"campaign.yaml": ENDLESS})
    visit(planner, gateway, "endless/runs")
    planner.click("Run the study")
    expect(planner.page.locator(".run")).to_contain_text("endless-basic-2")
    planner.click("Cancel")
    expect(planner.page.locator(".run .badge")).to_have_text("cancelled")


def test_markup_stays_text_and_an_error_stands_beside_its_field(planner, gateway):
    markup = "<img src=x onerror=alert(1)>"
    gateway.api.study(
        "<b>bold",
        {
            "customers.csv": TABLES["customers.csv"].replace("Ash", markup),
            "hubs.csv": TABLES["hubs.csv"],
            f"{markup}.csv": "a,b\n1,2\n",
        },
    )
    visit(planner, gateway, "%3Cb%3Ebold/data")
    assert planner.text("Tables").count(markup) == 2
    assert markup in planner.text("Files")
    assert planner.page.locator("main img, #bar b").count() == 0
    planner.screen("Network")
    planner.enter({"Road factor": 0.5})
    expect(planner.page.locator(".field", has_text="Road factor").locator(".problem")).to_contain_text("1")


def test_a_text_that_another_tab_has_changed_is_not_saved_over(planner, gateway):
    study = gateway.api.study("shared text")
    visit(planner, gateway, "shared%20text/questions")
    planner.click("Edit it as text")
    planner.page.get_by_label("Campaign file", exact=True).fill("networks: [.]\nseed: 2\n")
    gateway.api.study("shared text", {"campaign.yaml": "networks: [.]\nruns: 7\n"})
    expect(planner.page.get_by_label("Runs of each disruption")).to_have_value("7")
    planner.click("Save the text")
    assert "another tab" in planner.page.get_by_role("alert").inner_text()
    assert "seed: 2" in planner.page.get_by_label("Campaign file", exact=True).input_value()
    assert gateway.api.get(study).json()["settings"]["runs"] == 7
