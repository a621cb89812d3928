"""The service of a design with some of its parts wholly out."""

import numpy as np

from hubweave.arrays import Flags, Floats, Ints
from hubweave.graph.graph import Graph
from hubweave.graph.solution import Solution
from hubweave.simulation.elements import CUSTOMER, elements_of
from hubweave.simulation.engines.flow_network import Index
from hubweave.simulation.engines.kernel import FULL_SERVICE
from hubweave.simulation.engines.search import DEAD, clear, fill, search_of
from hubweave.simulation.merging import merge_alike
from hubweave.simulation.sampling.unlisted import no_shutdowns


class Outages:
    """Customers with the same usable lanes and the same own lane differ only in demand.

    The largest `kept_apart` of them are solved for, and the rest merged.
    """

    def __init__(self, graph: Graph, solution: Solution, usable: Flags, kept_apart: int) -> None:
        self._graph, self._no_shutdowns = graph, no_shutdowns(1)
        group, own = merge_alike(graph, usable), np.flatnonzero(solution.lanes & graph.to_customer)
        sole = np.bincount(graph.head[own], minlength=len(graph.ids))[graph.head[own]] == 1
        tail, head = graph.tail[own[sole]], graph.head[own[sole]]
        self._demand = np.append(np.zeros(graph.first_customer), graph.demand)
        self._id_rank = np.argsort(sorted(range(len(graph.ids)), key=graph.ids.__getitem__))
        kind = (group[head] * len(graph.ids) + tail) * len(graph.modes) + graph.lane_mode[own[sole]]
        order = np.lexsort((self._id_rank[head], -self._demand[head], kind))
        head, lanes = head[order], own[sole][order]
        largest = np.searchsorted(kind[order], kind[order])
        rank = np.arange(len(head)) - largest

        merged_into, small = np.arange(len(graph.ids)), head[rank >= kept_apart]
        _, first, member_of = np.unique(group[small], return_index=True, return_inverse=True)
        merged_into[small] = small[first[member_of]]
        self.elements = elements = elements_of(graph, solution, None, usable & ~solution.lanes, merged_into)
        self._search = search_of(elements)
        part = int(solution.options.sum()) + np.searchsorted(elements.lanes, lanes)
        following = np.flatnonzero((rank > 0) & (rank < kept_apart))
        self.peer: dict[int, int] = dict(
            zip(part[following].tolist(), part[following - 1].tolist(), strict=True)
        )
        self._largest = dict(zip(part[rank > 0].tolist(), part[largest[rank > 0]].tolist(), strict=True))
        self._solvable = np.setdiff1d(np.flatnonzero(elements.kind < CUSTOMER), part[rank >= kept_apart])
        self._customers = np.flatnonzero((elements.kind == CUSTOMER) & (elements.full > 0))
        self.usual_service = self.service()
        self._usual_flow = self.flow_shares(self._solvable)

    def service(self, *out: int) -> float:
        return _rounded(self._deliver(self._search.slot[list(out)]) / self._graph.total_demand)

    def flow_shares(self, parts: Ints) -> Floats:
        """Their flows in the last solve, as shares of demand."""
        search = self._search
        return np.asarray(search.residual[search.twin[search.slot[parts]]] / self._graph.total_demand)

    def by_flow(self) -> tuple[Ints, Floats]:
        """The parts that can be solved for, and the most service that each can cost, from the largest down."""
        elements, parts = self.elements, self._solvable
        start, end = elements.start[parts], elements.end[parts]
        is_last = end >= self._graph.first_customer
        most = np.where(is_last, self._demand[end] / self._graph.total_demand, self._usual_flow)
        order = np.lexsort((self._id_rank[start], self._id_rank[end], -self._demand[end], -most))
        return parts[order], most[order]

    def cut_off(self, *out: int) -> tuple[str, ...]:
        """The customers that nothing reaches: those who stay short when each asks for next to nothing."""
        search = self._search
        outlets = search.slot[self._customers]
        self._deliver(search.slot[list(out)], outlets)
        unreached = self._customers[search.mark[search.other[outlets]] == DEAD]
        return tuple(self._graph.ids[node] for node in self.elements.start[unreached].tolist())

    def singles(self) -> dict[int, tuple[float, tuple[str, ...]]]:
        """For each part, the service without it and who is cut off."""
        elements, ids, usual = self.elements, self._graph.ids, self.usual_service
        always = self.cut_off() if usual < 1 else ()
        found = {}
        for part, flow in zip(self._solvable.tolist(), self._usual_flow.tolist(), strict=True):
            if part not in self._largest:
                service = self.service(part) if flow else usual
                found[part] = service, self.cut_off(part) if service < 1 else ()
        ends, shares = elements.end.tolist(), (self._demand / self._graph.total_demand).tolist()
        for part, largest in self._largest.items():  # a smaller customer's loss is less by the difference
            service, cut_off = found[largest]
            own, other = ends[part], ends[largest]
            is_cut_off = shares[own] > 0 and ids[other] in cut_off and ids[other] not in always
            service = min(usual, _rounded(service + shares[other] - shares[own]))
            found[part] = service, (*always, ids[own]) if is_cut_off else always
        return found

    def _deliver(self, shut: Index, asking_little: Index | None = None) -> float:
        search = self._search
        search.touched[0] = len(search.touched)
        clear(search)
        search.residual[shut] = 0
        if asking_little is not None:
            search.residual[search.slot[self.elements.kind == CUSTOMER]] = 0
            search.residual[asking_little] = 2 * search.dust
        return fill(search, self._no_shutdowns, 0, 0.0, np.inf, False)


def _rounded(service: float) -> float:
    """So that equal outages rank in a fixed order."""
    return 1.0 if service >= FULL_SERVICE else round(service, 12)
