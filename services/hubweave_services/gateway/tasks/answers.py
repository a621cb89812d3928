"""Results and greenfield studies in the library's own words, as plain data for the page."""

import json
from pathlib import Path
from typing import Any

from hubweave.input.campaigns.file import read_customers
from hubweave.output.answer.view import NetworkView, views
from hubweave.output.contrast import contrast
from hubweave.output.decision.record import decide
from hubweave.output.decision.text import resilience_meaning, statement
from hubweave.output.folder import read_results
from hubweave.output.report.page_data import network_data
from hubweave.output.siting import sentences
from hubweave.output.siting.folder import write_greenfield
from hubweave.siting.api import place_sites, stated_question
from hubweave_services.gateway.paths import save
from hubweave_services.gateway.studies import CAMPAIGN
from hubweave_services.gateway.tasks.reading import in_study

MOST_NETWORKS = 10  # the report has them all


def answer(folder: Path) -> bytes:
    found = views(read_results(folder))
    return json.dumps({"networks": list(map(_answer, found[:MOST_NETWORKS])), "count": len(found)}).encode()


def _answer(view: NetworkView) -> dict[str, Any]:
    decision = decide(view)
    return statement(view, decision)._asdict() | {
        "name": view.network.name,
        "is_worse": bool(decision.worse),
        "caveats": decision.caveats,
        "resilience": decision.resilience,
        "meaning": resilience_meaning(view),
        "drawn": network_data(view) if decision.design else None,
    }


def comparison(before: Path, after: Path) -> bytes:
    return json.dumps(vars(contrast(read_results(before), read_results(after)))).encode()


def greenfield(folder: Path, asked: dict[str, Any], summary: Path, digest: str) -> None:
    """Writes what `hubweave greenfield` does, and beside it the `summary` that the page shows."""
    question = stated_question(asked)
    with in_study(folder):
        network, _ = read_customers(Path(CAMPAIGN), {})
    study = place_sites(network, question)
    write_greenfield(study, summary.parent, overwrite=True)
    axes = ("lon", "lat") if network.customers[0].lat is not None else ("x", "y")
    header, rows = sentences.overview(study)
    candidates = [
        [
            {"id": site.id, "name": site.name, **dict(zip(axes, site.position, strict=True))}
            for site in placement.sites
            if site.is_new
        ]
        for placement in study.placements
    ]
    shown = {
        "format": 1,
        "digest": digest,
        "headline": sentences.headline(study),
        "remarks": [*sentences.findings(study), *sentences.caveats(study)],
        "header": header,
        "rows": rows,
        "placements": [
            {"count": one.count, "sites": sites}
            for one, sites in zip(study.placements, candidates, strict=True)
        ],
    }
    save(summary, json.dumps(shown))
