"""The report of a greenfield study, drawn by the scripts of the main report."""

from typing import Any

import numpy as np

from hubweave import gazetteer
from hubweave.arrays import Floats
from hubweave.model.greenfield import Greenfield, Placement
from hubweave.output.answer.distances import Reach, distance_unit
from hubweave.output.answer.wording import percent
from hubweave.output.report.bundle import HELPERS, asset, embedded, new_environment
from hubweave.output.report.drawing import customer_marks, on_ground
from hubweave.output.report.panel_data import reach_data
from hubweave.output.siting import sentences
from hubweave.siting.territory import Territory
from hubweave.text import counted, printable

SCRIPTS = (*HELPERS, "panels/labels.js", "panels/map.js", "panels/distances.js", "greenfield.js")

Data = dict[str, Any]


def render_page(study: Greenfield) -> str:
    territory, (header, rows) = Territory(study.network), sentences.overview(study)
    script = "\n".join(['"use strict";', *map(asset, SCRIPTS)])
    return (
        new_environment()
        .get_template("greenfield.html")
        .render(
            format=study.format,
            study=study,
            customers=counted(len(study.network.customers), "customer"),
            headline=sentences.headline(study),
            findings=sentences.findings(study),
            caveats=sentences.caveats(study),
            header=header,
            rows=rows,
            titles=[sentences.title(study, one) for one in _shown(study)],
            assumptions=_assumptions(study, territory),
            **embedded(script, page_data(study, territory)),
        )
    )


def page_data(study: Greenfield, territory: Territory) -> Data:
    """All maps share the ground and the customers, of which those that lie together may be drawn as one."""
    shown, customers, level = _shown(study), study.network.customers, study.question
    positions = np.vstack([territory.positions, *(_positions(one) for one in shown)])
    places, ground = on_ground(positions, territory.geographic)
    group, centres, largest = customer_marks(places[: len(customers)], territory.demand)
    names = [printable(customers[index].name or customers[index].id) for index in largest]
    site_places = np.split(places[len(customers) :].round(1), np.cumsum([one.count for one in shown])[:-1])

    def placement_data(placement: Placement, own_places: Floats) -> Data:
        site, distances = territory.served_from(_positions(placement))
        pairs, pair = np.unique(site * len(names) + group, return_inverse=True)
        flows, order = np.bincount(pair, territory.demand), np.argsort(distances)
        order = order[territory.demand[order] > 0]
        arrived = np.cumsum(territory.demand[order])
        return {
            "title": sentences.title(study, placement),
            "isToday": placement is study.today,
            "sites": [
                one.model_dump()
                | {"name": printable(one.name), "label": printable(sentences.site_label(one))}
                for one in placement.sites
            ],
            "places": own_places.tolist(),
            "lanes": [
                (*divmod(int(key), len(names)), float(f"{flow:.6g}"))
                for key, flow in zip(pairs, flows, strict=True)
                if flow
            ],
            "distances": reach_data(Reach(distances[order], arrived / arrived[-1])),
        }

    return {
        "format": study.format,
        "unit": distance_unit(study.network),
        "levels": [(level.within, level.share or 1)] if level.within else [],
        "ground": ground,
        "customers": {
            "names": names,
            "counts": np.bincount(group).tolist(),
            "demands": np.bincount(group, territory.demand).tolist(),
            "places": centres.round(1).tolist(),
        },
        "placements": list(map(placement_data, shown, site_places)),
        "featured": shown.index(sentences.featured(study)),
    }


def _shown(study: Greenfield) -> list[Placement]:
    return [*study.placements, *filter(None, [study.today])]


def _positions(placement: Placement) -> Floats:
    return np.array([site.position for site in placement.sites])


def _assumptions(study: Greenfield, territory: Territory) -> dict[str, str]:
    way = "along great circles" if territory.geographic else "in straight lines"
    detours = f", and lengthened by {percent(territory.circuity - 1)} for roads" * (territory.circuity > 1)
    places = {
        "anywhere": "anywhere",
        "towns": "only in towns of 5,000 people or more",
        "customers": "only at customers' places",
    }
    stay = f" Each count includes {counted(len(territory.kept), 'hub')} with `status: open`." * bool(
        territory.kept
    )
    names = f" Each is named after its nearest town. {gazetteer.CREDIT}" * territory.has_towns
    return {
        "Distances": f"They are measured {way}{detours}. Each customer is served from its nearest site.",
        "Sites": f"New sites may stand {places[study.question.at]}.{stay}{names}",
        "Costs": "Sites cost nothing here and have no limits, so more of them always shorten the way. Whether one "
        "pays is for a design to say: give the new hubs their costs, and run `hubweave run campaign.yaml`.",
    }
