"""Results as CSV files."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from hubweave.model.figures import RankedRow
from hubweave.model.results import Results

CSV_FORMAT = 1
CRITICALITY_COLUMNS = (
    "network",
    "design",
    "rank",
    "kind",
    "element",
    "from",
    "to",
    "service",
    "cut_off_count",
)
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def write_summary(results: Results, path: Path) -> None:
    _write_csv(path, list(RankedRow.model_fields), (dict(row).values() for row in results.rows))


def write_criticality(results: Results, path: Path) -> None:
    _write_csv(path, [*CRITICALITY_COLUMNS, "cut_off"], _single_outages(results))


def write_worst_pairs(results: Results, path: Path) -> None:
    header = ["network", "design", "rank", "first_kind", "first", "second_kind", "second", "service"]
    _write_csv(path, [*header, "cut_off_count", "cut_off"], _paired_outages(results))


def _single_outages(results: Results) -> Iterator[list[Any]]:
    networks = {design.id: design.network for design in results.designs}
    for points in results.weak_points:
        for rank, outage in enumerate(points.singles, start=1):
            element = outage.elements[0]
            named = [element.kind, element.label, element.to and element.id, element.to]
            left = [outage.service, len(outage.cut_off), "; ".join(outage.cut_off)]
            yield [networks[points.design], points.design, rank, *named, *left]


def _paired_outages(results: Results) -> Iterator[list[Any]]:
    networks = {design.id: design.network for design in results.designs}
    for points in results.weak_points:
        for rank, outage in enumerate(points.pairs, start=1):
            named = [text for element in outage.elements for text in (element.kind, element.label)]
            left = [outage.service, len(outage.cut_off), "; ".join(outage.cut_off)]
            yield [networks[points.design], points.design, rank, *named, *left]


def _write_csv(path: Path, header: Sequence[str], rows: Iterable[Iterable[Any]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow([*header, "format"])
        writer.writerows([*map(_cell, row), CSV_FORMAT] for row in rows)


def _cell(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets the apostrophe that keeps it text."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str) and (
        value.startswith(FORMULA_STARTS) or value.lstrip().startswith(FORMULA_STARTS)
    ):
        return "'" + value
    return value
