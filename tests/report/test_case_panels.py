"""Today's network and the cases on the page, in a real browser."""

import pytest

import hubweave
from tests.cases.coast import campaign_of, coast, demand_times
from tests.report.test_page import assert_sound, column, maps_shown

HOSTILE = "<img src=x onerror=alert(1)>"


def test_today_stands_beside_the_proposal_and_two_cases_beside_the_base(open_report):
    cases = [demand_times(2, HOSTILE), demand_times(9, "flood")]
    page = open_report(hubweave.run_campaign(campaign_of(coast(["Birch"]), cases, max_changes=1)))
    assert maps_shown(page) == ["coast-current", "coast-limited-1"]
    page.select_option("#choose-design", "coast-basic-1")
    assert page.locator("#maps .map .removed title").all_text_contents() == ["Birch: hub to close"]
    assert column(page, "#cases", "Case") == ["base", HOSTILE, "flood"]
    assert column(page, "#cases", "Cheapest") == ["1,600", "3,400", "–"]
    assert column(page, "#cases", "Regret of today's sites") == ["1,000", "cannot serve", "–"]
    assert column(page, "#case-sites", "Today") == ["closed", "open"]
    assert column(page, "#case-sites", "base") == ["large", "closed"]
    assert_sound(page)


@pytest.mark.parametrize("width", [390, 1280])
@pytest.mark.slow
def test_fifty_cases_fit_the_page(open_report, fifty, width):
    page = open_report(fifty, width)
    assert page.locator("#case-sites th.case").count() == 51
    assert page.locator("#parent-maps").is_hidden()
    assert_sound(page)


@pytest.fixture(scope="module")
def fifty():
    sweep = {
        "name": "demand",
        "sweep": {"customers": "all", "multiply": {"demand": [n / 12 for n in range(1, 51)]}},
    }
    return hubweave.run_campaign(campaign_of(coast(), [sweep]).model_copy(update={"disruptions": []}))
