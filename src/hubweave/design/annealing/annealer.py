"""Runs the compiled annealing in short pieces, so that it can keep to a deadline."""

import numpy as np

from hubweave import clock
from hubweave.arrays import Floats
from hubweave.design.annealing.cooling import anneal
from hubweave.design.annealing.state import Workspace
from hubweave.design.instance import Instance

SECONDS_PER_WORK = 1.7e-8  # nominal
LONGEST_PIECE = 0.05  # nominal seconds
STAGES = 128  # steps of temperature in a round
HOT, COLD = 0.09, 0.02  # first and last temperature, as shares of the cost of a lane in use


class Annealer:
    def __init__(self, instance: Instance) -> None:
        self._instance, self._workspace = instance, Workspace(instance)
        self._pace = SECONDS_PER_WORK
        self.work = 0.0

    def improve(self, flow: Floats, seconds: float, heat: float, deadline: float) -> Floats | None:
        """The best feasible flow met while cooling for these nominal seconds, faster if the deadline is near.

        `heat` is the first temperature, as a share of the usual one.
        """
        state = self._workspace.state
        scale = self._prepare(flow)
        hot, cold = heat * HOT * scale, COLD * scale
        pieces = max(4, int(seconds / LONGEST_PIECE))
        temperatures = np.geomspace(hot, cold, pieces + 1).tolist()
        for piece in range(pieces):
            began = clock.now()
            affordable = (deadline - began) / (pieces - piece) / self._pace
            work = int(min(seconds / pieces / SECONDS_PER_WORK, affordable))
            if work <= 0:
                break
            anneal(state, work, max(1, STAGES // pieces), temperatures[piece], temperatures[piece + 1])
            self._pace += 0.3 * min(1, work / 1e6) * ((clock.now() - began) / work - self._pace)
        self.work += seconds
        return self._workspace.best_flow() if state.tally["best"] < np.inf else None

    def _prepare(self, flow: Floats) -> float:
        """Load the flow and reset the penalties. Returns the scale of costs: that of a lane in use."""
        graph, tally, used = self._instance.graph, self._workspace.state.tally, flow > 0
        lanes = float(
            graph.lane_fixed_cost[used & ~graph.lane_must_open].sum() + (graph.lane_unit_cost * flow).sum()
        )
        hubs = float(
            (graph.hub_fixed_cost * ~graph.hub_must_open).mean()
            + graph.hub_unit_cost.mean() * graph.total_demand
        )
        scale = max(lanes, 0.01 * hubs) / int(used.sum()) or 1.0
        tally["scale"], tally["best"], tally["overload"], tally["breach"] = scale, np.inf, 0.6, scale
        tally["miscount"] = 100 * (graph.hub_fixed_cost.max() + graph.lane_fixed_cost.max() + scale)
        self._workspace.save(flow)
        return scale
