"""Follows the runs in which products share room through time, with either solver."""

import math

import numpy as np

from hubweave.arrays import Flags, Floats, Floats2D
from hubweave.kernels import in_place, inlined
from hubweave.simulation.engines.timeline import NEW, Timeline, absorb, begin
from hubweave.simulation.products.simplex import LEAST_GAIN, Basis, copy_basis, solve
from hubweave.simulation.products.solver import Solver
from hubweave.simulation.products.story import Setting, Story
from hubweave.simulation.products.web import BARRED, Prices, Question, Web
from hubweave.simulation.sampling.recovery import level_at
from hubweave.simulation.sampling.unlisted import back_at, is_shut

NO_SHORTFALL = 1e-11  # of demand


def follow(
    solver: Solver,
    question: Question,
    setting: Setting,
    story: Story,
    line: Timeline,
    chosen: Flags,
    times: Floats,
) -> tuple[Floats, Floats]:
    """The chosen runs' service at these times, and their figures as `measure` takes them."""
    service, figures, left = np.ones((len(chosen), len(times))), np.zeros((3, len(chosen))), chosen.copy()
    web, prices, state = solver.web, solver.prices, line.state[0]
    if solver.basis:
        _by_routes(web, question, solver.basis, prices, setting, story, line, left, times, service, figures)
    for run in np.flatnonzero(left).tolist():
        programme, service[run] = solver.programme, 1
        programme.restart()
        open_run(question, setting, story, line, run)
        for point, time in enumerate(times.tolist()):
            demand = pose(web, question, setting, story, run, time, time)
            if (shortfall := programme.solve(question, time, prices)) <= NO_SHORTFALL * demand:
                break
            service[run, point] = max(1 - shortfall / demand, 0)
        goes_on = service[run, 0] < 1
        while goes_on:
            demand = pose(web, question, setting, story, run, state["time"], state["since"])
            shortfall = programme.solve(question, state["since"], prices)
            goes_on = _conclude(web, question, prices, setting, story, line, shortfall, demand)
        figures[:, run] = state["unmet"], state["lost_share"], state["since"]
    return service, figures


@in_place("runs with products")
def _by_routes(
    web: Web,
    question: Question,
    basis: Basis,
    prices: Prices,
    setting: Setting,
    story: Story,
    line: Timeline,
    left: Flags,
    times: Floats,
    service: Floats2D,
    figures: Floats2D,
) -> None:
    """As the loop above; it leaves the runs that it cannot settle. It keeps a basis to go back to, as time does."""
    state = line.state[0]
    for run in range(len(left)):
        if not left[run]:
            continue
        open_run(question, setting, story, line, run)
        point, last, goes_on = 0, -1.0, True
        while goes_on:
            on_grid = point < len(times)
            time, since = (times[point], times[point]) if on_grid else (state.time, state.since)
            demand = pose(web, question, setting, story, run, time, since)
            if time < last:
                copy_basis(basis, np.int64(1))  # type: ignore[arg-type]
            shortfall = solve(web, question, since, basis, prices, last < 0 or state.has_surges)
            if math.isnan(shortfall):
                break
            if not on_grid:
                goes_on = _conclude(web, question, prices, setting, story, line, shortfall, demand)
            elif shortfall > NO_SHORTFALL * demand:
                service[run, point], point = max(1 - shortfall / demand, 0.0), point + 1
            else:
                goes_on, point = point > 0, len(times)
            if goes_on and (last < 0 or (state.has_ramps and not on_grid and state.since >= time)):
                copy_basis(basis, np.int64(0))  # type: ignore[arg-type]
            last = time
        figures[0, run], figures[1, run], figures[2, run] = state.unmet, state.lost_share, state.since
        left[run] = goes_on


