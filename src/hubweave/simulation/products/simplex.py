"""The `flow` engine where products share capacity: the simplex method on routes, which it finds as it needs them.

Each demand has a *key* route that takes whatever its other routes leave. The empty route stands for going short. So
the basis has only as many *slots* as there are rows (generalised upper bounds). When capacity grows or arcs open, the
last basis goes on. Every answer is checked against its dual.
"""

from typing import Annotated, NamedTuple

import numpy as np

from hubweave.arrays import Floats, Floats2D, Floats3D, Ints
from hubweave.kernels import in_place, inlined, inner
from hubweave.simulation.products.path_lp import DualPrices, PathLP, Question, appraise, label
from hubweave.simulation.products.routes import (
    AggregatedDemand,
    Route,
    aggregate_for,
    copy_route,
    find_route,
    gather,
    most_arcs,
    open_feeds,
)

LEAST_GAIN, LEAST_PIVOT, NOISE = 1e-9, 1e-7, 1e-12
FULL_ROW = 1e-11  # a dual that only settles ties, in favour of rows with capacity left


class Basis(NamedTuple):
    """All before `column` are views of the first row of `numbers`. Its second row keeps a copy."""

    numbers: Floats2D
    inverse: Floats2D  # by row and slot
    capacity: Floats  # that it is a basis for
    level: Floats  # by slot
    price: Floats  # by row, FREE and BARRED too
    amount: Floats  # by demand
    key_level: Floats
    owner: Ints  # by slot: the demand whose route it holds, or ~row for that row's slack
    slot_route: Floats3D
    key_route: Floats3D
    column: Floats  # how fast each slot falls as the newcomer rises
    key_rate: Floats  # and each key; all 0 between steps
    route: Annotated[Route, 2]  # the newcomer's
    aggregate: AggregatedDemand


def basis_for(lp: PathLP, question: Question) -> Basis:
    aggregate, rows = aggregate_for(lp, question), len(question.capacity)
    demands = len(lp.value) * (len(aggregate.singles) + bool(len(aggregate.members)))
    width = most_arcs(lp, aggregate) + 1
    ends = np.cumsum([rows * rows, rows, rows, rows + 2, demands, demands, rows])
    numbers = np.zeros((2, ends[-1] + (rows + demands) * width * 2))
    inverse, capacity, level, price, amount, key_level, owner, routes = np.split(numbers[0], ends)
    slot_route, key_route = np.split(routes.reshape(-1, width, 2), [rows])
    state = inverse.reshape(rows, rows), capacity, level, price, amount, key_level, owner.view(np.int64)
    work = np.zeros(rows), np.zeros(demands), np.zeros((width, 2))
    return Basis(numbers, *state, slot_route, key_route, *work, aggregate)


@inner
def copy_basis(basis: Basis, source: int) -> None:
    """From row 0 to keep it, from row 1 to go back to it."""
    for place in range(basis.numbers.shape[1]):
        basis.numbers[1 - source, place] = basis.numbers[source, place]


@in_place("flows with products")
def solve(
    lp: PathLP, question: Question, since: float, basis: Basis, prices: DualPrices, afresh: bool
) -> float:
    """The value that goes short; nan if that cannot be proved. Unless `afresh`, demand stays and no arc has shut."""
    rows, products, demand = len(question.capacity), len(lp.value), 0.0
    for row in range(rows):
        afresh |= question.capacity[row] < basis.capacity[row]
    if afresh:
        _start(question, basis)
    for key in range(len(basis.amount)):
        demand += basis.amount[key] * lp.value[key % products]
    for row in range(rows):
        more = question.capacity[row] - basis.capacity[row]
        if more > 0:
            _enter(lp, basis, ~row, question.fee[row] - basis.price[row], more, 1e-15 * demand)
            basis.capacity[row] = question.capacity[row]
    open_feeds(lp, question, since, basis.aggregate)
    if not _improve(lp, question, since, basis, prices, 1e-15 * demand):
        return np.nan
    short, fees, overdrawn = 0.0, 0.0, 0.0
    for key in range(len(basis.key_level)):
        short += (1 - basis.key_route[key, 0, 1]) * basis.key_level[key] * lp.value[key % products]
        overdrawn = max(overdrawn, -basis.key_level[key])
    for slot in range(rows):
        owner, level = basis.owner[slot], basis.level[slot]
        if owner >= 0:
            short += (1 - basis.slot_route[slot, 0, 1]) * level * lp.value[owner % products]
        else:
            fees -= question.fee[~owner] * level
        fees, overdrawn = fees + question.fee[slot] * question.capacity[slot], max(overdrawn, -level)
        is_priced = basis.price[slot] > question.fee[slot] + NOISE
        prices.dual[slot] = basis.price[slot] if is_priced else question.fee[slot]
    gap = short + fees - appraise(lp, question, since, prices)
    return short if abs(gap) + overdrawn <= 2 * LEAST_GAIN * demand else np.nan


