"""A network's customers and hubs as the search sees them, and the search's sites as a planner does."""

import itertools
from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from hubweave import gazetteer
from hubweave.arrays import Floats, Ints
from hubweave.gazetteer.towns import sizeable_towns
from hubweave.gazetteer.water import water_at
from hubweave.graph.building import KM_IN_A_MILE
from hubweave.graph.geometry import EARTH_RADIUS_KM
from hubweave.limits import MAX_NAME_LENGTH
from hubweave.model.greenfield import At, PlacedSite, Placement
from hubweave.model.network import Hub, Network, Node
from hubweave.siting.covering import ROUNDING
from hubweave.siting.problem import Weber
from hubweave.siting.surfaces import Globe, Plane

SHORE = 3 / EARTH_RADIUS_KM  # a site this near a customer or town is on land, whatever the coarse mask says


class Territory:
    """Lengths on the surface, times `scale`, are the distances of the network's outbound lanes."""

    def __init__(self, network: Network) -> None:
        self.network, self.geographic = network, network.customers[0].lat is not None
        self.surface, rule = Globe() if self.geographic else Plane(), network.rule
        radius = EARTH_RADIUS_KM / (KM_IN_A_MILE if rule.distance_unit == "miles" else 1)
        self.circuity = (rule.rates("outbound") or rule).circuity
        self.scale = self.circuity * (radius if self.geographic else 1)
        self.positions = self.positions_of(network.customers)
        self.points = self.surface.points(self.positions)
        self.demand = np.array([network.catalogue.volume(one.demand) for one in network.customers])
        self.kept = [hub for hub in network.hubs if hub.status == "open"]
        self.has_towns = self.geographic and gazetteer.is_installed()

    def positions_of(self, nodes: Sequence[Node]) -> Floats:
        pairs = [(node.lon, node.lat) if self.geographic else (node.x, node.y) for node in nodes]
        return np.array(pairs, np.float64).reshape(-1, 2)

    def problem(self, at: At) -> Weber:
        places = {"anywhere": None, "customers": self.points}.get(at)
        if at == "towns":
            places = self.surface.points(sizeable_towns()[1])
        kept = self.surface.points(self.positions_of(self.kept))
        return Weber.of(self.surface, self.points, self.demand, kept, places)

    def served_from(self, positions: Floats) -> tuple[Ints, Floats]:
        """Each customer's nearest of these sites, and its distance."""
        site, length = self.surface.nearest(self.points, self.surface.points(positions))
        return site, length * self.scale


class Candidates:
    """Makes a named hub of each new site. Sites at one place, in different counts, are one hub."""

    def __init__(self, territory: Territory) -> None:
        self._territory, network = territory, territory.network
        self._hubs: dict[tuple[float, ...], Hub] = {}
        self._water: dict[str, str | None] = {}
        taken = network.kinds_by_id()
        self._ids = (name for number in itertools.count(1) if (name := f"new-{number}") not in taken)
        self._customers = KDTree(territory.points)
        self._towns = KDTree(territory.surface.points(sizeable_towns()[1])) if territory.has_towns else None

    @property
    def hubs(self) -> tuple[Hub, ...]:
        return tuple(self._hubs.values())

    def at(self, points: Floats) -> list[Hub]:
        """From west to east."""
        ordered = points[np.lexsort(self._territory.surface.coordinates(points).T[::-1])]
        return list(map(self._hub, ordered))

    def _hub(self, point: Floats) -> Hub:
        """Named after its nearest town or, without towns, customer. If it stands on one, it has just their figures."""
        territory = self._territory
        position = territory.surface.coordinates(point[None])[0]
        away, index = self._customers.query(point)
        customer = territory.network.customers[index]
        name = f"{'near' if away else 'at'} {customer.name or customer.id}"[:MAX_NAME_LENGTH]
        position = position if away else territory.positions[index]
        if self._towns is not None:
            (names, positions), (to_town, index) = sizeable_towns(), self._towns.query(point)
            name, position, away = names[index], position if to_town else positions[index], min(away, to_town)
        if (pair := tuple(position.tolist())) not in self._hubs:
            axes = dict(zip(("lon", "lat") if territory.geographic else ("x", "y"), pair, strict=True))
            hub = self._hubs[pair] = Hub.model_validate({"id": next(self._ids), "name": name, **axes})
            self._water[hub.id] = water_at(*pair) if territory.geographic and away > SHORE else None
        return self._hubs[pair]

    def placement(self, hubs: Sequence[Hub], within: float | None) -> Placement:
        """What serving each customer from the nearest of these comes to."""
        demand, positions = self._territory.demand, self._territory.positions_of(hubs)
        site, distances = self._territory.served_from(positions)
        loads, work, counts = (
            np.bincount(site, each, len(hubs)) for each in (demand, demand * distances, demand > 0)
        )
        sites = [
            PlacedSite(
                id=hub.id,
                name=hub.name or hub.id,
                position=positions[index].tolist(),
                is_new=hub.id in self._water,
                demand=loads[index],
                customers=int(counts[index]),
                mean_distance=work[index] / (loads[index] or 1),
                water=self._water.get(hub.id),
            )
            for index, hub in enumerate(hubs)
        ]
        return Placement(
            sites=tuple(sites),
            demand_distance=work.sum(),
            mean_distance=work.sum() / demand.sum(),
            longest_distance=distances[demand > 0].max(),
            share_within=within and demand[distances <= within * (1 + 2 * ROUNDING)].sum() / demand.sum(),
        )