@in_place("timeline with products")
def open_run(question: Question, setting: Setting, story: Story, line: Timeline, run: int) -> None:
    """Write when each arc opens, and begin the timeline."""
    opens, shutdowns, latest, surges = question.opens, story.shutdowns, 0.0, False
    for arc in range(len(opens)):
        opens[arc] = setting.opens[arc]
    for event in range(story.shut_offsets[run], story.shut_offsets[run + 1]):
        opens[story.shut_arc[event]] = max(opens[story.shut_arc[event]], story.shut_until[event])
    for lane in range(len(setting.keys) if shutdowns.chance[run] > 0 else 0):
        key, arc = setting.keys[lane], setting.unlisted[lane]
        if is_shut(shutdowns, run, 0.0, key, setting.points, setting.start[lane], setting.end[lane]):
            opens[arc] = max(opens[arc], back_at(shutdowns, run, key))
    for arc in range(len(opens)):
        latest = max(latest, opens[arc])
    for event in range(story.offsets[run], story.offsets[run + 1]):
        surges |= story.target[event] < 0
    begin(line, story.courses, story.offsets[run], story.offsets[run + 1], surges, latest > 0)


@in_place("timeline with products")
def pose(
    web: Web, question: Question, setting: Setting, story: Story, run: int, time: float, since: float
) -> float:
    """Write the room and what is wanted at `time`, with jumps as of `since`. Returns the value of that."""
    products, demand, plenty = len(web.value), setting.total_demand, 2 * setting.total_demand
    for place in range(len(question.who)):
        for product in range(products):
            question.wanted[place, product] = setting.wanted[place, product]
    for row in range(len(question.room)):
        question.room[row] = setting.room[row]
    for event in range(story.offsets[run], story.offsets[run + 1]):
        target, level = story.target[event], level_at(story.courses, event, time, since)
        if target >= 0:
            question.room[target] = level
        else:
            product = ~target % products
            extra = (level - story.courses.usual[event]) / setting.per_room[product]
            question.wanted[~target // products, product] += extra
            demand, plenty = demand + extra * web.value[product], plenty + extra
    for row in range(len(question.room)):
        question.room[row] = question.room[row] if question.room[row] < np.inf else plenty
    return demand


@in_place("timeline with products")
def _conclude(
    web: Web,
    question: Question,
    prices: Prices,
    setting: Setting,
    story: Story,
    line: Timeline,
    shortfall: float,
    demand: float,
) -> bool:
    """Hand a solve to the timeline. Returns whether it asks for another."""
    state, products, is_short = line.state[0], len(web.value), shortfall > NO_SHORTFALL * demand
    for event in range(state.first, state.stop):
        target, price = story.target[event], 0.0
        if is_short and target >= 0:
            price = prices.toll[target]
        elif is_short:
            price = (
                -prices.paid[~target // products, ~target % products] / setting.per_room[~target % products]
            )
        line.prices[NEW, event - state.first] = price
    others = (
        _arcs_opening(web, question, prices, state.since, line.jumps) if is_short and state.has_jumps else 0
    )
    return absorb(line, story.courses, story.worth, shortfall if is_short else 0.0, demand, others)


@inlined
def _arcs_opening(web: Web, question: Question, prices: Prices, since: float, jumps: Floats) -> int:
    """List when the first shut arc opens that undercuts the prices: among the sites, and into each customer."""
    count, barred = 0, len(question.room) + BARRED
    for place in range(-1, len(question.who)):
        first, worth = np.inf, np.inf if place < 0 else 0.0
        for product in range(0 if place < 0 else len(web.value)):
            worth += prices.paid[place, product] * question.wanted[place, product]
        for arc in range(
            0 if place < 0 else web.first_last[place], web.first_last[place + 1] if worth else 0
        ):
            for product in range(len(web.value) if since < question.opens[arc] < first else 0):
                beyond = prices.distance[product, web.head[arc]] if place < 0 else prices.paid[place, product]
                saved = min(beyond, web.value[product]) - prices.distance[product, web.tail[arc]]
                if saved > LEAST_GAIN and web.rows[product, arc, 1] != barred:
                    first = question.opens[arc]
        if first < np.inf:
            jumps[count, 0], jumps[count, 1], count = first, worth, count + 1
    return count