@inlined
def _start(question: Question, basis: Basis) -> None:
    """The first basis, in which everyone goes short."""
    numbers = basis.numbers[0]
    for place in range(len(numbers) - basis.key_route.size - basis.slot_route.size):
        numbers[place] = 0.0
    for row in range(len(question.capacity)):
        basis.inverse[row, row], basis.owner[row], basis.price[row] = 1.0, ~row, question.fee[row]
        basis.capacity[row] = basis.level[row] = question.capacity[row]
    gather(question, basis.aggregate, basis.amount)
    for key in range(len(basis.amount)):
        basis.key_level[key], basis.key_route[key, 0, 0], basis.key_route[key, 0, 1] = basis.amount[key], 0, 0


@inlined
def _improve(
    lp: PathLP, question: Question, since: float, basis: Basis, prices: DualPrices, dust: float
) -> bool:
    """Until no route gains. False if a path is too long to hold, or the steps go round in circles.

    In the first pass each demand takes all that it can. Then they take turns, which zigzags less.
    """
    products, steps = len(lp.value), 1_000 + 50 * (question.wanted.size + len(basis.level))
    goes_on = is_repriced = is_greedy = True
    while goes_on:
        goes_on = False
        for product in lp.order:
            is_labelled, place = False, 0
            while place * products < len(basis.amount):
                newcomer, gain = place * products + product, 0.0
                row = _underpriced_row(question, basis, prices, dust) if is_repriced else -1
                if row >= 0:
                    newcomer, gain = ~row, question.fee[row] - basis.price[row]
                else:
                    is_labelled, is_repriced = is_labelled and not is_repriced, False
                    held = _worth(lp, basis, basis.key_route[newcomer], product)
                    if basis.amount[newcomer] > 0 and held < lp.value[product] - LEAST_GAIN:
                        if not is_labelled:
                            label(lp, question.opens, since, prices, product)
                        is_labelled = True
                        if not find_route(
                            lp, question, since, prices, basis.aggregate, newcomer, basis.route
                        ):
                            return False
                        gain = _worth(lp, basis, basis.route, product) - held
                if gain > LEAST_GAIN:
                    is_repriced, steps = _enter(lp, basis, newcomer, gain, np.inf, dust), steps - 1
                    if steps < 0:
                        return False
                goes_on, place = goes_on or is_repriced, place + (row < 0 and not (is_repriced and is_greedy))
        is_greedy = False
    return True


@inlined
def _underpriced_row(question: Question, basis: Basis, prices: DualPrices, dust: float) -> int:
    """Set the duals. Returns the row that is best left unused, or -1."""
    best, most = -1, LEAST_GAIN
    for row in range(len(basis.level)):
        if question.fee[row] - basis.price[row] > most:
            best, most = row, question.fee[row] - basis.price[row]
        prices.dual[row] = max(basis.price[row], 0.0) + FULL_ROW
    for slot in range(len(basis.level)):
        if basis.owner[slot] < 0 and basis.level[slot] > dust:
            prices.dual[~basis.owner[slot]] = question.fee[~basis.owner[slot]]
    return best


@inlined
def _worth(lp: PathLP, basis: Basis, route: Route, product: int) -> float:
    worth, rows = lp.value[product] * route[0, 1], lp.rows[product]
    for place in range(1, int(route[0, 0]) + 1):
        arc = np.uint32(route[place, 0])
        worth -= route[place, 1] * (basis.price[rows[arc, 0]] + basis.price[rows[arc, 1]])
    return float(worth)


