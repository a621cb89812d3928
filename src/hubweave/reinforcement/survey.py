"""Looks at one shape under the search's runs: its resilience, and the changes that look worth making."""

from dataclasses import dataclass

import numpy as np

from hubweave.arrays import Flags, Floats, Ints
from hubweave.graph.graph import Graph
from hubweave.model.campaign import Simulation
from hubweave.model.disruption import Disruption
from hubweave.reinforcement.margins import DIRECT, HELPS, THROUGH_HUB, margins
from hubweave.reinforcement.shape import Shape, open_nodes
from hubweave.simulation.elements import HUB, LANE
from hubweave.simulation.engines.flow_network import flow_network
from hubweave.simulation.engines.kernel import workspace
from hubweave.simulation.sampling.recovery import SHAPES, capacities
from hubweave.simulation.trial import Trial

LEAST_GAIN = 1e-6
MOST_WAYS_THROUGH_HUB = 4
MOST_LANES_OFFERED = 400
NEAREST_FEEDERS = 30  # of a closed hub; the rest are not considered
TIME_DOWN = 0.7  # the share of the horizon that a failed lane is typically shut


@dataclass(frozen=True)
class Move:
    """Hubs and lanes to add or to remove, with their fixed cost and the service that they bring."""

    hubs: tuple[int, ...]
    lanes: tuple[int, ...]
    cost: float
    worth: float


@dataclass(frozen=True)
class Survey:
    resilience: float
    additions: list[Move]
    removals: list[Move]  # empty unless asked for


class Surveyor:
    def __init__(self, graph: Graph, disruption: Disruption, simulation: Simulation, runs: int) -> None:
        simulation = simulation.model_copy(update={"reroute": "active"})  # it offers free lanes as moves
        self._graph, self._disruption, self._simulation, self._runs = graph, disruption, simulation, runs

    def survey(self, shape: Shape, *, removals: bool = False, within: Shape | None = None) -> Survey:
        """Additions come from `within` only, if it is given."""
        graph, simulation = self._graph, self._simulation
        hubs, lanes = shape.flags(graph)
        trial = Trial(graph, shape.layout(graph), self._disruption, simulation)
        elements, scenarios = trial.elements, trial.sampler.sample(0, self._runs)
        recovery, whole = SHAPES[self._disruption.recovery], simulation.units == "containers"
        levels = capacities(
            scenarios,
            elements.kind,
            elements.full,
            graph.total_demand,
            simulation.horizon.period_ends,
            recovery,
            whole,
        )
        network, is_open = flow_network(elements), open_nodes(graph, hubs)
        nodes = np.flatnonzero(is_open)
        tails, heads = nodes[nodes < graph.first_customer], nodes[nodes >= graph.first_hub]
        resilience, gains, losses = margins(
            network,
            workspace(network),
            scenarios,
            levels,
            network.exit[tails],
            network.entry[heads],
            removals,
        )
        offered = ~lanes if within is None else ~lanes & within.flags(graph)[1]
        additions = _Offers(graph, gains, tails, heads, self._reliability()).moves(offered, is_open)
        lane_losses, hub_losses = losses[elements.start != elements.end], losses[elements.kind == HUB]
        is_real = elements.kind[elements.start != elements.end] == LANE
        found = _removals(graph, hubs, lanes, hub_losses, lane_losses, is_real) if removals else []
        return Survey(resilience, additions, found)

    def _reliability(self) -> Floats:
        """Of each lane, where the disruption goes by the lanes' own probabilities."""
        if self._disruption.probability == "network" and "lanes" in self._disruption.targets:
            return 1 - TIME_DOWN * np.nan_to_num(self._graph.lane_failure_probability)
        return np.ones(len(self._graph.tail))


