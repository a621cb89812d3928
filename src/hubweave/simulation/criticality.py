"""Weak points: the service left when one element is out, or two."""

import heapq

import numpy as np

from hubweave.arrays import Floats
from hubweave.graph.layout import laid_out
from hubweave.model.campaign import Simulation
from hubweave.model.design import Design
from hubweave.model.figures import Element, Outage, WeakPoints
from hubweave.model.network import Network
from hubweave.model.schema import Units
from hubweave.model.validation import validated
from hubweave.simulation.elements import CUSTOMER, KIND_NAMES, Elements, elements_of
from hubweave.simulation.engines.flow_network import flow_network
from hubweave.simulation.engines.kernel import FULL_SERVICE, augment, workspace

PAIRS = 10
TIE = 1e-12


def weak_points(
    network: Network, design: Design, *, units: Units = "continuous", pairs: int = PAIRS
) -> WeakPoints:
    """Every hub, supplier and lane of a design by the service left without it, and the worst pairs."""
    units = validated(Simulation, {"units": units}, "weak_points").units
    outages = _Outages(elements_of(*laid_out(network, design, units)))
    singles = sorted((outages.service(element), element) for element in outages.candidates.tolist())
    return WeakPoints(
        design=design.id,
        singles=tuple(outages.describe(service, element) for service, element in singles),
        pairs=tuple(outages.describe(*pair) for pair in _worst_pairs(outages, singles, pairs)),
    )


class _Outages:
    def __init__(self, elements: Elements) -> None:
        self._elements, self._network = elements, flow_network(elements)
        self._work = workspace(self._network)
        self._empty = self._work.room.copy()
        self._customers = np.flatnonzero((elements.kind == CUSTOMER) & (elements.full > 0))
        # The same network with no demand: a search of it visits all that goods can reach.
        self._no_demand = self._empty.copy()
        self._no_demand[self._network.slot[self._customers]] = 0
        self.candidates = np.flatnonzero(elements.kind < CUSTOMER)

    def _solve(self, room: Floats, out: tuple[int, ...]) -> float:
        self._work.room[:] = room
        for element in out:
            self._work.room[self._network.slot[element]] = 0
        return augment(self._network, self._work, np.inf) / self._network.total_demand

    def service(self, *out: int) -> float:
        """Rounded, so that equal outages rank in a fixed order."""
        service = self._solve(self._empty, out)
        return 1.0 if service >= FULL_SERVICE else round(service, 12)

    def flow_shares(self, out: int) -> Floats:
        """Each element's flow, as a share of demand, in one maximum flow without `out`."""
        self._solve(self._empty, (out,))
        return self._work.room[self._network.twin[self._network.slot]] / self._network.total_demand

    def describe(self, service: float, *out: int) -> Outage:
        elements = self._elements
        self._solve(self._no_demand, out)
        unreached = ~self._work.reached[self._network.entry[elements.start[self._customers]]]
        return Outage(
            elements=tuple(self._element(element) for element in out),
            service=service,
            cut_off=tuple(elements.names[customer][0] for customer in self._customers[unreached]),
        )

    def _element(self, element: int) -> Element:
        ends = dict(zip(("id", "to", "mode"), self._elements.names[element], strict=False))
        return Element.model_validate({"kind": KIND_NAMES[self._elements.kind[element]], **ends})


def _worst_pairs(
    outages: _Outages, singles: list[tuple[float, int]], wanted: int
) -> list[tuple[float, int, int]]:
    """Exact, without trying every pair: a second outage costs at most the flow it carries after the first."""
    worst: list[tuple[float, int, int]] = []  # a heap, with the mildest pair on top
    untried = np.array([element for _, element in singles], dtype=np.int64)
    for service, first in singles if wanted else ():
        untried = untried[1:]
        floors = service - outages.flow_shares(first)[untried]
        for place in np.argsort(floors, kind="stable"):
            if len(worst) == wanted and floors[place] >= -worst[0][0] - TIE:
                break
            second = int(untried[place])
            heapq.heappush(worst, (-outages.service(first, second), first, second))
            if len(worst) > wanted:
                heapq.heappop(worst)
    return sorted((-negated, first, second) for negated, first, second in worst)