@inner
def _enter(lp: PathLP, basis: Basis, newcomer: int, gain: float, more_capacity: float, dust: float) -> bool:
    """One step, for a demand's new route or for ~row. Returns whether the prices changed.

    With a finite `more_capacity`, that is the row's slack, and the step uses up as much of it as it can.
    """
    column, rows, sign = basis.column, len(basis.level), 1.0 if more_capacity == np.inf else -1.0
    for slot in range(rows):
        column[slot] = 0.0
    for slot in range(rows if newcomer < 0 else 0):
        column[slot] = sign * basis.inverse[~newcomer, slot]
    for side in range(2 if newcomer >= 0 else 0):
        route = basis.key_route[newcomer] if side else basis.route
        for place in range(2, 2 * int(route[0, 0]) + 2):
            passed = lp.rows[newcomer % len(lp.value), np.uint32(route[place // 2, 0]), place % 2]
            weight = (1 - 2 * side) * route[place // 2, 1]
            for slot in range(rows if passed < rows else 0):
                column[slot] += weight * basis.inverse[passed, slot]
    step, leaving = _step(basis, newcomer, more_capacity, dust)
    if leaving < 0:
        return more_capacity == np.inf  # which cannot be, and uses up the steps allowed
    for slot in range(rows if sign < 0 else 0):
        column[slot] = -column[slot]
    amount = step if sign > 0 else more_capacity - step
    slot = leaving if leaving < rows else _swap_key(basis, leaving - rows, newcomer)
    if slot < 0:
        basis.key_level[newcomer] = amount
        copy_route(basis.route, basis.key_route[newcomer])
        return False
    for row in range(rows):
        share = basis.inverse[row, slot] / column[slot] if abs(basis.inverse[row, slot]) > NOISE else 0.0
        for other in range(rows if share else 0):
            basis.inverse[row, other] -= share * column[other]
        basis.inverse[row, slot] = share
        basis.price[row] += gain * share
    basis.owner[slot], basis.level[slot] = newcomer, amount
    copy_route(basis.route, basis.slot_route[slot])
    return True


@inlined
def _step(basis: Basis, newcomer: int, most: float, dust: float) -> tuple[float, int]:
    """Move as far as possible. What runs out is a slot, or the number of rows plus a demand for its key, or -1."""
    column, owner, rate, rows = basis.column, basis.owner, basis.key_rate, len(basis.level)
    for slot in range(rows):
        if owner[slot] >= 0:
            rate[owner[slot]] -= column[slot]
    step, leaving, pivot = most, -1, np.inf
    if newcomer >= 0:
        rate[newcomer] += 1.0
        if rate[newcomer] > LEAST_PIVOT:
            step, leaving = max(basis.key_level[newcomer], 0.0) / rate[newcomer], rows + newcomer
            pivot = rate[newcomer]
    for slot in range(rows):
        for side in range(0 if abs(column[slot]) < NOISE else 1 + (owner[slot] >= 0)):
            speed = rate[owner[slot]] if side else column[slot]
            if speed > LEAST_PIVOT:
                ratio = max(basis.key_level[owner[slot]] if side else basis.level[slot], 0.0) / speed
                if ratio < step - dust or (ratio <= step + dust and speed > pivot):
                    step, leaving, pivot = ratio, rows + owner[slot] if side else slot, speed
    for slot in range(rows):
        basis.level[slot] -= step * column[slot]
        if owner[slot] >= 0:
            basis.key_level[owner[slot]] -= step * rate[owner[slot]]
            rate[owner[slot]] = 0.0
    if newcomer >= 0:
        basis.key_level[newcomer] -= step * rate[newcomer]
        rate[newcomer] = 0.0
    return step, leaving


@inlined
def _swap_key(basis: Basis, demand: int, newcomer: int) -> int:
    """Make another of the demand's routes its key. Returns the slot that then has the old one, or -1."""
    first, speed = -1, 1.0 * (demand == newcomer)
    for slot in range(len(basis.level)):
        if basis.owner[slot] == demand:
            first, speed = slot if first < 0 else first, speed - basis.column[slot]
            for row in range(len(basis.level)):
                others = 0.0 if slot == first else basis.inverse[row, first]
                basis.inverse[row, first] = others - basis.inverse[row, slot]
    if first >= 0:
        basis.column[first], basis.key_level[demand] = speed, basis.level[first]
        copy_route(basis.slot_route[first], basis.key_route[demand])
    return first
