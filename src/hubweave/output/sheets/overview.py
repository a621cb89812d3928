"""The sheets that compare designs."""

from dataclasses import fields

from hubweave.model.design import Design, EmissionParts
from hubweave.model.figures import SUMMARY_COLUMNS
from hubweave.model.results import Results
from hubweave.output.answer.findings import findings_by_topic
from hubweave.output.answer.view import NetworkView
from hubweave.output.comparison import Averages, paper_table
from hubweave.output.sheets.sheet import Cell, Row, Sheet


def answer(results: Results, networks: list[NetworkView]) -> Sheet:
    rows: list[Row] = []
    if results.state != "completed":
        state = f"The campaign's state is {results.state}. {results.reason or ''}"
        rows.append((None, "Incomplete", state.strip()))
    for view in networks:
        rows += ((view.network.name, topic, text) for topic, text in findings_by_topic(view).items())
    return Sheet("Answer", ("network", "topic", "finding"), rows)


def summary(results: Results, _: list[NetworkView]) -> Sheet:
    columns = list(SUMMARY_COLUMNS)
    return Sheet("Summary", columns, [[getattr(row, column) for column in columns] for row in results.rows])


def designs(results: Results, _: list[NetworkView]) -> Sheet:
    records = [_record(design) for design in results.designs]
    return Sheet("Designs", list(records[0]) if records else (), [list(one.values()) for one in records])


def _record(design: Design) -> dict[str, Cell]:
    return {
        "network": design.network,
        "design": design.id,
        **{
            key: getattr(design, key)
            for key in ("case", "variant", "parent", "status", "cost", "bound", "gap")
        },
        "unavoidable_cost": design.unavoidable_cost if design.solved else None,
        "cost_without_hub_rule": design.cost_without_hub_rule,
        "emissions": design.emissions,
        **{
            f"{part}_emissions": getattr(design.emission_parts, part, None)
            for part in EmissionParts.model_fields
        },
        "hub_count": design.hub_count,
        "lane_count": len(design.lanes) if design.solved else None,
        "open_hubs": ", ".join(design.open_hubs) or None,
        "open_suppliers": ", ".join(design.open_suppliers) or None,
        "sizes": ", ".join(f"{site}: {size}" for site, size in design.sizes.items()) or None,
        "solve_seconds": design.solve_seconds,
        "reason": design.reason,
    }


def basic_and_hyperconnected(results: Results, _: list[NetworkView]) -> Sheet:
    figures, variants = [figure.name for figure in fields(Averages)], ("basic", "hyperconnected")
    columns = [f"{variant}_{figure}" for variant in variants for figure in figures]
    rows = [
        (
            row.disruption,
            row.group,
            *(getattr(getattr(row, variant), figure, None) for variant in variants for figure in figures),
            *map(row.gap, figures),
        )
        for row in paper_table(results)
    ]
    gaps = (f"{figure}_gap" for figure in figures)
    return Sheet("Basic and hyperconnected", ("disruption", "network", *columns, *gaps), rows)
