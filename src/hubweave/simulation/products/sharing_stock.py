"""Stock where products share capacity. Each product in each slice of time is a product of one larger path LP."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hubweave.arrays import Floats
from hubweave.model.schema import Engine
from hubweave.simulation.products.arc_network import ArcNetwork
from hubweave.simulation.products.path_lp import BARRED, FREE, Question
from hubweave.simulation.products.solver import Solver

SOONER = 1e-4  # by which the first slice is worth more than the last, so that shortage is put off
THRIFT = 1e-7  # of the least value: the fee for stock, so that none is drawn without need
NO_LOSS = 1e-9  # of a slice's demand


class Slice(NamedTuple):
    length: float
    question: Question
    since: float


class Spent(NamedTuple):
    """What is lost and what stock is drawn, as flows times durations."""

    lost: Floats  # value, by slice
    used: Floats  # by slice, product and stock
    slope: float  # how fast the loss grows with the last slice's length


def spend(arc_network: ArcNetwork, slices: Sequence[Slice], engine: Engine, *, sparingly: bool) -> Spent:
    """Lose the least value. `sparingly`, also lose it as late as may be, and draw no stock without need."""
    lp, count, lengths = arc_network.lp, len(slices), np.array([one.length for one in slices])
    products, limits, whole = len(lp.value), len(arc_network.full), lengths.sum()
    stock = arc_network.commodities.stock[arc_network.stocked].T
    size = count * limits + np.count_nonzero(stock)
    rows = np.stack(
        [
            np.where(lp.rows < limits, lp.rows + place * limits, lp.rows - limits + size)
            for place in range(count)
        ]
    )
    stock_row = np.full(stock.shape, size + BARRED)
    stock_row[stock > 0] = np.arange(count * limits, size)
    rows[:, :, arc_network.stock_arc, 0], rows[:, :, arc_network.stock_arc, 1] = size + FREE, stock_row
    for place, one in enumerate(slices):
        rows[place][:, one.question.opens > one.since] = size + BARRED
    value = np.outer(1 + SOONER * sparingly * np.linspace(1, 0, count), lp.value).ravel()
    lp = lp._replace(
        rows=rows.reshape(len(value), -1, 2).astype(np.uint32),
        value=value,
        order=np.argsort(-value, kind="stable"),
    )
    capacity = [one.question.capacity * (one.length / whole) for one in slices]
    wanted = np.hstack([one.question.wanted * (one.length / whole) for one in slices])
    fee = np.where(np.arange(size) < count * limits, 0.0, THRIFT * sparingly * value.min())
    held = np.minimum(stock[stock > 0] / whole, 2 * wanted.sum())
    question = Question(
        np.concatenate([*capacity, held]), fee, arc_network.usual.who, wanted, arc_network.usual.opens
    )
    solver = Solver(lp, question, engine)
    solver.shortfall(question)
    flows, worth = solver.flows().reshape(count, products, -1), arc_network.lp.value
    demand = wanted.sum(axis=0).reshape(count, products) @ worth
    lost = demand - flows[:, :, lp.first_last[0] :].sum(axis=2) @ worth
    paid = (solver.prices.paid * wanted)[:, -products:].sum()
    slope = (
        (paid - solver.prices.dual[(count - 1) * limits : count * limits] @ capacity[-1])
        * whole
        / lengths[-1]
    )
    return Spent(
        np.where(lost > NO_LOSS * demand, lost * whole, 0),
        flows[:, :, arc_network.stock_arc] * whole,
        float(slope),
    )
