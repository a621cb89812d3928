"""The results folder: what its files hold, and how they are written and read again."""

import json
import platform
from importlib import metadata
from pathlib import Path
from typing import Literal, TypeVar

from pydantic import ValidationError

from hubweave.errors import InputError, Problem
from hubweave.model.campaign import Campaign
from hubweave.model.cases import Regret
from hubweave.model.design import Design
from hubweave.model.figures import CampaignState, Curve, RankedRow, Verdict, WeakPoints
from hubweave.model.results import Results
from hubweave.model.schema import Frozen
from hubweave.output.csv_files import CSV_FILES, WITH_CASES, WITH_PRODUCTS, write_csv_files
from hubweave.output.decision.record import decisions_json
from hubweave.output.formats import RESULT_FORMAT
from hubweave.output.geojson import write_geojson
from hubweave.output.migration import from_format_1
from hubweave.output.replacement import replacing
from hubweave.output.report.page import write_report
from hubweave.output.workbook import write_workbook

CAMPAIGN_FILE, DESIGNS_FILE, ANALYSIS_FILE = "campaign.json", "designs.json", "analysis.json"
DECISIONS_FILE = "decisions.json"
RUNS_FILE, REPORT_FILE, GEOJSON_FILE = "runs.parquet", "report.html", "designs.geojson"
# A whole folder may lack these. One of an earlier release has no decisions.
OPTIONAL_FILES = (DECISIONS_FILE, GEOJSON_FILE, *WITH_CASES, *WITH_PRODUCTS)
WORKBOOK_FILE = "results.xlsx"
FILES = (
    CAMPAIGN_FILE,
    DESIGNS_FILE,
    ANALYSIS_FILE,
    DECISIONS_FILE,
    RUNS_FILE,
    REPORT_FILE,
    GEOJSON_FILE,
    WORKBOOK_FILE,
    *CSV_FILES,
)

Stored = TypeVar("Stored", bound=Frozen)


class Provenance(Frozen):
    id: str
    fingerprint: str
    state: CampaignState
    reason: str | None = None
    notes: tuple[str, ...] = ()
    versions: dict[str, str]


class CampaignFile(Campaign):
    provenance: Provenance


class DesignsFile(Frozen):
    format: Literal[1, 2, 3] = RESULT_FORMAT
    designs: tuple[Design, ...]


class AnalysisFile(Frozen):
    """The CSV files' content and the recovery curves, with every name exactly as it was given."""

    format: Literal[1, 2, 3] = RESULT_FORMAT
    rows: tuple[RankedRow, ...]
    curves: tuple[Curve, ...]
    weak_points: tuple[WeakPoints, ...]
    verdicts: tuple[Verdict, ...]
    regrets: tuple[Regret, ...] = ()


def versions() -> dict[str, str]:
    packages = ("hubweave", "highspy", "pyomo", "numba", "numpy", "scipy")
    return {"python": platform.python_version()} | {name: metadata.version(name) for name in packages}


def write_results(results: Results, folder: str | Path) -> None:
    """Write every file but runs.parquet. Earlier files are replaced only once these are whole."""
    analysis = AnalysisFile(
        rows=results.rows,
        curves=results.curves,
        weak_points=results.weak_points,
        verdicts=results.verdicts,
        regrets=results.regrets,
    )
    provenance = Provenance(
        id=results.id,
        fingerprint=results.campaign.fingerprint(),
        state=results.state,
        reason=results.reason,
        notes=results.notes,
        versions=results.versions or versions(),
    )
    stored = CampaignFile(**dict(results.campaign), provenance=provenance)
    with replacing(Path(folder), OPTIONAL_FILES, last=CAMPAIGN_FILE) as new:
        _write_text(new / DESIGNS_FILE, DesignsFile(designs=results.designs).model_dump_json(indent=1))
        _write_text(new / ANALYSIS_FILE, analysis.model_dump_json())
        write_csv_files(results, new)
        write_presentation(results, new)
        _write_text(new / CAMPAIGN_FILE, stored.model_dump_json(indent=1, exclude_none=True))


def write_presentation(results: Results, folder: Path) -> None:
    """The decisions, the report, the workbook and, for geographic networks, the GeoJSON file."""
    with replacing(folder) as new:
        _write_text(new / DECISIONS_FILE, decisions_json(results))
        write_report(results, new / REPORT_FILE)
        write_workbook(results, new / WORKBOOK_FILE)
        write_geojson(results, new / GEOJSON_FILE)


def _write_text(path: Path, text: str) -> None:
    path.write_text(text + "\n", encoding="utf-8")


def read_results(folder: str | Path) -> Results:
    """Open a results folder of any release. Its files are not changed."""
    folder = Path(folder)
    stored = _read(CampaignFile, folder / CAMPAIGN_FILE)
    analysis, provenance = _read(AnalysisFile, folder / ANALYSIS_FILE), stored.provenance
    results = Results(
        id=provenance.id,
        campaign=Campaign(**{key: value for key, value in stored if key != "provenance"}),
        state=provenance.state,
        designs=_read(DesignsFile, folder / DESIGNS_FILE).designs,
        rows=analysis.rows,
        curves=analysis.curves,
        weak_points=analysis.weak_points,
        verdicts=analysis.verdicts,
        regrets=analysis.regrets,
        reason=provenance.reason,
        notes=provenance.notes,
        versions=provenance.versions,
        folder=folder,
    )
    return from_format_1(results) if analysis.format == 1 else results


def read_provenance(folder: Path) -> Provenance | None:
    """Which campaign's results the folder holds, if any."""
    try:
        return Provenance.model_validate(json.loads((folder / CAMPAIGN_FILE).read_bytes())["provenance"])
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _read(model: type[Stored], path: Path) -> Stored:
    try:
        return model.model_validate_json(path.read_bytes())
    except OSError as error:
        cause = f"it cannot be read ({error.strerror})"
        remedy = "Give the --out folder of a finished `hubweave run` or `hubweave results`."
    except ValidationError as error:
        if any(problem["loc"] == ("format",) for problem in error.errors()):
            cause, remedy = "its format is not one that this version knows", "Upgrade Hubweave."
        else:
            first = error.errors()[0]
            cause = (
                f"it is damaged or is not a result file ({'.'.join(map(str, first['loc']))} {first['msg']})"
            )
            remedy = "Restore it, or run the campaign again with --overwrite."
    raise InputError(Problem(str(path), cause, remedy))