class _Offers:
    def __init__(self, graph: Graph, gains: Floats, tails: Ints, heads: Ints, reliability: Floats) -> None:
        self._graph, self._gains, self._reliability = graph, gains, reliability
        self._row, self._column = np.searchsorted(tails, graph.tail), np.searchsorted(heads, graph.head)

    def moves(self, offered: Flags, is_open: Flags) -> list[Move]:
        graph = self._graph
        from_open, to_open = offered & is_open[graph.tail], offered & is_open[graph.head]
        moves = self._lanes(np.flatnonzero(from_open & to_open))
        into, out_of = np.flatnonzero(from_open & ~to_open), np.flatnonzero(to_open & ~from_open)
        into = into[np.lexsort((graph.lane_fixed_cost[into], graph.head[into]))]
        hubs = np.arange(graph.first_hub, graph.first_customer + 1)
        ins, outs = np.searchsorted(graph.head[into], hubs), np.searchsorted(graph.tail[out_of], hubs)
        for hub in np.flatnonzero((np.diff(ins) > 0) & (np.diff(outs) > 0)).tolist():
            moves += self._hub(
                hub, into[ins[hub] : ins[hub + 1]][:NEAREST_FEEDERS], out_of[outs[hub] : outs[hub + 1]]
            )
        return moves

    def _worth(self, layer: int, rows: Ints, columns: Ints, capacity: Floats) -> Floats:
        limit = np.minimum(capacity, 1e300) * self._gains[HELPS, rows, columns]
        return np.asarray(np.minimum(self._gains[layer, rows, columns], limit))

    def _lanes(self, lanes: Ints) -> list[Move]:
        graph = self._graph
        worth = self._worth(DIRECT, self._row[lanes], self._column[lanes], graph.lane_capacity[lanes])
        worth, cost = worth * self._reliability[lanes], graph.lane_fixed_cost[lanes]
        best = np.argsort(-worth / (cost + 1e-3 * cost.sum() / (len(cost) + 1) + 1e-30), kind="stable")
        chosen = best[worth[best] > LEAST_GAIN][:MOST_LANES_OFFERED]
        listed = zip(lanes[chosen].tolist(), cost[chosen].tolist(), worth[chosen].tolist(), strict=True)
        return [Move((), (lane,), lane_cost, lane_worth) for lane, lane_cost, lane_worth in listed]

    def _hub(self, hub: int, ins: Ints, outs: Ints) -> list[Move]:
        """The hub with its best way through, with its best two, and so on."""
        graph = self._graph
        capacity = np.minimum.outer(graph.lane_capacity[ins], graph.lane_capacity[outs])
        rows, columns = self._row[ins][:, None], self._column[outs][None, :]
        worth = self._worth(THROUGH_HUB, rows, columns, np.minimum(capacity, graph.hub_capacity[hub]))
        worth *= np.outer(self._reliability[ins], self._reliability[outs])
        prices = np.add.outer(graph.lane_fixed_cost[ins], graph.lane_fixed_cost[outs])
        move, moves = Move((hub,), (), float(graph.hub_fixed_cost[hub]), 0.0), []
        for _ in range(MOST_WAYS_THROUGH_HUB):
            row, column = divmod(
                int(np.argmax((move.worth + worth) / (move.cost + prices + 1e-30))), len(outs)
            )
            if worth[row, column] <= LEAST_GAIN:
                break
            lanes = (*move.lanes, int(ins[row]), int(outs[column]))
            moves.append(
                move := Move((hub,), lanes, move.cost + prices[row, column], move.worth + worth[row, column])
            )
            prices[row] = graph.lane_fixed_cost[outs]
            worth[row] /= 2  # what is stranded at that tail is partly spoken for
            worth[:, column] = 0
        return moves


def _removals(
    graph: Graph, hubs: Flags, lanes: Flags, hub_losses: Floats, lane_losses: Floats, is_real: Flags
) -> list[Move]:
    active = np.flatnonzero(lanes)
    moves = [
        Move((), (int(lane),), float(graph.lane_fixed_cost[lane]), float(loss))
        for lane, loss in zip(active[is_real], lane_losses[is_real], strict=True)
        if not graph.lane_must_open[lane]
    ]
    for hub, loss in zip(np.flatnonzero(hubs).tolist(), hub_losses.tolist(), strict=True):
        if not graph.hub_must_open[hub]:
            own = active[
                (graph.tail[active] == graph.first_hub + hub) | (graph.head[active] == graph.first_hub + hub)
            ]
            cost = graph.hub_fixed_cost[hub] + graph.lane_fixed_cost[own].sum()
            moves.append(Move((hub,), tuple(own.tolist()), float(cost), loss))
    return moves
