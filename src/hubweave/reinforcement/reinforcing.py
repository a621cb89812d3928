"""Reinforces one design. One set of runs steers the search, a second picks among its finds, and neither is reported."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hubweave import clock
from hubweave.design.basic import design_basic
from hubweave.design.verification import verify
from hubweave.graph.building import in_fixed_order
from hubweave.graph.graph import Graph
from hubweave.graph.solution import graph_around, graph_for, to_design, to_solution
from hubweave.graph.working import working_parts
from hubweave.model.campaign import Settings
from hubweave.model.design import Design, design_id
from hubweave.model.network import Network
from hubweave.reinforcement.candidate import Candidate
from hubweave.reinforcement.goal import Goal
from hubweave.reinforcement.judge import FEWEST_RUNS, Judge
from hubweave.reinforcement.picking import pick
from hubweave.reinforcement.product_values import pricer_for, product_groups
from hubweave.reinforcement.products import shares_lost
from hubweave.reinforcement.sampled_times import Sampling
from hubweave.reinforcement.search import Aim, FrontierSearch
from hubweave.reinforcement.sketch import Sketch
from hubweave.reinforcement.space import Rules, Space
from hubweave.reinforcement.steps import steps_to
from hubweave.reinforcement.walk import LocalSearch
from hubweave.simulation.measures.tally import first_stage

# Shares of the time limit: the least and the most, by how long a candidate takes to measure. The search has the rest.
PICKING_SHARE, STEPS_SHARE, SPARE_SHARE = (0.09, 0.2), (0.15, 0.4), 0.04
LEAST_STEPS_SECONDS = 1  # or a third of a shorter limit
MEASURING_SHARE, LEAST_MEASURING_SECONDS = 0.015, 0.25  # for the runs of one candidate
SEARCH_CELLS, SEARCH_RUNS = 100_000, (100, 3_000)  # runs × elements in a pricing; the fewest and most runs
# Of the search; then it begins anew with more runs, if too few still show a loss.
FIRST_SHARE = 0.1
MORE_RUNS = 5
SHARE_WITHOUT_STOCK, SHARE_WITH_STOCK = 0.3, 0.35  # of the search; then the one that did better goes on


class Reinforcing:
    """`starts[0]` is the parent. With `sample`, the campaign's first so many runs both steer and pick."""

    def __init__(
        self, network: Network, starts: Sequence[Design], settings: Settings, sample: int | None = None
    ) -> None:
        assert settings.design.reinforce is not None
        self._began, self._wish = clock.now(), settings.design.reinforce
        self._network, self._parent, self._settings, self._sample = network, starts[0], settings, sample
        self._limit = self._wish.time_limit or settings.design.time_limit
        against = [disruption for disruption, _ in settings.reinforced_against()]
        if self._parent.reason and len(starts) == 1:  # it misses a requirement, which no marginal value shows
            valid = design_basic(
                network, time_limit=self._limit / 5, units=settings.units, cheapest=self._parent
            )
            starts = [*starts, valid] if valid.solved else starts
        graph = _in_size_order(graph_around(in_fixed_order(network), starts, settings.units))
        rules = Rules(
            settings.reroute,
            settings.units == "containers",
            self._wish.levers,
            max(settings.design.max_changes if self._wish.start == "current" else (), default=math.inf),
            self._limit / 20,
            shares_lost(network, starts[0], settings),
            product_groups(graph, against),
        )
        self._space = space = Space(graph, to_solution(graph, starts[0]), rules)
        self._sketch = Sketch(space, against)
        others = (space.candidate_of(to_solution(graph, start)) for start in starts[1:])
        self._starts = [self._sketch.space.start, *map(self._sketch.gathered, others)]
        placed = space.placed(space.parent)
        self._working = starts[0].working_parts or working_parts(placed.graph, placed.solution)
        base, target = placed.cost, self._wish.target_resilience
        most = base * (1 + self._wish.budget_in_force) if self._wish.budget_in_force < math.inf else math.inf
        self._aim = Aim(
            base, most, None if target is None else 1 - target, self._wish.objective == "total_cost"
        )

    def designs(self) -> tuple[Design, ...]:
        limit, runs = self._limit, self._search_runs()
        picking, reported, seconds = self._judges(runs)
        steps_end = self._began + (1 - SPARE_SHARE) * limit
        for_steps = np.clip(16 * seconds / limit, *STEPS_SHARE) * limit
        picking_end = steps_end - max(for_steps, min(LEAST_STEPS_SECONDS, limit / 3))
        searches = self._search(
            runs, picking, picking_end - np.clip(7 * seconds / limit, *PICKING_SHARE) * limit
        )
        chosen = pick(searches, self._aim, self._sketch, self._space, picking, picking_end)

        designs: list[Design] = []
        for left, candidate in reversed(list(enumerate(chosen, start=1))):
            if designs and clock.now() + seconds > self._began + limit:
                break
            design, now = self._design(candidate), clock.now()
            deadline = now + (steps_end - now - (left - 1) * seconds) * 2 / (left + 1)
            steps = steps_to(
                candidate, searches[-1].local_search, self._sketch, self._space, reported, deadline
            )
            designs.insert(0, design.model_copy(update={"steps": steps}))
        each = (clock.now() - self._began) / max(len(designs), 1)
        return tuple(
            design.model_copy(
                update={"id": design_id(design.network, "reinforced", rank), "solve_seconds": each}
            )
            for rank, design in enumerate(designs, start=1)
        )

    def _goal(self, purpose: str) -> Goal:
        return Goal.of(self._settings) if self._sample else Goal.of(self._settings, purpose)

    def _search_runs(self) -> int:
        """How many runs steer the search, over all disruptions."""
        space = self._sketch.space
        size = len(space.graph.demand) + int(space.placed(space.parent).usable.sum()) + 20
        return int(np.clip(SEARCH_CELLS * min(self._limit / 10, 3) ** 0.5 / size, *SEARCH_RUNS))

    def _judges(self, runs: int) -> tuple[Judge, Judge, float]:
        """For picking and for steps, with as many runs as time allows; and about how long a new candidate takes."""
        space, settings, runs = self._space, self._settings, max(runs, 500)
        own = max(first_stage(settings, disruption) for disruption, _ in settings.reinforced_against())
        picking = Judge(space, self._goal("picking"), self._working, self._sample or runs)
        reported = Judge(space, Goal.of(settings), self._working, self._sample or min(own, runs))
        allowed = max(MEASURING_SHARE * self._limit, LEAST_MEASURING_SECONDS)
        seconds = picking.fit(allowed) if not self._sample else 0.0
        reported.runs = min(reported.runs, max(picking.runs, FEWEST_RUNS))
        return picking, reported, seconds + space.seconds_to_route()

    def _search(self, runs: int, judge: Judge, deadline: float) -> list[FrontierSearch]:
        """A pricing with stock is slower and coarser, so what can be had without more stock is sought first."""
        space, goal, began = self._sketch.space, self._goal("search"), clock.now()
        graph, placed = space.graph, space.placed(space.parent)
        has_stock = bool(space.parent.stock or graph.node_stock.any() or graph.site_days_of_cover.any())
        working = working_parts(placed.graph, placed.solution, self._working)
        sampled = max(1, sum(threat.disruption.events is None for threat in goal.threats))

        def search(runs: int, adds_stock: bool) -> FrontierSearch:
            with_stock = has_stock or adds_stock
            each = self._sample or max(runs // sampled // (3 if with_stock else 1), SEARCH_RUNS[0] // 2)
            pricer = pricer_for(space)(
                space, goal, Sampling(each, with_stock, bool(self._sample)), working, adds_stock
            )
            return FrontierSearch(LocalSearch(space, pricer, goal.simulation.seed), self._aim)

        def after(share: float) -> float:
            return began + share * (deadline - began)

        may_stock = "stock" in self._wish.levers and (graph.node_max_stock > graph.node_stock).any()
        plain, plain_end = search(runs, False), after(SHARE_WITHOUT_STOCK) if may_stock else deadline
        plain.grow(self._starts, plain_end)
        if plain.has_few_losses_left() and runs < SEARCH_RUNS[1] and not self._sample:
            found, runs = plain.leaders(), min(MORE_RUNS * runs, SEARCH_RUNS[1])
            plain = search(runs, False)
            plain.grow([*found, *self._starts], plain_end)
        searches = turns = [plain]
        if may_stock:
            plain.run(plain_end)
            searches = [plain, stocked := search(runs, True)]
            stocked_end = after(SHARE_WITHOUT_STOCK + SHARE_WITH_STOCK)
            stocked.grow([self._starts[0], *plain.leaders(), *self._starts[1:]], stocked_end)
            stocked.run(stocked_end)
            turns = searches[:: -1 if any(candidate.stock for candidate in stocked.leaders()) else 1]
        for each in turns:
            if has_stock or each is not plain or space is not self._space:
                each.calibrate(lambda candidate: judge.loss(self._sketch.spread(candidate)), self._is_valid)
            each.run(deadline)
        return searches

    def _is_valid(self, candidate: Candidate) -> bool:
        return self._space.cost(self._sketch.spread(candidate)) < math.inf

    def _design(self, candidate: Candidate) -> Design:
        """It lists sites and lanes in the network's own order."""
        network = self._network
        units = self._settings.units
        placed = self._space.placed(self._sketch.spread(candidate))
        fields = {
            "id": design_id(network.name, "reinforced", 0),
            "network": network.name,
            "parent": self._parent.id,
            "variant": "reinforced",
            "status": "feasible",
            "working_parts": working_parts(placed.graph, placed.solution, self._working),
        }
        found = to_design(placed.graph, placed.solution, **fields)
        graph = graph_for(network, [found], units)
        design = to_design(graph, to_solution(graph, found), **fields)
        verify(network, design, units)
        return design


def _in_size_order(graph: Graph) -> Graph:
    """So that the order in which a site's sizes were listed settles no tie."""
    order = np.lexsort((np.array([size or "" for size in graph.option_size]), graph.option_site))
    names = "option_capacity", "option_fixed_cost", "option_unit_cost", "option_emissions", "option_row"
    figures = {name: array[order] for name in names if (array := getattr(graph, name)) is not None}
    return replace(graph, option_size=tuple(graph.option_size[option] for option in order), **figures)
