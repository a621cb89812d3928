"""The cheapest way to serve a demand: a path to one customer, or a tree to an aggregate of them.

Where many customers are reached from a few sites, each product's demand moves as one (Dantzig and Wolfe). The
simplex method then takes about as many steps for a thousand customers as for ten.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hubweave.arrays import Flags, Floats, Floats2D, Ints
from hubweave.kernels import inlined
from hubweave.simulation.engines.flow_network import SOURCE
from hubweave.simulation.products.path_lp import BARRED, DualPrices, PathLP, Question, cheapest_arc

LONGEST_PATH = 15  # arcs
CUSTOMERS_PER_FEED = 2  # make an aggregate
WORD = 64  # bits
DE_BRUIJN = 0x03F79D71B4CB0A89  # times a single bit, its top six bits tell which
BIT_NUMBER = np.argsort([(DE_BRUIJN << bit) % 2**WORD >> 58 for bit in range(WORD)]).astype(np.uint8)

# A route's first pair is its number of arcs and the share of the demand that it serves.
# Each further pair is an arc and the share that it carries.
Route = Floats


class AggregatedDemand(NamedTuple):
    """Those who ask and have no rows on their last arcs. A *feed* stands for all such arcs that are alike."""

    members: Ints  # places among those who ask; none if they are too few
    singles: Ints  # the other places
    feeds: Ints  # an arc of each
    feed: Ints  # by arc
    share: Floats2D  # of the aggregate's demand, by product and member
    reached: Annotated[NDArray[np.uint64], 2]  # by feed: a bit for each member that it has an open arc to
    served: NDArray[np.uint64]
    dual: Floats  # by feed
    load: Floats  # by node; all 0 between routes


def aggregate_for(lp: PathLP, question: Question) -> AggregatedDemand:
    is_member, feeds, feed = _alike(lp, question)
    if not 0 < CUSTOMERS_PER_FEED * len(feeds) <= is_member.sum():
        is_member, feeds = np.zeros_like(is_member), feeds[:0]
    members, singles = np.flatnonzero(is_member), np.flatnonzero(~is_member)
    bits = np.zeros((len(feeds) + 1, -(-len(members) // WORD)), np.uint64)
    share, dual, load = np.zeros((len(lp.value), len(members))), np.zeros(len(feeds)), np.zeros(lp.nodes)
    return AggregatedDemand(members, singles, feeds, feed, share, bits[1:], bits[0], dual, load)


def _alike(lp: PathLP, question: Question) -> tuple[Flags, Ints, Ints]:
    """Who may join an aggregate, its feeds, and each arc's."""
    last, feed = np.arange(lp.first_last[0], len(lp.tail)), np.zeros(len(lp.tail), np.int64)
    if len(question.who) < CUSTOMERS_PER_FEED:
        return np.zeros(len(question.who), np.bool_), last[:0], feed
    rows, is_free = lp.rows[:, lp.first_last[0] :], np.ones(len(lp.first_last) - 1, np.bool_)
    is_free[lp.head[last[(rows < len(question.capacity)).any(axis=(0, 2))]]] = False
    is_barred = (rows == len(question.capacity) + BARRED).any(axis=2)[:, is_free[lp.head[last]]]
    arcs = last[is_free[lp.head[last]]]
    kinds = np.column_stack([lp.tail[arcs, None].view(np.uint8), np.packbits(is_barred.T, axis=1)])
    _, first, feed[arcs] = np.unique(
        np.ascontiguousarray(kinds).view(f"V{kinds.shape[1]}").ravel(), return_index=True, return_inverse=True
    )
    return is_free[question.who] & question.wanted.any(axis=1), arcs[first], feed


def most_arcs(lp: PathLP, aggregate: AggregatedDemand) -> int:
    return lp.nodes + len(aggregate.feeds) if len(aggregate.feeds) else min(lp.nodes, LONGEST_PATH)


