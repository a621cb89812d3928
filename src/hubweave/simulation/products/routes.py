"""The cheapest way to serve a demand: a path to one customer, or a tree to a whole crowd of them.

Where many customers are reached from a few sites, each product's demand moves as one (Dantzig and Wolfe). The
simplex method then takes about as many steps for a thousand customers as for ten.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hubweave.arrays import Flags, Floats, Floats2D, Ints
from hubweave.kernels import inlined
from hubweave.simulation.engines.flow_network import SOURCE
from hubweave.simulation.products.web import BARRED, Prices, Question, Web, cheapest_arc

LONGEST_PATH = 15  # arcs
CUSTOMERS_PER_FEED = 2  # make a crowd
WORD = 64  # bits
DE_BRUIJN = 0x03F79D71B4CB0A89  # times a single bit, its top six bits tell which
BIT_NUMBER = np.argsort([(DE_BRUIJN << bit) % 2**WORD >> 58 for bit in range(WORD)]).astype(np.uint8)

# A route's first pair is its number of arcs and the share of the demand that it serves.
# Each further pair is an arc and the share that it carries.
Route = Floats


class Crowd(NamedTuple):
    """Those who ask and have no rows on their last arcs. A *feed* stands for all such arcs that are alike."""

    members: Ints  # places among those who ask; none if they are too few
    singles: Ints  # the other places
    feeds: Ints  # an arc of each
    feed: Ints  # by arc
    share: Floats2D  # of the crowd's demand, by product and member
    reached: Annotated[NDArray[np.uint64], 2]  # by feed: a bit for each member that it has an open arc to
    served: NDArray[np.uint64]
    toll: Floats  # by feed
    load: Floats  # by node; all 0 between routes


def crowd_for(web: Web, question: Question) -> Crowd:
    is_member, feeds, feed = _alike(web, question)
    if not 0 < CUSTOMERS_PER_FEED * len(feeds) <= is_member.sum():
        is_member, feeds = np.zeros_like(is_member), feeds[:0]
    members, singles = np.flatnonzero(is_member), np.flatnonzero(~is_member)
    bits = np.zeros((len(feeds) + 1, -(-len(members) // WORD)), np.uint64)
    share, toll, load = np.zeros((len(web.value), len(members))), np.zeros(len(feeds)), np.zeros(web.nodes)
    return Crowd(members, singles, feeds, feed, share, bits[1:], bits[0], toll, load)


def _alike(web: Web, question: Question) -> tuple[Flags, Ints, Ints]:
    """Who may join a crowd, its feeds, and each arc's."""
    last, feed = np.arange(web.first_last[0], len(web.tail)), np.zeros(len(web.tail), np.int64)
    if len(question.who) < CUSTOMERS_PER_FEED:
        return np.zeros(len(question.who), np.bool_), last[:0], feed
    rows, is_free = web.rows[:, web.first_last[0] :], np.ones(len(web.first_last) - 1, np.bool_)
    is_free[web.head[last[(rows < len(question.room)).any(axis=(0, 2))]]] = False
    is_barred = (rows == len(question.room) + BARRED).any(axis=2)[:, is_free[web.head[last]]]
    arcs = last[is_free[web.head[last]]]
    kinds = np.column_stack([web.tail[arcs, None].view(np.uint8), np.packbits(is_barred.T, axis=1)])
    _, first, feed[arcs] = np.unique(
        np.ascontiguousarray(kinds).view(f"V{kinds.shape[1]}").ravel(), return_index=True, return_inverse=True
    )
    return is_free[question.who] & question.wanted.any(axis=1), arcs[first], feed


def most_arcs(web: Web, crowd: Crowd) -> int:
    return web.nodes + len(crowd.feeds) if len(crowd.feeds) else min(web.nodes, LONGEST_PATH)


