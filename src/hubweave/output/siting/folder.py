"""The folder of a greenfield study."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hubweave.errors import InputError, Problem
from hubweave.input.files.decoding import AnyPath
from hubweave.model.greenfield import Greenfield
from hubweave.output.replacement import replacing
from hubweave.output.siting.campaign import CAMPAIGN_FILE, NETWORK_FILES, NETWORK_FOLDER, write_campaign
from hubweave.output.siting.page import render_page
from hubweave.spreadsheets import write_csv
from hubweave.text import listing

REPORT_FILE, RECORD_FILE = "report.html", "greenfield.json"
FILES = (
    *("greenfield.csv", "sites.csv", RECORD_FILE, REPORT_FILE, CAMPAIGN_FILE),
    *(f"{NETWORK_FOLDER}/{name}" for name in NETWORK_FILES),
)
_MEASURES = ("count", "demand_distance", "mean_distance", "longest_distance", "share_within", "proven")


def write_greenfield(study: Greenfield, folder: AnyPath, *, overwrite: bool = False) -> None:
    """Write the figures, the report and the campaign. Files that are in the way are replaced only on request."""
    folder = Path(folder)
    if not overwrite:
        require_free(folder, "Choose another folder, or set `overwrite`.")
    axes = ("lat", "lon") if study.network.customers[0].lat is not None else ("x", "y")
    with (
        replacing(folder, last=CAMPAIGN_FILE) as new,
        replacing(folder / NETWORK_FOLDER, NETWORK_FILES) as tables,
    ):
        rows = ([*(getattr(one, measure) for measure in _MEASURES), study.format] for one in study.placements)
        write_csv(new / "greenfield.csv", [*_MEASURES, "format"], rows)
        header = [
            "count",
            "id",
            "name",
            *axes,
            "demand",
            "customers",
            "mean_distance",
            "new",
            "water",
            "format",
        ]
        write_csv(new / "sites.csv", header, _site_rows(study, is_swapped=axes[0] == "lat"))
        record = study.model_dump(mode="json", exclude={"network"})
        (new / RECORD_FILE).write_text(json.dumps(record, indent=1), encoding="utf-8")
        (new / REPORT_FILE).write_bytes(render_page(study).encode(errors="replace"))
        write_campaign(study, new, tables)


def require_free(folder: Path, remedy: str) -> None:
    if taken := [name for name in FILES if (folder / name).exists()]:
        raise InputError(
            Problem(str(folder), f"it holds files that would be replaced ({listing(taken)})", remedy)
        )


def _site_rows(study: Greenfield, is_swapped: bool) -> Iterator[list[Any]]:
    for placement in study.placements:
        for site in placement.sites:
            position = site.position[::-1] if is_swapped else site.position
            figures = site.demand, site.customers, site.mean_distance, site.is_new, site.water
            yield [placement.count, site.id, site.name, *position, *figures, study.format]
