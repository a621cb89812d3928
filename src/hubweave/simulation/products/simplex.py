"""The `flow` engine where products share room: the simplex method on paths, which it finds as it needs them.

Each demand, of one customer for one product, has a *key* path that takes whatever its other paths leave. The empty
path stands for going short. So the basis has only as many *slots* as there are rows (generalised upper bounds), and
most steps just change a key. When room grows, the last basis goes on. Every answer is checked against its dual.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hubweave.arrays import Floats, in_place, inlined, inner
from hubweave.simulation.engines.flow_network import SOURCE
from hubweave.simulation.products.web import Prices, Question, Web, appraise, cheapest_arc, label

LONGEST_PATH = 15  # arcs
LEAST_GAIN, LEAST_PIVOT, NOISE = 1e-9, 1e-7, 1e-12
FULL_ROW = 1e-11  # a toll that only settles ties, in favour of rows with room left
Paths = NDArray[np.int32]  # each is its length, then its arcs


class Basis(NamedTuple):
    """All before `column` are views of the first rows of `numbers` and `indices`. The second rows keep a copy."""

    numbers: Floats
    indices: NDArray[np.int32]
    inverse: Floats  # by row and slot
    room: Floats  # that it is a basis for
    level: Floats  # by slot
    price: Floats  # by row, FREE and BARRED too
    key_level: Floats  # by demand
    owner: NDArray[np.int32]  # by slot: the demand whose path it holds, or ~row for that row's slack
    slot_path: Paths
    key_path: Paths
    column: Floats  # how fast each slot falls as the newcomer rises
    key_rate: Floats  # and each key; all 0 between steps
    path: Paths  # the newcomer's


def basis_for(question: Question) -> Basis:
    rows, demands, width = len(question.room), question.wanted.size, LONGEST_PATH + 1
    ends = np.cumsum([rows * rows, rows, rows, rows + 2, demands])
    numbers, indices = np.zeros((2, ends[-1])), np.zeros((2, rows + (rows + demands) * width), np.int32)
    inverse, room, level, price, key_level = np.split(numbers[0], ends[:-1])
    paths = indices[0, rows:].reshape(-1, width)
    state = inverse.reshape(rows, rows), room, level, price, key_level, indices[0, :rows], paths[:rows]
    return Basis(
        numbers, indices, *state, paths[rows:], np.zeros(rows), np.zeros(demands), np.zeros(width, np.int32)
    )


@inner
def copy_basis(basis: Basis, source: int) -> None:
    """From row 0 to keep it, from row 1 to go back to it."""
    for place in range(basis.numbers.shape[1]):
        basis.numbers[1 - source, place] = basis.numbers[source, place]
    for place in range(basis.indices.shape[1]):
        basis.indices[1 - source, place] = basis.indices[source, place]


@in_place
def solve(web: Web, question: Question, since: float, basis: Basis, prices: Prices, afresh: bool) -> float:
    """The value that goes short; nan if that cannot be proved. Unless `afresh`, demand stays and no arc has shut."""
    rows, products, demand = len(question.room), len(web.value), 0.0
    for row in range(rows):
        afresh |= question.room[row] < basis.room[row]
    if afresh:
        _start(question, basis)
    for place in range(len(question.who)):
        for product in range(products):
            demand += question.wanted[place, product] * web.value[product]
    for row in range(rows):
        more = question.room[row] - basis.room[row]
        if more > 0:
            _enter(web, basis, ~row, question.fee[row] - basis.price[row], more, 1e-15 * demand)
            basis.room[row] = question.room[row]
    if not _improve(web, question, since, basis, prices, 1e-15 * demand):
        return np.nan
    short, fees = 0.0, 0.0
    for key in range(len(basis.key_level)):
        short += 0.0 if basis.key_path[key, 0] else basis.key_level[key] * web.value[key % products]
    for slot in range(rows):
        owner, level = basis.owner[slot], basis.level[slot]
        short += level * web.value[owner % products] if owner >= 0 and not basis.slot_path[slot, 0] else 0.0
        fees += question.fee[slot] * question.room[slot] - (
            question.fee[~owner] * level if owner < 0 else 0.0
        )
        is_priced = basis.price[slot] > question.fee[slot] + NOISE
        prices.toll[slot] = basis.price[slot] if is_priced else question.fee[slot]
    return short if abs(short + fees - appraise(web, question, since, prices)) <= 1e-10 * demand else np.nan


@inlined
def _start(question: Question, basis: Basis) -> None:
    """Everyone goes short."""
    numbers, products = basis.numbers[0], question.wanted.shape[1]
    for place in range(len(numbers)):
        numbers[place] = 0.0
    for row in range(len(question.room)):
        basis.inverse[row, row], basis.owner[row], basis.price[row] = 1.0, ~row, question.fee[row]
        basis.room[row] = basis.level[row] = question.room[row]
    for place in range(len(question.who)):
        for product in range(products):
            key = place * products + product
            basis.key_level[key], basis.key_path[key, 0] = question.wanted[place, product], 0


@inlined
def _improve(web: Web, question: Question, since: float, basis: Basis, prices: Prices, dust: float) -> bool:
    """Until no path gains. False if one is too long to hold, or the steps go round in circles."""
    products, steps = len(web.value), 1_000 + 50 * (len(basis.key_level) + len(basis.level))
    goes_on = is_repriced = True
    while goes_on:
        goes_on = False
        for product in web.order:
            is_labelled, place = False, 0
            while place < len(question.who):
                newcomer, gain = place * products + product, 0.0
                row = _underpriced_row(question, basis, prices, dust) if is_repriced else -1
                if row >= 0:
                    newcomer, gain = ~row, question.fee[row] - basis.price[row]
                else:
                    is_labelled, is_repriced = is_labelled and not is_repriced, False
                    held = _worth(web, basis, basis.key_path[newcomer], product)
                    if question.wanted[place, product] > 0 and held < web.value[product] - LEAST_GAIN:
                        if not is_labelled:
                            label(web, question.opens, since, prices, product)
                        is_labelled = True
                        arc, paid = cheapest_arc(
                            web, question.opens, since, prices, question.who[place], product
                        )
                        if web.value[product] - paid > held + LEAST_GAIN:
                            if not _trace(web, prices, arc, basis.path):
                                return False
                            gain = _worth(web, basis, basis.path, product) - held
                if gain > 0:
                    is_repriced, steps = _enter(web, basis, newcomer, gain, np.inf, dust), steps - 1
                    if steps < 0:
                        return False
                goes_on, place = goes_on or is_repriced, place + (not is_repriced)
    return True


@inlined
def _underpriced_row(question: Question, basis: Basis, prices: Prices, dust: float) -> int:
    """One that is better left unused. If there is none, -1, and the tolls are set."""
    for row in range(len(basis.level)):
        if basis.price[row] < question.fee[row] - LEAST_GAIN:
            return row
        prices.toll[row] = max(basis.price[row], 0.0) + FULL_ROW
    for slot in range(len(basis.level)):
        if basis.owner[slot] < 0 and basis.level[slot] > dust:
            prices.toll[~basis.owner[slot]] = question.fee[~basis.owner[slot]]
    return -1


@inlined
def _trace(web: Web, prices: Prices, arc: int, path: Paths) -> bool:
    """Back from the last arc; the empty path if that is -1."""
    path[0] = 0
    while arc >= 0 and path[0] < LONGEST_PATH:
        path[0] += 1
        path[path[0]] = arc
        arc = -1 if web.tail[arc] == SOURCE else int(prices.way[web.tail[arc]])
    return arc < 0


@inlined
def _worth(web: Web, basis: Basis, path: Paths, product: int) -> float:
    worth = web.value[product] if path[0] else 0.0
    for place in range(1, path[0] + 1):
        worth -= (
            basis.price[web.rows[product, path[place], 0]] + basis.price[web.rows[product, path[place], 1]]
        )
    return float(worth)


@inner
def _enter(web: Web, basis: Basis, newcomer: int, gain: float, more_room: float, dust: float) -> bool:
    """One step, for a demand's new path or for ~row. Returns whether the prices changed.

    With a finite `more_room`, that is the row's slack, and the step uses up as much of it as it can.
    """
    column, rows, sign = basis.column, len(basis.level), 1.0 if more_room == np.inf else -1.0
    for slot in range(rows):
        column[slot] = 0.0
    for slot in range(rows if newcomer < 0 else 0):
        column[slot] = sign * basis.inverse[~newcomer, slot]
    for side in range(2 if newcomer >= 0 else 0):
        path = basis.key_path[newcomer] if side else basis.path
        weight = 1.0 - 2 * side
        for place in range(2, 2 * path[0] + 2):
            passed = web.rows[newcomer % len(web.value), path[place // 2], place % 2]
            for slot in range(rows if passed < rows else 0):
                column[slot] += weight * basis.inverse[passed, slot]
    step, leaving = _step(basis, newcomer, more_room, dust)
    if leaving < 0:
        return more_room == np.inf  # which cannot be, and uses up the steps allowed
    for slot in range(rows if sign < 0 else 0):
        column[slot] = -column[slot]
    amount = step if sign > 0 else more_room - step
    slot = leaving if leaving < rows else _swap_key(basis, leaving - rows, newcomer)
    if slot < 0:
        basis.key_level[newcomer] = amount
        _copy(basis.path, basis.key_path[newcomer])
        return False
    for row in range(rows):
        share = basis.inverse[row, slot] / column[slot] if abs(basis.inverse[row, slot]) > NOISE else 0.0
        for other in range(rows if share else 0):
            basis.inverse[row, other] -= share * column[other]
        basis.inverse[row, slot] = share
        basis.price[row] += gain * share
    basis.owner[slot], basis.level[slot] = newcomer, amount
    _copy(basis.path, basis.slot_path[slot])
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
    """Make another of the demand's paths its key. Returns the slot that then has the old one; -1 if it has no other."""
    first, speed = -1, 1.0 * (demand == newcomer)
    for slot in range(len(basis.level)):
        if basis.owner[slot] == demand:
            first, speed = slot if first < 0 else first, speed - basis.column[slot]
            for row in range(len(basis.level)):
                others = 0.0 if slot == first else basis.inverse[row, first]
                basis.inverse[row, first] = others - basis.inverse[row, slot]
    if first >= 0:
        basis.column[first], basis.key_level[demand] = speed, basis.level[first]
        _copy(basis.slot_path[first], basis.key_path[demand])
    return first


@inlined
def _copy(path: Paths, to: Paths) -> None:
    for place in range(path[0] + 1):
        to[place] = path[place]
