"""Results as CSV files."""

import csv
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from hubweave.model.cases import Regret
from hubweave.model.design import Design
from hubweave.model.figures import SUMMARY_COLUMNS, Outage
from hubweave.model.results import Results
from hubweave.output import product_tables
from hubweave.output.answer.view import NetworkView, views
from hubweave.output.formats import RESULT_FORMAT

LONGEST_LIST = 32_000  # characters; a spreadsheet's cell holds little more
SURVIVAL_COLUMNS = ("time_to_survive", "recovery_time", "exposed", "unmet_demand", "unmet_demand_cost")
CRITICALITY_COLUMNS = (
    *("network", "design", "rank", "kind", "element", "from", "to"),
    *("service", "cut_off_count", "cut_off", "mode", "extra_cost", "case"),
    *SURVIVAL_COLUMNS,
)
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def write_summary(results: Results, path: Path) -> None:
    _write_csv(
        path, SUMMARY_COLUMNS, ([getattr(row, name) for name in SUMMARY_COLUMNS] for row in results.rows)
    )


def write_criticality(results: Results, path: Path) -> None:
    _write_csv(path, CRITICALITY_COLUMNS, _single_outages(results))


def write_worst_pairs(results: Results, path: Path) -> None:
    header = ["network", "design", "rank", "first_kind", "first", "second_kind", "second", "service"]
    _write_csv(path, [*header, "cut_off_count", "cut_off", "case"], _paired_outages(results))


def write_regret(results: Results, path: Path) -> None:
    """No file where there are no cases."""
    if results.campaign.cases:
        _write_csv(path, list(Regret.model_fields), (dict(row).values() for row in results.regrets))


def write_products(results: Results, path: Path) -> None:
    _write_by_product(results, path, product_tables.FIGURE_COLUMNS, product_tables.figures)


def write_product_criticality(results: Results, path: Path) -> None:
    _write_by_product(results, path, product_tables.OUTAGE_COLUMNS, product_tables.outages)


def _write_by_product(
    results: Results,
    path: Path,
    columns: Sequence[str],
    rows_of: Callable[[NetworkView, Design], Iterable[list[Any]]],
) -> None:
    """No file where no network has several products."""
    if any(len(network.products) > 1 for network in results.campaign.networks):
        cases = (case for view in views(results) for case in view.cases.values())
        rows = (
            [design.network, design.id, design.case, *row]
            for view in cases
            for design in view.solved
            for row in rows_of(view, design)
        )
        _write_csv(path, ["network", "design", "case", *columns], rows)


def _single_outages(results: Results) -> Iterator[list[Any]]:
    designs = {design.id: design for design in results.designs}
    for points in results.weak_points:
        for rank, outage in enumerate(points.singles, start=1):
            element = outage.elements[0]
            named = [element.kind, element.label, element.to and element.id, element.to]
            more = [element.mode, outage.extra_cost, designs[points.design].case]
            more += [getattr(outage, name) for name in SURVIVAL_COLUMNS]
            yield [designs[points.design].network, points.design, rank, *named, *_left(outage), *more]


def _paired_outages(results: Results) -> Iterator[list[Any]]:
    designs = {design.id: design for design in results.designs}
    for points in results.weak_points:
        for rank, outage in enumerate(points.pairs, start=1):
            named = [text for element in outage.elements for text in (element.kind, element.label)]
            yield [
                designs[points.design].network,
                points.design,
                rank,
                *named,
                *_left(outage),
                designs[points.design].case,
            ]


def _left(outage: Outage) -> tuple[float, int, str]:
    cut_off = "; ".join(outage.cut_off)
    if len(cut_off) > LONGEST_LIST:
        cut_off = cut_off[:LONGEST_LIST].rpartition("; ")[0] + "; …"
    return outage.service, len(outage.cut_off), cut_off


def _write_csv(path: Path, header: Sequence[str], rows: Iterable[Iterable[Any]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow([*header, "format"])
        writer.writerows([*map(_cell, row), RESULT_FORMAT] for row in rows)


def _cell(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets the apostrophe that keeps it text."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str) and (
        value.startswith(FORMULA_STARTS) or value.lstrip().startswith(FORMULA_STARTS)
    ):
        return "'" + value
    return value
