"""What a network's maps show. Past a thousand customers, those that lie together are drawn as one."""

from collections import defaultdict
from typing import Any

import numpy as np

from hubweave.arrays import Floats, Ints
from hubweave.model.design import Design, LaneFlow
from hubweave.model.network import Network
from hubweave.model.today import is_marked
from hubweave.output.answer.sites import capacity
from hubweave.output.answer.view import NetworkView
from hubweave.output.answer.wording import round_off
from hubweave.output.report.frame import SMALLEST_MAP_DEGREES, Frame, coordinates, layered, map_points
from hubweave.output.report.land import CREDIT, land_paths
from hubweave.text import counted, printable

MOST_CUSTOMERS = 1_000
MOST_LANES = 4_000  # of a design; those with the least flow go first

Data = dict[str, Any]


class Drawing:
    """Marks are numbered suppliers first, then hubs, then customers or their groups."""

    def __init__(self, view: NetworkView) -> None:
        network = view.network
        self._view, first = view, len(network.sites)
        places, self._ground = _placed(network, view.cheapest)
        self._demand = np.array([network.catalogue.volume(customer.demand) for customer in network.customers])
        self._group, centres, self._largest = customer_marks(places[first:], self._demand)
        self._places = np.vstack([places[:first], centres])
        marks = [*range(first), *(first + self._group).tolist()]
        self.mark = {node.id: mark for node, mark in zip(network.nodes, marks, strict=True)}
        modes = sorted({lane.mode for lane in network.lanes or () if lane.mode})
        self._modes = {mode: number for number, mode in enumerate([None, *modes])}

    def data(self) -> Data:
        view, network, demand, largest = self._view, self._view.network, self._demand, self._largest
        nodes = [*network.sites, *(network.customers[index] for index in largest)]
        others = [0] * len(network.sites) + (np.bincount(self._group) - 1).tolist()
        return {
            "names": [printable(node.name or node.id) for node in nodes],
            "labels": [
                view.label(node.id) + (f" and {counted(more, 'more customer')}" if more else "")
                for node, more in zip(nodes, others, strict=True)
            ],
            "firstHub": len(network.suppliers),
            "firstCustomer": len(network.sites),
            "sizes": [
                *(capacity(network, site) for site in network.sites),
                *map(_short, np.bincount(self._group, demand).tolist()),
            ],
            "modes": [mode and printable(mode) for mode in self._modes],
            "grouped": len(demand) if len(largest) < len(demand) else 0,
            "drawing": self._ground | {"places": self._places.round(1).tolist()},
        }

    def place_of(self, lane: LaneFlow) -> tuple[int, int, int]:
        return self.mark[lane.origin], self.mark[lane.destination], self._modes[lane.mode]

    def lanes(self, design: Design) -> Data:
        """Each as its two marks, its flow and the number of its mode."""
        flows: dict[tuple[int, int, int], float] = defaultdict(float)
        for lane in design.lanes:
            flows[self.place_of(lane)] += lane.flow
        kept = sorted(flows, key=flows.__getitem__, reverse=True)[:MOST_LANES]
        return {
            "lanes": [(start, end, _short(flows[start, end, mode]), mode) for start, end, mode in kept],
            "lanesLeftOut": len(flows) - len(kept),
        }


def network_map(network: Network) -> Data:
    """A network before it has a design: each site with the fields that it states, and the customers' marks."""
    (places, ground), first = _placed(network, None), len(network.sites)
    demand = np.array([network.catalogue.volume(customer.demand) for customer in network.customers])
    group, centres, largest = customer_marks(places[first:], demand)
    kinds = network.kinds_by_id()
    marks = zip(
        largest, centres.round(1).tolist(), np.bincount(group), np.bincount(group, demand), strict=True
    )
    return {
        "ground": ground,
        "sites": [
            {
                "kind": kinds[site.id],
                "place": place,
                "today": is_marked(site),
                "fields": site.model_dump(mode="json", exclude_defaults=True),
            }
            for site, place in zip(network.sites, places[:first].round(1).tolist(), strict=True)
        ],
        "customers": [
            {
                "name": network.customers[index].name or network.customers[index].id,
                "place": place,
                "count": int(count),
                "demand": _short(float(total)),
            }
            for index, place, count, total in marks
        ],
    }


def _placed(network: Network, design: Design | None) -> tuple[Floats, Data]:
    points, geographic = coordinates(network)
    if points is None:
        places, height = layered(network, design)
        return places, {"kind": "layers", "height": height}
    return on_ground(points, geographic)


def on_ground(points: Floats, geographic: bool) -> tuple[Floats, Data]:
    """Where these positions lie in the drawing, and what is under them."""
    if geographic:
        points = map_points(points)
    frame = Frame.around(points, SMALLEST_MAP_DEGREES if geographic else 0)
    ground = {"kind": "map", "credit": CREDIT, **land_paths(frame)} if geographic else {"kind": "plane"}
    return frame.place(points), ground | {
        "height": frame.height,
        "frame": [frame.left, frame.top, frame.span],
    }


def customer_marks(places: Floats, demand: Floats) -> tuple[Ints, Floats, Ints]:
    """Each customer's group, and each group's centre and largest customer."""
    group, rising = _groups(places), np.argsort(demand, kind="stable")
    size = np.bincount(group)
    largest = np.empty(len(size), dtype=np.int64)
    largest[group[rising]] = rising
    return group, np.column_stack([np.bincount(group, axis) / size for axis in places.T]), largest


def _groups(places: Floats) -> Ints:
    """Each customer's group: itself, or its cell in the finest grid that leaves few enough."""
    group, side = np.arange(len(places)), 3.0
    while group.max() >= MOST_CUSTOMERS:
        cells = (places // side).astype(np.int64)
        group = np.unique(cells[:, 0] * 10_000 + cells[:, 1], return_inverse=True)[1]
        side *= 1.15
    return group


def _short(number: float) -> float:
    return round(number) if number.is_integer() else round_off(number, 6)
