"""The tables that compare designs and cases."""

from collections.abc import Iterator
from dataclasses import fields

from hubweave.model.cases import REGRET_COLUMNS
from hubweave.model.design import EmissionParts
from hubweave.model.figures import SUMMARY_COLUMNS
from hubweave.model.results import Results
from hubweave.model.schema import BASE
from hubweave.model.today import sites_of
from hubweave.output.answer.cases import Cases
from hubweave.output.answer.findings import findings_by_topic
from hubweave.output.answer.moves import moves
from hubweave.output.answer.view import NetworkView
from hubweave.output.comparison import Averages, paper_table
from hubweave.output.decision.record import decide
from hubweave.output.decision.text import resilience_meaning, statement
from hubweave.output.tables import Row


def summary(results: Results) -> Iterator[Row]:
    return ({column: getattr(row, column) for column in SUMMARY_COLUMNS} for row in results.rows)


def regret(results: Results) -> Iterator[Row]:
    return ({column: getattr(row, column) for column in REGRET_COLUMNS} for row in results.regrets)


def designs(results: Results) -> Iterator[Row]:
    for design in results.designs:
        copied = "case", "variant", "parent", "status", "cost", "bound", "gap"
        yield {
            "network": design.network,
            "design": design.id,
            **{key: getattr(design, key) for key in copied},
            "unavoidable_cost": design.unavoidable_cost if design.solved else None,
            "cost_without_hub_rule": design.cost_without_hub_rule,
            "emissions": design.emissions,
            **{
                f"{one}_emissions": getattr(design.emission_parts, one, None)
                for one in EmissionParts.model_fields
            },
            "hub_count": design.hub_count,
            "lane_count": len(design.lanes) if design.solved else None,
            "open_hubs": design.open_hubs,
            "open_suppliers": design.open_suppliers,
            "sizes": [f"{site}: {size}" for site, size in design.sizes.items()],
            "solve_seconds": design.solve_seconds,
            "reason": design.reason,
        }


def basic_and_hyperconnected(results: Results) -> Iterator[Row]:
    figures = [figure.name for figure in fields(Averages)]
    for row in paper_table(results):
        both = {"basic": row.basic, "hyperconnected": row.hyperconnected}
        yield {
            "disruption": row.disruption,
            "network": row.group,
            **{
                f"{variant}_{one}": getattr(own, one, None)
                for variant, own in both.items()
                for one in figures
            },
            **{f"{one}_gap": row.gap(one) for one in figures},
        }


def answer(view: NetworkView) -> Iterator[Row]:
    """The decision in full, and then the further findings."""
    said = statement(view, decision := decide(view), in_full=True)
    meaning = f"Resilience is {resilience_meaning(view)}." if decision.resilience else ""
    rows = [
        ("Decision", f"{said.headline}."),
        ("Cost", said.cost),
        ("Resilience", meaning),
        *said.lines.items(),
    ]
    rows += [*(("Check", caveat) for caveat in decision.caveats), *findings_by_topic(view).items()]
    return ({"network": view.network.name, "topic": topic, "finding": text} for topic, text in rows if text)


def cases(view: NetworkView, most_named: int = 500) -> Iterator[Row]:
    """Each case's cheapest design, and how its sites differ from the base's."""
    every = Cases(view)
    for case, own in every.views.items() if view.campaign.cases else ():
        base, design = every.cheapest.get(BASE), every.cheapest.get(case)
        record = every.records.get(design.id) if design else None
        change = base and design and moves(every.label, sites_of(base), sites_of(design), most_named)
        yield {
            "network": view.network.name,
            "case": case,
            "design": design and design.id,
            "cost": design and design.cost,
            "hub_count": design and design.hub_count,
            "current_cost": own.today and own.today.cost,
            "current_shortfall": own.today and own.today.shortfall,
            "worst_regret": record.worst.regret if record and record.worst and not record.unserved else None,
            "unserved_count": record and len(record.unserved),
            "change": change or None,
            "reason": None if design else every.reason(case),
        }


def sites_by_case(view: NetworkView) -> Iterator[Row]:
    """A column for each case, headed so that no case's name decides how the column looks."""
    every = Cases(view)
    for site, own in every.openings.items() if view.campaign.cases else ():
        row = {"network": view.network.name, "site": site, "name": every.home_of(site).sites[site].name}
        sizes = {f"in “{case}”": own[case] or "open" if case in own else None for case in every.views}
        yield {**row, "case_count": len(own), **sizes}