@inlined
def gather(question: Question, aggregate: AggregatedDemand, amounts: Floats) -> None:
    """Write the amount of each demand: by product, for each of the singles and then for the aggregate."""
    products, singles = question.wanted.shape[1], len(aggregate.singles)
    for demand in range(singles * products):
        amounts[demand] = question.wanted[aggregate.singles[demand // products], demand % products]
    for product in range(products if len(aggregate.members) else 0):
        amount = 0.0
        for place in aggregate.members:
            amount += question.wanted[place, product]
        amounts[singles * products + product] = amount
        for member in range(len(aggregate.members) if amount else 0):
            aggregate.share[product, member] = question.wanted[aggregate.members[member], product] / amount


@inlined
def open_feeds(lp: PathLP, question: Question, since: float, aggregate: AggregatedDemand) -> None:
    for feed in range(len(aggregate.feeds)):
        for word in range(len(aggregate.served)):
            aggregate.reached[feed, word] = 0
    for member in range(len(aggregate.members)):
        customer = question.who[aggregate.members[member]]
        for arc in range(lp.first_last[customer], lp.first_last[customer + 1]):
            is_open = np.uint64(question.opens[arc] <= since)
            aggregate.reached[aggregate.feed[arc], member // WORD] |= is_open << np.uint64(member % WORD)


@inlined
def find_route(
    lp: PathLP,
    question: Question,
    since: float,
    prices: DualPrices,
    aggregate: AggregatedDemand,
    demand: int,
    route: Route,
) -> bool:
    """From the labels of the demand's product. False if it is too long to hold."""
    asker, product = demand // len(lp.value), demand % len(lp.value)
    if asker == len(aggregate.singles):
        _find_tree(lp, prices, aggregate, product, route)
        return True
    arc = cheapest_arc(lp, question.opens, since, prices, question.who[aggregate.singles[asker]], product)[0]
    count = 0
    while arc >= 0 and count + 1 < len(route):
        count += 1
        route[count, 0], route[count, 1] = arc, 1.0
        arc = -1 if lp.tail[arc] == SOURCE else int(prices.way[lp.tail[arc]])
    route[0, 0], route[0, 1] = count, count > 0
    return arc < 0


@inlined
def _find_tree(
    lp: PathLP, prices: DualPrices, aggregate: AggregatedDemand, product: int, route: Route
) -> None:
    """The cheapest feed serves all that it reaches, the next one the rest, and so on."""
    count, whole, rows = 0, 0.0, lp.rows[product]
    for word in range(len(aggregate.served)):
        aggregate.served[word] = 0
    for feed in range(len(aggregate.feeds)):
        arc = aggregate.feeds[feed]
        aggregate.dual[feed] = (
            prices.distance[product, lp.tail[arc]] + prices.dual[rows[arc, 0]] + prices.dual[rows[arc, 1]]
        )
    for _ in range(len(aggregate.feeds)):
        feed = _take_cheapest(aggregate.dual, lp.value[product])
        if feed < 0:
            break
        share = _serve(aggregate, feed, product)
        if share:
            count, whole, node = count + 1, whole + share, lp.tail[aggregate.feeds[feed]]
            route[count, 0], route[count, 1] = aggregate.feeds[feed], share
            while node != SOURCE:
                aggregate.load[node] += share
                node = lp.tail[prices.way[node]]
    for place in range(lp.nodes):
        if aggregate.load[place] > 0:
            count += 1
            route[count, 0] = prices.way[place]
            route[count, 1] = aggregate.load[place]
            aggregate.load[place] = 0.0
    route[0, 0], route[0, 1] = count, whole


@inlined
def _take_cheapest(dual: Floats, below: float) -> int:
    best = -1
    for feed in range(len(dual)):
        if dual[feed] < below:
            best, below = feed, dual[feed]
    if best >= 0:
        dual[best] = np.inf
    return best


@inlined
def _serve(aggregate: AggregatedDemand, feed: int, product: int) -> float:
    """Those whom the feed reaches and who are not served yet. Returns their share of the demand."""
    share = 0.0
    for word in range(len(aggregate.served)):
        new = aggregate.reached[feed, word] & ~aggregate.served[word]
        aggregate.served[word] |= new
        while new:
            rest = new & (new - np.uint64(1))
            bit = BIT_NUMBER[((new ^ rest) * np.uint64(DE_BRUIJN)) >> np.uint64(58)]
            share, new = share + aggregate.share[product, np.uint64(word * WORD + bit)], rest
    return share


@inlined
def copy_route(route: Route, to: Route) -> None:
    for place in range(int(route[0, 0]) + 1):
        to[place, 0], to[place, 1] = route[place, 0], route[place, 1]
