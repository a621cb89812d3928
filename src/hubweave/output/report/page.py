"""report.html: one file that needs no network."""

import base64
import hashlib
import json
import re
from importlib.resources import files
from pathlib import Path
from typing import Any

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
from hubweave.output.report.page_data import network_data
from hubweave.output.report.panels import PANELS, ROWS
from hubweave.text import counted

CODE_SPAN = re.compile("`([^`]+)`")
STYLES = ("page.css", "charts.css", "print.css")
HELPERS = ("dom.js", "format.js", "table.js", "plot.js")


def write_report(results: Results, path: Path) -> None:
    path.write_bytes(render_report(results).encode(errors="replace"))


def render_report(results: Results) -> str:
    """The answer, the paper's table and the assumptions are plain HTML; scripts draw the rest."""
    import jinja2

    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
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
    environment.filters["code_spans"] = CODE_SPAN.split
    networks, campaign = views(results), results.campaign
    hyperconnected = {  # the networks where that makes a difference
        view.network.name
        for view in networks
        if any(one.variant == "hyperconnected" for one in view.distinct)
    }
    script = _script()
    data = {
        "format": RESULT_FORMAT,
        "times": campaign.horizon.times.tolist(),
        "disruptions": [{"name": one.name, "when": wording.when(one)} for one in campaign.disruptions],
        "networks": [network_data(view) for view in networks],
    }
    return environment.from_string(_asset("report.html")).render(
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
        style="\n".join(map(_asset, STYLES)),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        data=_inert_json(data),
    )


def _script() -> str:
    folder = files("hubweave.output.report") / "assets" / "panels"
    panels = sorted(f"panels/{file.name}" for file in folder.iterdir() if file.name.endswith(".js"))
    drawers = ", ".join(f'"{panel.id}": {panel.draw}' for panel in PANELS)
    parts = map(_asset, (*HELPERS, *panels))
    return "\n".join(['"use strict";', *parts, f"const PANELS = {{ {drawers} }};", _asset("main.js")])


def _asset(name: str) -> str:
    return (files("hubweave.output.report") / "assets" / name).read_text(encoding="utf-8")


def _inert_json(data: dict[str, Any]) -> str:
    """JSON that no name within it can break out of its script element."""
    return json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
