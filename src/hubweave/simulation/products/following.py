"""Follows the runs in which products share capacity through time, with either solver."""

import math

import numpy as np

from hubweave.arrays import Flags, Floats, Floats2D
from hubweave.kernels import in_place, inlined
from hubweave.simulation.engines.timeline import NEW, Timeline, absorb, begin
from hubweave.simulation.products.bound_changes import BoundChanges, Setting
from hubweave.simulation.products.path_lp import BARRED, DualPrices, PathLP, Question
from hubweave.simulation.products.simplex import LEAST_GAIN, Basis, copy_basis, solve
from hubweave.simulation.products.solver import Solver
from hubweave.simulation.sampling.recovery import level_at
from hubweave.simulation.sampling.unlisted import back_at, is_shut

NO_SHORTFALL = 1e-11  # of demand


def follow(
    solver: Solver,
    question: Question,
    setting: Setting,
    bound_changes: BoundChanges,
    line: Timeline,
    chosen: Flags,
    times: Floats,
) -> tuple[Floats, Floats]:
    """The chosen runs' service at these times, and their figures as `measure` takes them."""
    service, figures, left = np.ones((len(chosen), len(times))), np.zeros((3, len(chosen))), chosen.copy()
    lp, prices, state = solver.lp, solver.prices, line.state[0]
    if solver.basis:
        _by_routes(
            lp, question, solver.basis, prices, setting, bound_changes, line, left, times, service, figures
        )
    for run in np.flatnonzero(left).tolist():
        programme, service[run] = solver.programme, 1
        programme.restart()
        open_run(question, setting, bound_changes, line, run)
        for point, time in enumerate(times.tolist()):
            demand = pose(lp, question, setting, bound_changes, run, time, time)
            if (shortfall := programme.solve(question, time, prices)) <= NO_SHORTFALL * demand:
                break
            service[run, point] = max(1 - shortfall / demand, 0)
        goes_on = service[run, 0] < 1
        while goes_on:
            demand = pose(lp, question, setting, bound_changes, run, state["time"], state["since"])
            shortfall = programme.solve(question, state["since"], prices)
            goes_on = _conclude(lp, question, prices, setting, bound_changes, line, shortfall, demand)
        figures[:, run] = state["unmet"], state["lost_share"], state["since"]
    return service, figures


