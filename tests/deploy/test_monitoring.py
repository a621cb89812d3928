"""Metrics, dashboards and alerts against a real Prometheus that scraped a real campaign; and the logs."""

import json
import math
import re
from datetime import datetime

import pytest
from prometheus_client import CollectorRegistry

from hubweave import read_results
from hubweave.model.cases import Regret
from hubweave.model.design import Design
from hubweave_proto import subjects
from hubweave_proto.facts import BatchStored
from hubweave_services import client
from hubweave_services.aggregator import gauges
from tests.deploy.prometheus import query
from tests.deploy.tools import CHART, ROOT, run
from tests.services.campaigns import small_campaign
from tests.services.platform import wait_for

pytestmark = pytest.mark.slow

DASHBOARDS = {
    path.stem: json.loads(path.read_text()) for path in sorted(CHART.glob("files/dashboards/*.json"))
}


@pytest.fixture
def ask(compose):
    """A query's finite series. It waits for some, because a scrape may time out on a busy machine."""

    def ask(expression):
        def finite():
            return [one for one in query(compose.deployment, expression) if math.isfinite(one[1])]

        return wait_for(finite, f"data from {expression}", seconds=30)

    ask(f'hubweave_campaign_state{{campaign="{compose.campaign}", state="completed"}}')
    return ask


@pytest.mark.parametrize("name", ["campaign", "system"])
def test_every_panel_has_data(compose, ask, name):
    values = {"__range": "1h", "__rate_interval": "10m"}

    def filled(expression):
        return re.sub(r"\$(\w+)", lambda variable: values[variable[1]], expression)

    for variable in DASHBOARDS[name]["templating"]["list"]:
        if variable["type"] == "query":
            series, label = re.fullmatch(r"label_values\((.*), (\w+)\)", variable["query"]).groups()
            choices = [labels.get(label) for labels, _ in ask(filled(series))]
            values[variable["name"]] = variable.get("allValue", compose.campaign)
            assert choices if "allValue" in variable else compose.campaign in choices
    for panel in DASHBOARDS[name]["panels"]:
        for target in panel["targets"]:
            labels, _ = ask(filled(target["expr"]))[0]
            assert set(re.findall(r"{{(\w+)}}", target["legendFormat"])) <= set(labels), panel["title"]


def test_the_gauges_are_the_results(compose, ask, tmp_path):
    compose.hubweave("results", compose.campaign, "--out", tmp_path)
    rows = read_results(tmp_path).rows
    assert len(rows) == 6
    for row in rows:
        design = f'campaign="{compose.campaign}", design="{row.design}"'
        trial = f'{design}, disruption="{row.disruption}"'
        series = f"cost{{{design}}}", f"resilience{{{trial}}}", f"risk{{{trial}}}"
        assert [ask(f"hubweave_design_{one}")[0][1] for one in series] == [row.cost, row.resilience, row.risk]


def test_a_given_up_job_fires_the_alert_and_deleting_its_campaign_drops_the_gauges(compose, ask):
    async def spoil(bus):
        await client.submit(bus, "spoilt", small_campaign(runs=10**7))
        await bus.publish(subjects.queue("generator", "spoilt"), b"not a job")

    firing, shown = (
        'ALERTS{alertstate="firing"}',
        'hubweave_campaign_state{campaign="spoilt", state="failed"}',
    )
    assert not query(compose.deployment, firing)
    compose.on_bus(spoil)
    ((labels, _),) = ask(firing)
    assert (labels["alertname"], labels["role"]) == ("HubweaveJobsGivenUp", "generator")
    ask(shown)
    compose.hubweave("delete", "spoilt")
    ask(f'hubweave_ready{{role="aggregator"}} unless on (instance) {shown}')


def test_promtool_accepts_the_configuration_and_the_alerts_pass_their_cases():
    run("promtool", "check", "config", "--syntax-only", ROOT / "deploy/prometheus/prometheus.yml")
    run("promtool", "test", "rules", ROOT / "deploy/prometheus/alerts-test.yml")


def test_the_number_of_series_is_bounded():
    registry, collector = CollectorRegistry(), gauges.CampaignCollector()
    registry.register(collector)
    solved = {"network": "n", "variant": "basic", "hub_count": 1, "status": "optimal", "cost": 2, "bound": 1}
    figures = {"campaign": "c", "first_run": 0, "runs": 5, "resilience": 1, "risk": 0}
    for campaign in range(gauges.MOST_CAMPAIGNS + 5):
        shown = collector.start(f"c{campaign}")
        for design in map(str, range(gauges.MOST_DESIGNS + 5)):
            shown.add_design(Design(id=design, **solved))
            for disruption in "abcd":
                shown.add_batch(BatchStored(design=design, disruption=disruption, **figures))
        cases = ["base", *map(str, range(gauges.MOST_CASES + 5))]
        for case in cases[1:]:
            shown.add_design(Design(id=f"{case}-basic", case=case, **solved))
        shown.add_regrets(Regret(network="n", design="0", case=case, regret=1) for case in cases)
    assert sum(len(family.samples) for family in registry.collect()) == 10_520  # as docs/deployment.md says


def test_logs_are_json_with_the_campaign_and_the_job(compose):
    for role in subjects.ROLES:
        entries = compose.deployment.log_entries(role)
        assert {entry["service"] for entry in entries} == {role}
        assert all(datetime.fromisoformat(entry["time"]).tzinfo for entry in entries)
    solves = [entry for entry in compose.deployment.log_entries("design") if "is optimal" in entry["message"]]
    assert solves[0]["campaign"] == compose.campaign
    assert "helm-test" in solves[0]["job"]
