"""Evaluates batches of scenarios on one design, with either engine."""

from functools import cached_property

import numpy as np

from hubweave.arrays import Floats
from hubweave.model.campaign import Simulation
from hubweave.model.disruption import Disruption
from hubweave.simulation.elements import CUSTOMER, Elements, mean_value
from hubweave.simulation.engines import following, kernel, stepping
from hubweave.simulation.engines.flow_network import flow_network
from hubweave.simulation.engines.following import Runs
from hubweave.simulation.engines.search import Search, search_of
from hubweave.simulation.engines.timeline import LARGE, Timeline, timeline
from hubweave.simulation.measures.batch import RunBatch
from hubweave.simulation.measures.runs import measure
from hubweave.simulation.sampling.recovery import SHAPES, courses_of, levels_at, widen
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
        if graph.has_stock:  # on a grid, a crumb of stock would count as full service for half a period
            self._horizon = self._horizon.model_copy(update={"exact": True})
        self._is_customer, self._size = elements.kind == CUSTOMER, len(elements) + len(elements.unlisted.tail)
        wanted = np.append(np.full(graph.first_customer, np.inf), graph.demand)
        self._worth = np.minimum(elements.full, wanted[elements.end])
        self._value, self._model, self._kernel = mean_value(graph), None, None
        if simulation.engine == "lp":
            from hubweave.simulation.engines.lp import ServiceModel

            self._model = ServiceModel(elements)
        elif not len(elements.unlisted.tail) and (self._size <= LARGE or elements.own.all()):
            network = flow_network(elements)
            self._kernel = network, kernel.workspace(network), kernel.usual_flow(network)

    def levels(self, scenarios: Scenarios) -> Floats:
        """Each event's capacity at each time point."""
        return levels_at(self._runs(scenarios).courses, self._times)

    def serve(self, scenarios: Scenarios) -> tuple[Floats, Floats]:
        """Service and total demand in each run at each time point."""
        return self._serve(self._runs(scenarios))

    def _serve(self, runs: Runs) -> tuple[Floats, Floats]:
        if self._model:
            return self._model.serve(runs.scenarios, levels_at(runs.courses, self._times))
        if self._kernel:
            return kernel.serve(*self._kernel, runs.scenarios, levels_at(runs.courses, self._times))
        return self._serve_by_search(runs)

    def evaluate(self, scenarios: Scenarios) -> RunBatch:
        return self._measure(scenarios, *self.trace(scenarios))

    def trace(self, scenarios: Scenarios) -> tuple[Floats, Floats]:
        """Each run's service at each time point, and its figures as `measure` takes them."""
        runs, figures = self._runs(scenarios), np.zeros((3, scenarios.runs))
        line = self._timeline(scenarios)
        if self._kernel and self._needs_no_grid:
            service, every_run = (
                np.ones((scenarios.runs, len(self._times))),
                np.ones(scenarios.runs, np.bool_),
            )
            stepping.follow(*self._kernel, runs, line, every_run, figures, self._times, service)
        else:
            service, _ = self._serve(runs)
            is_short = service[:, 0] < 1
            if self._model:
                self._model.follow(runs, line, is_short, figures)
            elif self._kernel:
                stepping.follow(*self._kernel, runs, line, is_short, figures, np.zeros(0), service)
            else:
                following.follow(self._search, runs, line, is_short, figures)
        return service, figures

    def _measure(self, scenarios: Scenarios, service: Floats, figures: Floats) -> RunBatch:
        graph, longest = self._elements.graph, scenarios.recovery_time.max(initial=0)
        exposure = graph.total_demand * min(self._horizon.max_recovery_time, longest) / graph.span
        figures[0] = figures[0] / graph.span * self._value
        return measure(
            scenarios, service, figures, self._horizon, self._sampler.weight, exposure * self._value
        )

    @cached_property
    def _needs_no_grid(self) -> bool:
        """Where lanes are only shut, the timeline passes every level of service.

        The grid kernel's last bits are promised for designs without reserve lanes; whole numbers give the same.
        """
        disruption, elements = self._disruption, self._elements
        only_shuts = disruption.targets == ("lanes",) and disruption.loss is None
        is_whole = (elements.full == np.floor(elements.full)).all() and elements.graph.total_demand < 1e11
        return bool(only_shuts and self._size <= LARGE and (is_whole or not elements.own.all()))

    @cached_property
    def _search(self) -> Search:
        return search_of(self._elements, "lanes" in self._disruption.targets)

    def _serve_by_search(self, runs: Runs) -> tuple[Floats, Floats]:
        elements, shape = self._elements, (runs.scenarios.runs, len(self._times))
        load = elements.load if elements.at_risk.any() else np.full(len(elements), np.inf)
        service, demand = np.ones(shape), np.full(shape, runs.total_demand)
        following.serve(self._search, runs, load, self._times, service, demand)
        return service, demand

    def _timeline(self, scenarios: Scenarios) -> Timeline:
        elements, is_what_if = self._elements, self._disruption.events is not None
        events, others = int(np.diff(scenarios.offsets).max()), len(elements) * (self._size > len(elements))
        horizon, demand = self._horizon.max_recovery_time, elements.graph.total_demand
        return timeline(events, others, horizon, demand, self._size, is_what_if)

    def _runs(self, scenarios: Scenarios) -> Runs:
        elements, demand = self._elements, self._elements.graph.total_demand
        shape = SHAPES[self._disruption.recovery]
        courses = courses_of(scenarios, elements.kind, elements.full, demand, shape, self._whole)
        if elements.breadth is not None:
            widen(courses, elements.breadth[scenarios.element] / demand)
        shutdowns = self._sampler.shutdowns(scenarios.first_run, scenarios.runs)
        is_surge, worth = self._is_customer.take(scenarios.element), self._worth.take(scenarios.element)
        worth[is_surge] *= scenarios.loss[is_surge]
        return Runs(scenarios, courses, shutdowns, is_surge, worth, np.empty(len(worth)), demand)
