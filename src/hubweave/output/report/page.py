"""report.html: one file that needs no network."""

from pathlib import Path

from hubweave.model.results import Results
from hubweave.output.answer import wording
from hubweave.output.answer.assumptions import campaign_assumptions
from hubweave.output.answer.findings import findings_by_topic
from hubweave.output.answer.networks import network_assumptions, network_size
from hubweave.output.answer.view import views
from hubweave.output.comparison import paper_table
from hubweave.output.decision.record import decide
from hubweave.output.decision.text import resilience_meaning, statement
from hubweave.output.formats import RESULT_FORMAT
from hubweave.output.report.bundle import HELPERS, asset, embedded, new_environment, panel_scripts
from hubweave.output.report.page_data import network_data
from hubweave.output.report.panels import PANELS, ROWS
from hubweave.text import counted


def write_report(results: Results, path: Path) -> None:
    path.write_bytes(render_report(results).encode(errors="replace"))


def render_report(results: Results) -> str:
    """The answer, the paper's table and the assumptions are plain HTML; scripts draw the rest."""
    environment = new_environment()
    for wording_filter in (
        wording.amount,
        wording.level,
        wording.rough_level,
        wording.percent,
        counted,
        wording.when,
    ):
        environment.filters[wording_filter.__name__] = wording_filter
    environment.filters["design_title"] = lambda design: wording.capitalised(wording.title(design))
    networks, campaign = views(results), results.campaign
    hyperconnected = {  # the networks where that makes a difference
        view.network.name
        for view in networks
        if any(one.variant == "hyperconnected" for one in view.distinct)
    }
    data = {
        "format": RESULT_FORMAT,
        "times": campaign.horizon.times.tolist(),
        "disruptions": [{"name": one.name, "when": wording.when(one)} for one in campaign.disruptions],
        "networks": [network_data(view) for view in networks],
    }
    return environment.from_string(asset("report.html")).render(
        format=RESULT_FORMAT,
        results=results,
        views=networks,
        panel_rows=ROWS,
        decide=decide,
        statement=statement,
        resilience_meaning=resilience_meaning,
        findings=list(map(findings_by_topic, networks)),
        network_size=network_size,
        network_assumptions=network_assumptions,
        assumptions=campaign_assumptions(results),
        paper_table=[row for row in paper_table(results) if row.group in hyperconnected and row.basic],
        **embedded(_script(), data),
    )


def _script() -> str:
    drawers = ", ".join(f'"{panel.id}": {panel.draw}' for panel in PANELS)
    parts = map(asset, (*HELPERS, *panel_scripts()))
    return "\n".join(['"use strict";', *parts, f"const PANELS = {{ {drawers} }};", asset("main.js")])
