"""The report of a greenfield study, in a real browser."""

from hubweave import Customer, greenfield
from hubweave.output.siting.page import render_page
from tests.siting.studies import QUICK, listed

MARKUP = "</script><img src=x onerror=alert(1)>"


def test_the_page_has_a_map_and_a_curve_for_each_count_and_for_today(open_report):
    points = [(178, -18), (174.8, -36.8), (-171.8, -13.8), (-175.2, -21.1), (166.4, -22.3)]
    network = listed(points, globe=True, hubs=[((174.8, -41.3), {"current": True})], name=MARKUP)
    named = Customer(id="named", name=MARKUP, lon=172.6, lat=-43.5, demand=1)
    network = network.model_copy(update={"customers": (*network.customers, named)})
    study = greenfield(network, [1, 2, 3], time_limit=QUICK)
    page = open_report(
        study, width=400, write=lambda study, path: path.write_text(render_page(study), "utf-8")
    )
    sections = page.locator(".placement").all()
    titles = [section.locator("h2").inner_text() for section in sections]
    assert titles == ["1 site", "2 sites", "3 sites", "Today's 1 site"]
    assert [section.locator(".map .node.hub").count() for section in sections] == [1, 2, 3, 1]
    assert [section.locator(".plot .line").count() for section in sections] == [2, 2, 2, 1]
    assert page.locator("#by-count .plot .mark").count() == 4
    assert page.locator("#glance .land").count() == 1
    assert "in the sea" in page.locator(".warning.caveats").first.inner_text()
    assert (page.locator("h1").inner_text(), page.locator("img").count()) == (MARKUP, 0)
    assert page.evaluate("document.documentElement.scrollWidth") == 400
