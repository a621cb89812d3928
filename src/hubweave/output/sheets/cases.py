"""The sheets on today's network and on cases."""

from collections.abc import Iterator

from hubweave.model.cases import Regret
from hubweave.model.design import Design
from hubweave.model.results import Results
from hubweave.model.schema import BASE
from hubweave.model.today import site_changes, sites_of, sites_today
from hubweave.output.answer.cases import Cases
from hubweave.output.answer.moves import moves
from hubweave.output.answer.view import NetworkView
from hubweave.output.sheets.sheet import MOST_ROWS, Row, Sheet, by_design


def against_today(_: Results, networks: list[NetworkView]) -> Sheet:
    def rows(view: NetworkView, design: Design) -> Iterator[Row]:
        if view.today:
            before, after = sites_today(view.network, view.today), sites_of(design)
            changes = site_changes(before, after)
            for action, sites in (
                ("open", changes.opened),
                ("close", changes.closed),
                ("resize", changes.resized),
            ):
                yield from (
                    (site, view.sites[site].name, action, before.get(site), after.get(site)) for site in sites
                )

    return by_design("Against today", networks, "site name action size_today size", rows)


def side_by_side(results: Results, networks: list[NetworkView]) -> Sheet:
    def row(cases: Cases, case: str) -> Row:
        view, base, design = cases.views[case], cases.cheapest.get(BASE), cases.cheapest.get(case)
        today = (view.today.cost, view.today.shortfall) if view.today else (None, None)
        if design is None:
            return (
                cases.base.network.name,
                case,
                None,
                None,
                None,
                *today,
                None,
                None,
                None,
                cases.reason(case),
            )
        record = cases.records.get(design.id)
        return (
            *(cases.base.network.name, case, design.id, design.cost, design.hub_count, *today),
            record.worst.regret if record and record.worst and not record.unserved else None,
            len(record.unserved) if record else None,
            moves(cases.label, sites_of(base), sites_of(design), most=500) or None if base else None,
            None,
        )

    columns = "network case design cost hub_count current_cost current_shortfall"
    columns += " worst_regret unserved_count change reason"
    every = map(Cases, networks if results.campaign.cases else ())
    return Sheet("Cases", columns.split(), [row(cases, case) for cases in every for case in cases.views])


def sites_by_case(results: Results, networks: list[NetworkView]) -> Sheet:
    """A column for each case, headed so that no case's name decides how the column looks."""
    names, rows = results.campaign.case_names, []
    for cases in map(Cases, networks if results.campaign.cases else ()):
        for site, own in cases.openings.items():
            cells = [own[case] or "open" if case in own else None for case in names]
            rows.append(
                (cases.base.network.name, site, cases.home_of(site).sites[site].name, len(own), *cells)
            )
    return Sheet(
        "Sites by case", ("network", "site", "name", "case_count", *(f"in “{name}”" for name in names)), rows
    )


def regret(results: Results, _: list[NetworkView]) -> Sheet:
    rows = [list(dict(row).values()) for row in results.regrets[:MOST_ROWS]]
    note = (
        f"The sheet Regret has the first {MOST_ROWS:,} rows of regret.csv."
        if len(results.regrets) > MOST_ROWS
        else None
    )
    return Sheet("Regret", list(Regret.model_fields), rows, note)
