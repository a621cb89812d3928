"""How far demand travels on its last lane."""

from dataclasses import dataclass

import numpy as np

from hubweave.arrays import Floats
from hubweave.graph.solution import graph_and_solution
from hubweave.model.design import Design
from hubweave.model.network import Network
from hubweave.model.schema import Units
from hubweave.output.answer.wording import amount

ROUNDING = 1e-9  # of a share


@dataclass(frozen=True)
class Reach:
    """The lengths of the last lanes with flow, rising, and the share of demand that arrives within each."""

    lengths: Floats
    shares: Floats

    @property
    def mean(self) -> float:
        return float(self.lengths @ np.diff(self.shares, prepend=0))

    def share_within(self, distance: float) -> float:
        count = np.searchsorted(self.lengths, distance, side="right")
        return float(self.shares[count - 1]) if count else 0.0

    def distance_for(self, share: float) -> float:
        """The least within which this share arrives."""
        return float(self.lengths[np.searchsorted(self.shares, share - ROUNDING)])


def reach_of(network: Network, design: Design, units: Units) -> Reach | None:
    """None unless every last lane with flow has a length."""
    graph, solution = graph_and_solution(network, design, units, spare_lanes=False)
    last = np.flatnonzero(graph.to_customer & (solution.flow > 0))
    last = last[np.argsort(graph.lane_distance[last])]
    if not len(last) or np.isnan(graph.lane_distance[last]).any():
        return None
    arrived = np.cumsum(solution.flow[last])
    return Reach(graph.lane_distance[last], arrived / arrived[-1])


def distance_unit(network: Network) -> str | None:
    """On a plane, or with listed distances, it is known only where the rule says miles."""
    unit = network.rule.distance_unit
    return unit if unit == "miles" or any(node.lat is not None for node in network.nodes) else None


def length_text(distance: float, unit: str | None) -> str:
    return f"{amount(distance)} {unit}" if unit else f"a distance of {amount(distance)}"