@in_place("runs with products")
def _by_routes(
    lp: PathLP,
    question: Question,
    basis: Basis,
    prices: DualPrices,
    setting: Setting,
    bound_changes: BoundChanges,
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
        open_run(question, setting, bound_changes, line, run)
        point, last, goes_on = 0, -1.0, True
        while goes_on:
            on_grid = point < len(times)
            time, since = (times[point], times[point]) if on_grid else (state.time, state.since)
            demand = pose(lp, question, setting, bound_changes, run, time, since)
            if time < last:
                copy_basis(basis, np.int64(1))  # type: ignore[arg-type]
            shortfall = solve(lp, question, since, basis, prices, last < 0 or state.has_surges)
            if math.isnan(shortfall):
                break
            if not on_grid:
                goes_on = _conclude(lp, question, prices, setting, bound_changes, line, shortfall, demand)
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
def open_run(
    question: Question, setting: Setting, bound_changes: BoundChanges, line: Timeline, run: int
) -> None:
    """Write when each arc opens, and begin the timeline."""
    opens, shutdowns, latest, surges = question.opens, bound_changes.shutdowns, 0.0, False
    for arc in range(len(opens)):
        opens[arc] = setting.opens[arc]
    for event in range(bound_changes.shut_offsets[run], bound_changes.shut_offsets[run + 1]):
        opens[bound_changes.shut_arc[event]] = max(
            opens[bound_changes.shut_arc[event]], bound_changes.shut_until[event]
        )
    for lane in range(len(setting.keys) if shutdowns.chance[run] > 0 else 0):
        key, arc = setting.keys[lane], setting.unlisted[lane]
        if is_shut(shutdowns, run, 0.0, key, setting.points, setting.start[lane], setting.end[lane]):
            opens[arc] = max(opens[arc], back_at(shutdowns, run, key))
    for arc in range(len(opens)):
        latest = max(latest, opens[arc])
    for event in range(bound_changes.offsets[run], bound_changes.offsets[run + 1]):
        surges |= bound_changes.target[event] < 0
    begin(
        line,
        bound_changes.courses,
        bound_changes.offsets[run],
        bound_changes.offsets[run + 1],
        surges,
        latest > 0,
    )


@in_place("timeline with products")
def pose(
    lp: PathLP,
    question: Question,
    setting: Setting,
    bound_changes: BoundChanges,
    run: int,
    time: float,
    since: float,
) -> float:
    """Write the capacity and what is wanted at `time`, with jumps as of `since`. Returns the value of that."""
    products, demand, plenty = len(lp.value), setting.total_demand, 2 * setting.total_demand
    for place in range(len(question.who)):
        for product in range(products):
            question.wanted[place, product] = setting.wanted[place, product]
    for row in range(len(question.capacity)):
        question.capacity[row] = setting.capacity[row]
    for event in range(bound_changes.offsets[run], bound_changes.offsets[run + 1]):
        target, level = bound_changes.target[event], level_at(bound_changes.courses, event, time, since)
        if target >= 0:
            question.capacity[target] = level
        else:
            product = ~target % products
            extra = (level - bound_changes.courses.usual[event]) / setting.per_volume[product]
            question.wanted[~target // products, product] += extra
            demand, plenty = demand + extra * lp.value[product], plenty + extra
    for row in range(len(question.capacity)):
        question.capacity[row] = question.capacity[row] if question.capacity[row] < np.inf else plenty
    return demand


@in_place("timeline with products")
def _conclude(
    lp: PathLP,
    question: Question,
    prices: DualPrices,
    setting: Setting,
    bound_changes: BoundChanges,
    line: Timeline,
    shortfall: float,
    demand: float,
) -> bool:
    """Hand a solve to the timeline. Returns whether it asks for another."""
    state, products, is_short = line.state[0], len(lp.value), shortfall > NO_SHORTFALL * demand
    for event in range(state.first, state.stop):
        target, price = bound_changes.target[event], 0.0
        if is_short and target >= 0:
            price = prices.dual[target]
        elif is_short:
            price = (
                -prices.paid[~target // products, ~target % products] / setting.per_volume[~target % products]
            )
        line.prices[NEW, event - state.first] = price
    others = (
        _arcs_opening(lp, question, prices, state.since, line.jumps) if is_short and state.has_jumps else 0
    )
    return absorb(
        line, bound_changes.courses, bound_changes.worth, shortfall if is_short else 0.0, demand, others
    )


@inlined
def _arcs_opening(lp: PathLP, question: Question, prices: DualPrices, since: float, jumps: Floats) -> int:
    """List when the first shut arc opens that undercuts the prices: among the sites, and into each customer."""
    count, barred = 0, len(question.capacity) + BARRED
    for place in range(-1, len(question.who)):
        first, worth = np.inf, np.inf if place < 0 else 0.0
        for product in range(0 if place < 0 else len(lp.value)):
            worth += prices.paid[place, product] * question.wanted[place, product]
        for arc in range(0 if place < 0 else lp.first_last[place], lp.first_last[place + 1] if worth else 0):
            for product in range(len(lp.value) if since < question.opens[arc] < first else 0):
                beyond = prices.distance[product, lp.head[arc]] if place < 0 else prices.paid[place, product]
                saved = min(beyond, lp.value[product]) - prices.distance[product, lp.tail[arc]]
                if saved > LEAST_GAIN and lp.rows[product, arc, 1] != barred:
                    first = question.opens[arc]
        if first < np.inf:
            jumps[count, 0], jumps[count, 1], count = first, worth, count + 1
    return count
