"""Reinforced designs. One set of runs steers the search, a second picks among its finds, and neither is reported."""

import math
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache

import numpy as np

from hubweave.design.routing import require_demand_met
from hubweave.design.verification import verify
from hubweave.design.warmup import warm_up
from hubweave.errors import InputError
from hubweave.graph.building import graph_of, in_id_order
from hubweave.graph.graph import Graph
from hubweave.graph.layout import graph_around, laid_out, to_design, to_layout
from hubweave.graph.working import working_parts
from hubweave.input.checks.disruption import check_disruption
from hubweave.input.checks.network import check_network
from hubweave.model.campaign import Reinforcement, Settings, Simulation
from hubweave.model.design import Design, WorkingParts, design_id
from hubweave.model.disruption import Disruption, Horizon
from hubweave.model.network import Network
from hubweave.model.schema import Units
from hubweave.model.validation import validated
from hubweave.reinforcement.search import Search, warm_up_search
from hubweave.reinforcement.shape import Shape
from hubweave.reinforcement.steps import steps_between
from hubweave.reinforcement.walk import Walk
from hubweave.simulation.api import DEFAULTS
from hubweave.simulation.measures.tally import first_stage
from hubweave.simulation.sampling.draws import key_of
from hubweave.simulation.trial import Trial
from hubweave.simulation.warmup import warm_up_evaluation

PICKING_SHARE, STEPS_SHARE, SPARE_SHARE = 0.09, 0.15, 0.04  # of the time limit; the search has the rest
LEAST_STEPS_SECONDS = 1  # or a third of a shorter limit
SEARCH_CELLS, FEWEST_RUNS, MOST_RUNS = 100_000, 100, 3_000  # runs × elements in a survey
FINALISTS = 4  # at each cost
LEAST_GAIN = 5e-4


def reinforce(
    network: Network,
    design: Design,
    disruption: Disruption,
    budget: float | None = None,
    *,
    target_resilience: float | None = None,
    time_limit: float = 10,
    seed: int = DEFAULTS.seed,
    units: Units = DEFAULTS.units,
    horizon: Horizon = DEFAULTS.horizon,
    also_from: Sequence[Design] = (),
) -> tuple[Design, ...]:
    """Up to five designs, ever dearer and more resilient, costing at most `budget` (0.5) more than `design`.

    With `target_resilience`, the cheapest ones found just below and above it, and the budget defaults to 3.
    There are none where no change helps. `also_from` are more designs to start the search from.
    """
    wanted = {"against": disruption.name, "budget": budget, "target_resilience": target_resilience}
    wish = validated(Reinforcement, wanted | {"time_limit": time_limit}, "reinforce")
    simulation = validated(Simulation, {"seed": seed, "units": units, "horizon": horizon}, "reinforce")
    check_network(network)
    check_disruption(network, disruption)
    for start in (design, *also_from):
        require_demand_met(graph_of(network, simulation.units), start)
    return _reinforce(network, [design, *also_from], disruption, wish, simulation, time_limit)


def reinforce_in_campaign(
    settings: Settings, network: Network, solved: Sequence[Design]
) -> tuple[Design, ...]:
    if (wish := settings.design.reinforce) is None:
        return ()
    limit = wish.time_limit or settings.design.time_limit
    return _reinforce(network, solved, settings.disruption(wish.against), wish, settings, limit)


