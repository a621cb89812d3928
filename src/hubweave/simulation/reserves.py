"""What a design falls back on: its stock, and its idle lanes once the delay is over."""

from typing import NamedTuple

import numpy as np

from hubweave.arrays import Flags, Floats, Ints
from hubweave.graph.graph import Graph
from hubweave.graph.solution import Solution, held_stocks
from hubweave.simulation.elements import LANE, Elements
from hubweave.simulation.sampling.draws import Keys

# Where a stock is just enough, this much more settles that it does not run out, in both engines alike.
BENEFIT_OF_DOUBT = 1 + 1e-8


class Reserves(NamedTuple):
    nodes: Ints  # that hold stock, in the graph's order; a merged customer holds that of its whole group
    amounts: Floats  # times the span, so that a flow times a duration draws them down
    is_idle: Flags  # by element; unlisted lanes are all idle
    delay: float


def useful_stock(graph: Graph, solution: Solution) -> Floats:
    """By node, times the span. A customer without demand has no use for its own."""
    stock: Floats = held_stocks(graph, solution).sum(axis=1) * graph.span
    stock[graph.first_customer :] *= graph.demand > 0
    return stock


def working_lanes(solution: Solution) -> Flags:
    """Those that need no time to start. In a solution without flows, all of its own."""
    return solution.flow > 0 if solution.flow.any() else solution.lanes


def reserves_of(graph: Graph, solution: Solution, elements: Elements, delay: float) -> Reserves:
    stock = np.bincount(elements.merged_into, useful_stock(graph, solution)).astype(np.float64)
    is_idle = elements.kind == LANE
    is_idle[elements.start != elements.end] &= ~working_lanes(solution)[elements.lanes]
    return Reserves(np.flatnonzero(stock), stock[stock > 0], is_idle, float(delay))


def distinctions(graph: Graph, solution: Solution, delay: float, surges: bool = False) -> Keys:
    """By node, a mark that customers must share to be merged: the same cover, and the same lanes in a delay."""
    stock, marks = useful_stock(graph, solution), np.zeros(len(graph.ids), dtype=np.uint64)
    if not (delay or stock.any()):
        return marks
    random = np.random.default_rng(1).integers(2**64, size=len(graph.ids), dtype=np.uint64)
    if surges:
        return random
    demands = graph.demands  # the same cover of each product that is wanted
    cover = held_stocks(graph, solution)[graph.first_customer :] / np.where(demands > 0, demands, np.inf)
    cover = np.where(demands > 0, cover, cover.max(axis=1, keepdims=True))
    fraction, exponent = np.frexp(cover)
    _, group = np.unique(np.ldexp(fraction.round(13), exponent), return_inverse=True, axis=0)
    marks[graph.first_customer :] = random[graph.first_customer + group]
    if delay:
        working = np.flatnonzero(working_lanes(solution) & graph.to_customer)
        np.add.at(marks, graph.head[working], random[graph.tail[working]])
    return marks
