"""The service of a design with several products, with some of its parts wholly out."""

from dataclasses import replace

import numpy as np

from hubweave.arrays import Flags, Floats, Ints
from hubweave.graph.features import MULTICOMMODITY_FLOW, has_only
from hubweave.graph.graph import Graph
from hubweave.graph.solution import Solution
from hubweave.model.schema import Engine
from hubweave.simulation.elements import CUSTOMER, elements_of
from hubweave.simulation.merging import merge_alike
from hubweave.simulation.products.arc_network import ArcNetwork
from hubweave.simulation.products.commodities import commodities_of
from hubweave.simulation.products.following import NO_SHORTFALL
from hubweave.simulation.products.path_lp import Question, appraise, prices_for
from hubweave.simulation.products.solver import Solver

NUDGE = 1e-5  # of a product's value, which settles only ties
MOST_RANGES = 50  # products for which each one's range is solved for; past this it is bounded


class ProductOutages:
    """As `Outages`. Customers with the same usable lanes ask as one, but for those whose own lane is out."""

    def __init__(self, graph: Graph, solution: Solution, usable: Flags) -> None:
        self.commodities = commodities = commodities_of(
            graph, solution, elements_of(graph, solution, None, usable & ~solution.lanes)
        )
        self.elements = commodities.elements
        self.peer: dict[int, int] = {}
        self.engine: Engine = "flow" if has_only(graph, MULTICOMMODITY_FLOW) else "lp"
        self._graph, customers = graph, slice(graph.first_customer, None)
        self._ways = np.bincount(graph.head[usable], minlength=len(graph.ids))
        _, self._group = np.unique(merge_alike(graph, usable)[customers], return_inverse=True)
        self._members = np.split(
            np.argsort(self._group, kind="stable"), np.cumsum(np.bincount(self._group))[:-1]
        )
        wanted = np.zeros((len(self._members) + 2, len(commodities.ids)))
        np.add.at(wanted, self._group, commodities.demand)
        self.arc_network = ArcNetwork(commodities, asked=wanted[self._group])
        who = np.array([*(members[0] for members in self._members), 0, 0])
        self._usual = self.arc_network.usual._replace(who=who, wanted=wanted)
        self._solver = Solver(self.arc_network.lp, self._usual, self.engine)
        self._share = (
            np.append(np.zeros(graph.first_customer), commodities.demand @ commodities.value)
            / graph.total_demand
        )
        self._parts = np.flatnonzero(self.elements.kind < CUSTOMER)
        self.usual_service = self.service()
        self._usual_flow = self.flow_shares(self._parts)

    def service(self, *out: int) -> float:
        return _rounded(1 - self._solver.shortfall(self._question(out)[0]) / self._graph.total_demand)

    def flow_shares(self, parts: Ints) -> Floats:
        """No less than their flows in the last solve, as shares of all value."""
        carried, end = self.commodities.value @ self._solver.flows(), self.elements.end[parts]
        inner = carried[self.arc_network.arc[parts]] / self._graph.total_demand
        return np.where(end >= self._graph.first_customer, self._share[end], inner)

    def by_flow(self) -> tuple[Ints, Floats]:
        """The parts, and the most service that each can cost, from the largest down."""
        flows, names = self._usual_flow.tolist(), self.elements.names
        order = sorted(range(len(flows)), key=lambda place: (-flows[place], names[self._parts[place]]))
        return self._parts[order], self._usual_flow[order]

    def cut_off(self, *out: int) -> tuple[str, ...]:
        """The customers that no product which they want can reach."""
        (question, asker), lp, demand = self._question(out), self.arc_network.lp, self.commodities.demand
        prices = prices_for(lp, question)
        appraise(lp, question, 0.0, prices)
        is_reached = ((prices.paid == 0)[asker] & (demand > 0)).any(axis=1)
        unreached = self._graph.first_customer + np.flatnonzero(demand.any(axis=1) & ~is_reached)
        return tuple(self._graph.ids[node] for node in unreached.tolist())

    def singles(self) -> dict[int, tuple[float, tuple[str, ...]]]:
        """For each part, the service without it and who is cut off."""
        found: dict[int, tuple[float, tuple[str, ...]]] = {}
        for part, flow in zip(self._parts.tolist(), self._usual_flow.tolist(), strict=True):
            end = self.elements.end[part]
            if (
                flow
                and self.usual_service == 1
                and end >= self._graph.first_customer
                and self._ways[end] == 1
            ):
                found[part] = _rounded(1 - flow), (self._graph.ids[end],)
            else:
                service = self.service(part) if flow else self.usual_service
                found[part] = service, self.cut_off(part) if service < 1 else ()
        return found

    def best_cases(self, *out: int) -> Floats:
        """Each product's service if it is served first."""
        question, totals, value = self._question(out)[0], self.commodities.totals, self.commodities.value
        alone = (question._replace(wanted=question.wanted * own) for own in np.eye(len(totals)))
        return np.array(
            [
                _rounded(1 - self._solver.shortfall(one) / whole)
                for one, whole in zip(alone, totals * value, strict=True)
            ]
        )

    def ranges(self, out: tuple[int, ...], service: float, best: Floats) -> tuple[Floats, Floats]:
        """The least and the most service of each product, among the splits that give this service in all."""
        shares = self.commodities.value * self.commodities.totals / self._graph.total_demand
        if (contested := shares @ best - service) <= 1e-10:
            return best, best
        if len(best) > MOST_RANGES:
            return np.maximum(best - contested / shares, 0), best
        question, lp, found = self._question(out)[0], self.arc_network.lp, np.empty((2, len(best)))
        for (side, column), _ in np.ndenumerate(found):
            value = lp.value * np.where(np.arange(len(best)) == column, 1 + NUDGE * (2 * side - 1), 1)
            solver = Solver(
                lp._replace(value=value, order=np.argsort(-value, kind="stable")), question, self.engine
            )
            solver.shortfall(question)
            found[side, column] = (
                solver.flows()[column, lp.first_last[0] :].sum() / self.commodities.totals[column]
            )
        low, high = np.minimum(found.round(10), best)
        return np.minimum(low, high), high

    def _question(self, out: tuple[int, ...]) -> tuple[Question, Ints]:
        """And each customer's place among those who ask."""
        usual, asker, first_customer = self._usual, self._group.copy(), self._graph.first_customer
        who, wanted, opens = usual.who.copy(), usual.wanted.copy(), usual.opens.copy()
        opens[self.arc_network.arc[list(out)]] = np.inf
        apart = sorted(
            {end - first_customer for end in self.elements.end[list(out)].tolist() if end >= first_customer}
        )
        for place, customer in enumerate(apart, len(self._members)):
            group = self._group[customer]
            others = np.setdiff1d(self._members[group], apart, assume_unique=True)
            who[place], wanted[place], asker[customer] = customer, self.commodities.demand[customer], place
            who[group] = others[0] if len(others) else 0
            wanted[group] = self.commodities.demand[others].sum(axis=0)
        return usual._replace(who=who, wanted=wanted, opens=opens), asker


def one_product(graph: Graph, solution: Solution, column: int, stock: Floats) -> tuple[Graph, Solution]:
    """As if the network's product in this column were served first. `stock` is all that is held of it."""
    alone = graph.aggregated([column])
    alone = replace(alone, node_stocks=stock[:, None], site_days_of_cover=np.zeros(graph.first_customer))
    # A trace of flow marks the lanes that other products keep running, and that so need no time to start.
    is_running = (solution.flow > 0) & np.append(np.ones(graph.first_customer, np.bool_), alone.demand > 0)[
        graph.head
    ]
    return alone, Solution(
        solution.options, solution.lanes, np.maximum(solution.flows[:, column], 1e-200 * is_running)[:, None]
    )


def _rounded(service: float) -> float:
    """So that equal outages rank in a fixed order."""
    return 1.0 if service >= 1 - NO_SHORTFALL else max(round(service, 12), 0.0)
