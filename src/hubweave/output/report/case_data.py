"""The data of the two panels on cases."""

from typing import Any

from hubweave.model.design import Design
from hubweave.model.schema import BASE
from hubweave.output.answer.cases import Cases, case_called
from hubweave.output.answer.view import NetworkView
from hubweave.output.answer.wording import capitalised
from hubweave.output.tables import Row, of_campaign
from hubweave.text import printable

Data = dict[str, Any]


def side_by_side(view: NetworkView) -> Data | None:
    """`priced` are the designs whose regret is shown in every case."""
    if not view.campaign.cases:
        return None
    cases, priced = Cases(view), {"today's sites": view.today, "the base's sites": view.cheapest}
    if (best := cases.steadiest) and best.design not in priced.values():
        priced[
            "the steadiest sites"
            if best.design.case == BASE
            else f"the sites for {case_called(best.design.case)}"
        ] = best.design
    shown = {name: design for name, design in priced.items() if design}
    return {
        "priced": list(shown),
        "cases": [_case(cases, row, list(shown.values())) for row in of_campaign.cases(view, most_named=4)],
    }


def _case(cases: Cases, compared: Row, priced: list[Design]) -> Data:
    case = compared["case"]
    view = cases.views[case]
    regrets = (cases.regret(design, case) for design in priced)
    data: Data = {
        "name": printable(case),
        "regrets": [row and (row.regret, row.reason or row.note) for row in regrets],
    }
    if (design := view.cheapest) is None:
        return data | {"sites": f"No design: {compared['reason']}", "resilience": []}
    tested = design if "basic" in view.campaign.design.variants else view.hyperconnected(design) or design
    return data | {
        "cost": design.cost,
        "gap": None if design.status == "optimal" else design.gap,
        "sites": capitalised(compared["change"] or "") or ("" if case == BASE else "The same"),
        "resilience": [view.resilience(tested, disruption) for disruption in view.campaign.disruptions],
    }


def sites_against_cases(view: NetworkView) -> Data | None:
    """A cell is null where the site is closed, and else its size's name and rank from 0 to 1."""
    cases = Cases(view)
    if not view.campaign.cases or not cases.openings:
        return None
    today = cases.sites(view.today) if view.today else None

    def row(site: str, own: dict[str, str | None]) -> Data:
        home = cases.home_of(site)
        stated = home.sites[site]
        sizes = sorted(
            (size.name for size in stated.sizes), key=lambda name: home.network.limit(stated, name)
        )

        def cell(size: str | None) -> tuple[str | None, float]:
            return size and printable(size), (sizes.index(size) + 1) / len(sizes) if size in sizes else 1

        return {
            "label": cases.label(site),
            "count": len(own),
            "today": cell(today[site]) if today and site in today else None,
            "cells": [cell(own[case]) if case in own else None for case in cases.views],
        }

    return {
        "hasToday": today is not None,
        "cases": [(printable(case), case in cases.cheapest) for case in cases.views],
        "sites": [row(site, own) for site, own in cases.openings.items()],
    }
