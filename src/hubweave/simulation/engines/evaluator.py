"""Evaluates batches of scenarios on one design, with either engine."""

from functools import cached_property

import numpy as np

from hubweave.arrays import Floats
from hubweave.model.campaign import Simulation
from hubweave.model.disruption import Disruption
from hubweave.simulation.elements import CUSTOMER, Elements
from hubweave.simulation.engines import following, kernel
from hubweave.simulation.engines.flow_network import FlowNetwork, flow_network
from hubweave.simulation.engines.following import Runs
from hubweave.simulation.engines.search import search_of
from hubweave.simulation.engines.timeline import timeline
from hubweave.simulation.measures.batch import RunBatch
from hubweave.simulation.measures.runs import measure
from hubweave.simulation.sampling.recovery import SHAPES, courses_of, levels_at, write_levels
from hubweave.simulation.sampling.sampler import Sampler
from hubweave.simulation.sampling.scenarios import Scenarios


class Evaluator:
    """Not for use by two threads at once: it keeps its working arrays."""

    def __init__(
        self, elements: Elements, disruption: Disruption, simulation: Simulation, sampler: Sampler
    ) -> None:
        self._elements, self._disruption, self._sampler = elements, disruption, sampler
        self._horizon, self._whole = simulation.horizon, simulation.units == "containers"
        self._times, graph = simulation.horizon.times, elements.graph
        self._is_customer = elements.kind == CUSTOMER
        wanted = np.append(np.full(graph.first_customer, np.inf), graph.demand)
        self._worth = np.minimum(elements.full, wanted[elements.end])
        self._load = elements.load if elements.at_risk.any() else np.full(len(elements), np.inf)
        self._model = None
        if simulation.engine == "lp":
            from hubweave.simulation.engines.lp import ServiceModel

            self._model = ServiceModel(elements)
        else:
            self._search = search_of(elements, "lanes" in disruption.targets)

    def levels(self, scenarios: Scenarios) -> Floats:
        """Each event's capacity at each time point."""
        return levels_at(self._runs(scenarios).courses, self._times)

    def serve(self, scenarios: Scenarios) -> tuple[Floats, Floats]:
        """Service and total demand in each run at each time point."""
        return self._serve(self._runs(scenarios))

    def evaluate(self, scenarios: Scenarios) -> RunBatch:
        runs, horizon = self._runs(scenarios), self._horizon.max_recovery_time
        service, _ = self._serve(runs)
        events, unlisted = int(np.diff(scenarios.offsets).max()), len(self._elements.unlisted.tail)
        size, is_what_if = len(self._elements), self._disruption.events is not None
        line = timeline(
            events, size if unlisted else 0, horizon, runs.total_demand, size + unlisted, is_what_if
        )
        figures, is_short = np.zeros((3, scenarios.runs)), service[:, 0] < 1
        if self._model:
            self._model.follow(runs, line, is_short, figures)
        else:
            following.follow(self._search, runs, line, is_short, figures)
        exposure = runs.total_demand * min(horizon, scenarios.recovery_time.max(initial=0))
        return measure(scenarios, service, figures, self._horizon, self._sampler.weight, exposure)

    def warm_up(self, scenarios: Scenarios) -> None:
        """Run every compiled loop of the engines once."""
        self.evaluate(scenarios)
        runs, shape = self._runs(scenarios), (scenarios.runs, len(self._times))
        following.serve(self._search, runs, self._load, self._times, np.ones(shape), np.ones(shape))
        write_levels(runs.courses, 0, 0, 0.0, 0.0, runs.level)

    def _runs(self, scenarios: Scenarios) -> Runs:
        elements, demand = self._elements, self._elements.graph.total_demand
        shape = SHAPES[self._disruption.recovery]
        courses = courses_of(scenarios, elements.kind, elements.full, demand, shape, self._whole)
        shutdowns = self._sampler.shutdowns(scenarios.first_run, scenarios.runs)
        is_surge, worth = self._is_customer.take(scenarios.element), self._worth.take(scenarios.element)
        worth[is_surge] *= scenarios.loss[is_surge]
        return Runs(scenarios, courses, shutdowns, is_surge, worth, np.empty(len(worth)), demand)

    def _serve(self, runs: Runs) -> tuple[Floats, Floats]:
        if self._model:
            return self._model.serve(runs.scenarios, levels_at(runs.courses, self._times))
        if self._kernel:
            return kernel.serve(*self._kernel, runs.scenarios, levels_at(runs.courses, self._times))
        shape = runs.scenarios.runs, len(self._times)
        service, demand = np.ones(shape), np.full(shape, runs.total_demand)
        following.serve(self._search, runs, self._load, self._times, service, demand)
        return service, demand

    @cached_property
    def _kernel(self) -> tuple[FlowNetwork, kernel.Workspace, kernel.Usual] | None:
        """Where all lanes are listed: it is the quicker there, and stored results hold its last bits."""
        elements = self._elements
        if len(elements.unlisted.tail):
            return None
        network = flow_network(elements)
        return network, kernel.workspace(network), kernel.usual_flow(network)