def _reinforce(
    network: Network,
    starts: Sequence[Design],
    disruption: Disruption,
    wish: Reinforcement,
    simulation: Simulation,
    time_limit: float,
) -> tuple[Design, ...]:
    for prepare in (warm_up, warm_up_evaluation, warm_up_search):
        prepare()
    began, parent = time.monotonic(), starts[0]
    graph = _one_size_each(graph_around(in_id_order(network), starts, simulation.units), parent)
    shapes = []
    for start in starts:
        with suppress(InputError):  # it has other sizes or suppliers
            given = to_layout(graph, start)
            shapes.append(Shape.of(given.options[graph.hubs], given.lanes))
    cells = SEARCH_CELLS * min(time_limit / 10, 3) ** 0.5
    runs = int(np.clip(cells / (len(graph.demand) + len(shapes[0].lanes) + 20), FEWEST_RUNS, MOST_RUNS))

    def seeded(*purpose: str) -> Simulation:
        seed = key_of(simulation.seed, *purpose) if purpose else simulation.seed
        rules = simulation.model_dump(include={"units", "horizon", "reroute", "count_among"})
        return Simulation(seed=seed, **rules)

    is_sampled = disruption.events is None
    walk = Walk(graph, disruption, seeded("search"), runs if is_sampled else 2 * simulation.horizon.periods)
    search = Search(walk, shapes, wish.budget_in_force, wish.target_resilience, parent.cost or 0)
    steps_end = began + (1 - SPARE_SHARE) * time_limit
    picking_end = steps_end - max(STEPS_SHARE * time_limit, min(LEAST_STEPS_SECONDS, time_limit / 3))
    walk.deadline = picking_end - PICKING_SHARE * time_limit
    search.run()
    walk.deadline = math.inf

    working = parent.working_parts or working_parts(*laid_out(network, parent, simulation.units))
    picking = _measurer(walk, working, disruption, seeded("picking"), runs if is_sampled else 1)
    chosen = _pick(search, shapes[0], picking, picking_end)
    reported = _measurer(
        walk, working, disruption, seeded(), min(first_stage(simulation, disruption), max(runs, 500))
    )
    designs = []
    for number, shape in enumerate(chosen, start=1):
        now = time.monotonic()
        own_time = (steps_end - now) / (len(chosen) - number + 1)
        steps = steps_between(walk, shapes[0], shape, reported, now + own_time)
        if layout := walk.route(shape):
            named = {
                "id": design_id(network.name, "reinforced", number),
                "network": network.name,
                "parent": parent.id,
            }
            design = to_design(
                graph,
                layout,
                **named,
                variant="reinforced",
                status="feasible",
                working_parts=working_parts(graph, layout, working),
                steps=steps,
            )
            verify(network, design, simulation.units)
            designs.append(design)
    seconds = (time.monotonic() - began) / max(len(designs), 1)
    return tuple(design.model_copy(update={"solve_seconds": seconds}) for design in designs)


def _one_size_each(graph: Graph, parent: Design) -> Graph:
    """The parent's suppliers and sizes, and the largest size of every other hub."""
    own = to_layout(graph, parent).options
    sized = graph.sized(
        graph.best_options(np.where(own, np.inf, np.minimum(graph.option_capacity, graph.total_demand)))
    )
    suppliers = graph.sites_of(own)[: graph.first_hub]
    closed = np.append(~suppliers, graph.hub_closed)
    settled = replace(sized, site_must_open=np.append(suppliers, graph.hub_must_open), site_closed=closed)
    return settled.only(graph.lanes_among(~closed))


def _measurer(
    walk: Walk, working: WorkingParts, disruption: Disruption, simulation: Simulation, runs: int
) -> Callable[[Shape], float]:
    @cache
    def resilience(shape: Shape) -> float:
        layout = walk.route(shape) or shape.layout(walk.graph)
        counts = working_parts(walk.graph, layout, working) if len(layout.flow) else None
        trial = Trial(walk.graph, layout, disruption, simulation, counts)
        return math.fsum(float(batch.weighted_resilience.sum()) for batch in trial.run(0, runs)) / runs

    return resilience


def _pick(
    search: Search, cheapest: Shape, resilience: Callable[[Shape], float], deadline: float
) -> list[Shape]:
    """The best shape at each cost, where it is clearly better than the cheaper ones."""
    finalists = [search.best(ceiling, FINALISTS) for ceiling in sorted(search.ceilings())]
    best = [cheapest] * len(finalists)
    for place in range(FINALISTS):
        for level, shapes in enumerate(finalists):
            if place < len(shapes) and (place == 0 or time.monotonic() < deadline):
                best[level] = max(best[level], shapes[place], key=resilience)
    chosen = [cheapest]
    for shape in best:
        if resilience(shape) > resilience(chosen[-1]) + LEAST_GAIN:
            chosen = [
                cheapest,
                *(kept for kept in chosen[1:] if search.cost(kept) < search.cost(shape)),
                shape,
            ]
    return chosen[1:]
