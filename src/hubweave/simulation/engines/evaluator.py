"""Evaluates batches of scenarios on one design, with either engine."""

from functools import partial

from hubweave.arrays import Floats
from hubweave.model.campaign import Simulation
from hubweave.model.disruption import Recovery
from hubweave.simulation.elements import Elements
from hubweave.simulation.engines import kernel
from hubweave.simulation.engines.flow_network import flow_network
from hubweave.simulation.measures.batch import RunBatch
from hubweave.simulation.measures.runs import measure
from hubweave.simulation.sampling.recovery import SHAPES, capacities
from hubweave.simulation.sampling.scenarios import Scenarios


class Evaluator:
    """Not for use by two threads at once: it keeps its working arrays."""

    def __init__(self, elements: Elements, recovery: Recovery, simulation: Simulation) -> None:
        self._elements, self._shape = elements, SHAPES[recovery]
        self._times, self._whole = simulation.horizon.times, simulation.units == "containers"
        if simulation.engine == "lp":
            from hubweave.simulation.engines.lp import ServiceModel

            self._serve = ServiceModel(elements).serve
        else:
            network = flow_network(elements)
            self._serve = partial(
                kernel.serve, network, kernel.workspace(network), kernel.usual_flow(network)
            )

    def levels(self, scenarios: Scenarios) -> Floats:
        """Each event's capacity at each time point."""
        kind, full, demand = self._elements.kind, self._elements.full, self._elements.graph.total_demand
        return capacities(scenarios, kind, full, demand, self._times, self._shape, self._whole)

    def serve(self, scenarios: Scenarios) -> tuple[Floats, Floats]:
        """Service and total demand in each run at each time point."""
        return self._serve(scenarios, self.levels(scenarios))

    def evaluate(self, scenarios: Scenarios) -> RunBatch:
        return measure(scenarios, *self.serve(scenarios), self._times)
