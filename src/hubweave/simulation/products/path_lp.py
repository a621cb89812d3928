"""The linear programme of one moment: deliver the most value along paths, within rows of limited capacity."""

from typing import Annotated, NamedTuple

import numpy as np

from hubweave.arrays import Floats, Floats2D, Ints
from hubweave.kernels import in_place, inlined
from hubweave.simulation.engines.flow_network import SOURCE, Index

FREE, BARRED = 0, 1  # in place of a row, counted from the end of the real ones


class PathLP(NamedTuple):
    """Sites and lanes are arcs. Those that end at a customer come last, customer by customer."""

    tail: Index  # a node
    head: Index  # a node, or a customer
    first_relay: int  # the first arc between hubs; the arcs before it are in the order that goods go
    first_last: Ints  # each customer's first arc, and the end of the last
    rows: Annotated[Index, 3]  # by product and arc: the row that it shares with the others, and its own
    value: Floats
    order: Ints  # of products, the most valuable first
    nodes: int


class Question(NamedTuple):
    capacity: Floats  # by row
    fee: Floats  # what a row's unused capacity is worth
    who: Ints  # the customers who ask
    wanted: Floats2D  # by those, and product
    opens: Floats  # by arc: it is shut before this time


class DualPrices(NamedTuple):
    """A solution of the dual."""

    dual: Floats  # by row, then 0 for FREE and inf for BARRED
    distance: Floats2D  # the shortest paths from the source under those, by product and node
    way: Index  # the arc into each node, for the product last labelled
    paid: Floats2D  # as `wanted`: the shortest path to the customer, or the value if that is less


def prices_for(lp: PathLP, question: Question) -> DualPrices:
    dual = np.append(np.zeros(len(question.capacity) + BARRED), np.inf)
    distance, way = np.zeros((len(lp.value), lp.nodes)), np.zeros(lp.nodes, np.uint32)
    return DualPrices(dual, distance, way, np.zeros(question.wanted.shape))


@inlined
def label(lp: PathLP, opens: Floats, since: float, prices: DualPrices, product: int) -> None:
    """The product's distances, by Bellman and Ford."""
    distance, rows, dual = prices.distance[product], lp.rows[product], prices.dual
    for node in range(len(distance)):
        distance[node] = np.inf
    distance[SOURCE], goes_on = 0.0, True
    while goes_on:
        goes_on = False
        for arc in range(lp.first_last[0]):
            through = distance[lp.tail[arc]] + dual[rows[arc, 0]] + dual[rows[arc, 1]]
            if through < distance[lp.head[arc]] and opens[arc] <= since:
                distance[lp.head[arc]], prices.way[lp.head[arc]] = through, arc
                goes_on |= arc >= lp.first_relay


@inlined
def cheapest_arc(
    lp: PathLP, opens: Floats, since: float, prices: DualPrices, customer: int, product: int
) -> tuple[int, float]:
    """Into the customer, and that path's length; -1 and the product's value if no way costs less."""
    best, least, dual = -1, lp.value[product], prices.dual
    for arc in range(lp.first_last[customer], lp.first_last[customer + 1]):
        if opens[arc] <= since:
            through = prices.distance[product, lp.tail[arc]]
            through += dual[lp.rows[product, arc, 0]] + dual[lp.rows[product, arc, 1]]
            if through < least:
                best, least = arc, through
                if least == 0:
                    break
    return best, least


@in_place("dual prices")
def appraise(lp: PathLP, question: Question, since: float, prices: DualPrices) -> float:
    """Complete the prices from their duals. Returns the least that is lost, with the fees for the capacity used."""
    bound = 0.0
    for product in range(len(lp.value)):
        label(lp, question.opens, since, prices, product)
        for place in range(len(question.who)):
            paid = 0.0
            if question.wanted[place, product] > 0:
                paid = cheapest_arc(lp, question.opens, since, prices, question.who[place], product)[1]
            prices.paid[place, product] = paid
            bound += paid * question.wanted[place, product]
    for row in range(len(question.capacity)):
        bound -= (prices.dual[row] - question.fee[row]) * question.capacity[row]
    return bound