@inlined
def gather(question: Question, crowd: Crowd, amounts: Floats) -> None:
    """Write the amount of each demand: by product, for each of the singles and then for the crowd."""
    products, singles = question.wanted.shape[1], len(crowd.singles)
    for demand in range(singles * products):
        amounts[demand] = question.wanted[crowd.singles[demand // products], demand % products]
    for product in range(products if len(crowd.members) else 0):
        amount = 0.0
        for place in crowd.members:
            amount += question.wanted[place, product]
        amounts[singles * products + product] = amount
        for member in range(len(crowd.members) if amount else 0):
            crowd.share[product, member] = question.wanted[crowd.members[member], product] / amount


@inlined
def open_feeds(web: Web, question: Question, since: float, crowd: Crowd) -> None:
    for feed in range(len(crowd.feeds)):
        for word in range(len(crowd.served)):
            crowd.reached[feed, word] = 0
    for member in range(len(crowd.members)):
        customer = question.who[crowd.members[member]]
        for arc in range(web.first_last[customer], web.first_last[customer + 1]):
            is_open = np.uint64(question.opens[arc] <= since)
            crowd.reached[crowd.feed[arc], member // WORD] |= is_open << np.uint64(member % WORD)


@inlined
def find_route(
    web: Web, question: Question, since: float, prices: Prices, crowd: Crowd, demand: int, route: Route
) -> bool:
    """From the labels of the demand's product. False if it is too long to hold."""
    asker, product = demand // len(web.value), demand % len(web.value)
    if asker == len(crowd.singles):
        _find_tree(web, prices, crowd, product, route)
        return True
    arc, count = (
        cheapest_arc(web, question.opens, since, prices, question.who[crowd.singles[asker]], product)[0],
        0,
    )
    while arc >= 0 and count + 1 < len(route):
        count += 1
        route[count, 0], route[count, 1] = arc, 1.0
        arc = -1 if web.tail[arc] == SOURCE else int(prices.way[web.tail[arc]])
    route[0, 0], route[0, 1] = count, count > 0
    return arc < 0


@inlined
def _find_tree(web: Web, prices: Prices, crowd: Crowd, product: int, route: Route) -> None:
    """The cheapest feed serves all that it reaches, the next one the rest, and so on."""
    count, whole, rows = 0, 0.0, web.rows[product]
    for word in range(len(crowd.served)):
        crowd.served[word] = 0
    for feed in range(len(crowd.feeds)):
        arc = crowd.feeds[feed]
        crowd.toll[feed] = (
            prices.distance[product, web.tail[arc]] + prices.toll[rows[arc, 0]] + prices.toll[rows[arc, 1]]
        )
    for _ in range(len(crowd.feeds)):
        feed = _take_cheapest(crowd.toll, web.value[product])
        if feed < 0:
            break
        share = _serve(crowd, feed, product)
        if share:
            count, whole, node = count + 1, whole + share, web.tail[crowd.feeds[feed]]
            route[count, 0], route[count, 1] = crowd.feeds[feed], share
            while node != SOURCE:
                crowd.load[node] += share
                node = web.tail[prices.way[node]]
    for place in range(web.nodes):
        if crowd.load[place] > 0:
            count += 1
            route[count, 0], route[count, 1], crowd.load[place] = prices.way[place], crowd.load[place], 0.0
    route[0, 0], route[0, 1] = count, whole


@inlined
def _take_cheapest(toll: Floats, below: float) -> int:
    best = -1
    for feed in range(len(toll)):
        if toll[feed] < below:
            best, below = feed, toll[feed]
    if best >= 0:
        toll[best] = np.inf
    return best


@inlined
def _serve(crowd: Crowd, feed: int, product: int) -> float:
    """Those whom the feed reaches and who are not served yet. Returns their share of the demand."""
    share = 0.0
    for word in range(len(crowd.served)):
        new = crowd.reached[feed, word] & ~crowd.served[word]
        crowd.served[word] |= new
        while new:
            rest = new & (new - np.uint64(1))
            bit = BIT_NUMBER[((new ^ rest) * np.uint64(DE_BRUIJN)) >> np.uint64(58)]
            share, new = share + crowd.share[product, np.uint64(word * WORD + bit)], rest
    return share


@inlined
def copy_route(route: Route, to: Route) -> None:
    for place in range(int(route[0, 0]) + 1):
        to[place, 0], to[place, 1] = route[place, 0], route[place, 1]
