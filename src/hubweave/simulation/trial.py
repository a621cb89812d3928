"""One design under one disruption: the piece that the services and the Python API both run."""

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from hubweave.graph.graph import Graph
from hubweave.graph.layout import Layout
from hubweave.model.campaign import Simulation
from hubweave.model.disruption import Disruption
from hubweave.simulation.elements import elements_of
from hubweave.simulation.measures.batch import RunBatch
from hubweave.simulation.sampling.sampler import Sampler
from hubweave.simulation.sampling.scenarios import Scenarios

if TYPE_CHECKING:
    from hubweave.simulation.engines.evaluator import Evaluator

BATCH_BYTES = 700_000
# Elements × time points in one batch: well under a second's work, so that a cancel or another campaign never waits.
BATCH_WORK = {"flow": 6_000_000, "lp": 60_000}


class Trial:
    def __init__(self, graph: Graph, layout: Layout, disruption: Disruption, simulation: Simulation) -> None:
        self._disruption, self._simulation = disruption, simulation
        self.elements = elements_of(graph, layout)

    @cached_property
    def sampler(self) -> Sampler:
        return Sampler(self.elements, self._disruption, self._simulation.seed, self._simulation.units)

    @cached_property
    def evaluator(self) -> "Evaluator":
        from hubweave.simulation.engines.evaluator import Evaluator

        return Evaluator(self.elements, self._disruption.recovery, self._simulation)

    @cached_property
    def _bytes_per_run(self) -> float:
        return float(self.sampler.sample(0, 32).sizes[-1] / 32)

    def next_batch(self, first_run: int, end_run: int, batch_bytes: int = BATCH_BYTES) -> Scenarios:
        """As many of these runs as fit one batch, and at least one. The same call gives the same batch."""
        cells = max(len(self.elements), 30) * (self._simulation.horizon.periods + 1)
        runs = min(
            end_run - first_run,
            BATCH_WORK[self._simulation.engine] / cells,
            batch_bytes / self._bytes_per_run,
        )
        scenarios = self.sampler.sample(first_run, max(1, int(runs)))
        return scenarios.head(max(1, int(np.searchsorted(scenarios.sizes, batch_bytes, side="right"))))

    def run(self, first_run: int, end_run: int) -> Iterator[RunBatch]:
        while first_run < end_run:
            batch = self.evaluator.evaluate(self.next_batch(first_run, end_run))
            first_run += batch.runs
            yield batch
