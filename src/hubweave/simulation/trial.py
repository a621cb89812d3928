"""One design under one disruption."""

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from hubweave.graph.features import MULTICOMMODITY_FLOW, NETWORK_FLOW, has_only
from hubweave.graph.graph import Graph
from hubweave.graph.solution import Solution, graph_and_solution
from hubweave.model.campaign import Simulation
from hubweave.model.design import Design, WorkingParts
from hubweave.model.disruption import Disruption
from hubweave.model.network import Network
from hubweave.simulation.measures.batch import RunBatch
from hubweave.simulation.measures.runs import measure
from hubweave.simulation.products.commodities import commodities_of
from hubweave.simulation.reserves import reserves_of
from hubweave.simulation.sampling.counts import counted_loads
from hubweave.simulation.sampling.sampler import Sampler
from hubweave.simulation.sampling.scenarios import Scenarios
from hubweave.simulation.spare_lanes import trial_elements

if TYPE_CHECKING:
    from hubweave.simulation.engines.commodity import CommodityEngine
    from hubweave.simulation.products.engine import MulticommodityEngine

BATCH_BYTES = 700_000
# Elements × time points in one batch: well under a second's work, so that a cancel or another campaign never waits.
BATCH_WORK = {"flow": 6_000_000, "lp": 40_000}
STOCK_WORK = 10  # times as much, for a run with stock
BYTES_PER_PRODUCT = 32  # in a run's result


class Trial:
    """A solution without flows has no working parts to tell apart: a count falls on all, and no run is weighted."""

    def __init__(
        self,
        graph: Graph,
        solution: Solution,
        disruption: Disruption,
        simulation: Simulation,
        working: WorkingParts | None = None,
    ) -> None:
        if not has_only(graph, MULTICOMMODITY_FLOW):
            simulation = simulation.model_copy(update={"engine": "lp"})
        self._disruption, self._simulation = disruption, simulation
        elements = trial_elements(graph, solution, disruption, simulation)
        self.commodities = commodities = (
            None if has_only(graph, NETWORK_FLOW) else commodities_of(graph, solution, elements)
        )
        self.elements = elements = commodities.elements if commodities else elements
        self.reserves = reserves_of(graph, solution, elements, simulation.reroute_delay)
        is_counted = disruption.targets and disruption.probability is None and disruption.region is None
        by_load = is_counted and simulation.count_among == "working" and solution.flow.any()
        loads = counted_loads(graph, solution, elements) if by_load else None
        if commodities and disruption.product and loads is not None:
            loads, working = commodities.loads_of(disruption.product, loads), None
        self.sampler = Sampler(elements, disruption, simulation, loads, working)

    @classmethod
    def of(cls, network: Network, design: Design, disruption: Disruption, simulation: Simulation) -> Self:
        return cls(
            *graph_and_solution(network, design, simulation.units),
            disruption,
            simulation,
            design.working_parts,
        )

    @property
    def size(self) -> int:
        """A count of its nodes and lanes, to which its memory is proportional."""
        return (len(self.elements) + len(self.elements.unlisted.tail)) * self._products

    @property
    def _products(self) -> int:
        return len(self.elements.graph.products)

    @cached_property
    def engine(self) -> "CommodityEngine | MulticommodityEngine":
        from hubweave.simulation.engines.commodity import CommodityEngine
        from hubweave.simulation.products.engine import MulticommodityEngine

        given = self._disruption, self._simulation, self.sampler, self.reserves
        return (
            MulticommodityEngine(self.commodities, *given)
            if self.commodities
            else CommodityEngine(self.elements, *given)
        )

    def evaluate(self, scenarios: Scenarios) -> RunBatch:
        found, horizon = self.engine.histories(scenarios), self._simulation.horizon
        return measure(scenarios, found, self.elements.graph, horizon, self.sampler.weight)

    @cached_property
    def _bytes_per_run(self) -> float:
        return float(self.sampler.sample(0, 32).sizes[-1] / 32)

    def next_batch(self, first_run: int, end_run: int, batch_bytes: int = BATCH_BYTES) -> Scenarios:
        """As many of these runs as fit one batch, and at least one. The same call gives the same batch."""
        cells = max(len(self.elements), 30) * len(self._simulation.horizon.times) * self._products
        cells *= STOCK_WORK if len(self.reserves.nodes) else 1
        runs = min(
            end_run - first_run,
            BATCH_WORK[self._simulation.engine] / cells,
            batch_bytes / self._bytes_per_run,
            BATCH_BYTES / (BYTES_PER_PRODUCT * self._products if self.commodities else 1),
        )
        scenarios = self.sampler.sample(first_run, max(1, int(runs)))
        return scenarios.head(max(1, int(np.searchsorted(scenarios.sizes, batch_bytes, side="right"))))

    def run(self, first_run: int, end_run: int) -> Iterator[RunBatch]:
        while first_run < end_run:
            batch = self.evaluate(self.next_batch(first_run, end_run))
            first_run += batch.runs
            yield batch
