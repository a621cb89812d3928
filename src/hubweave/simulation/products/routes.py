"""The cheapest way to serve a demand: a path to one customer, or a tree to a whole crowd of them.

Where many customers are reached from a few sites, each product's demand moves as one (Dantzig and Wolfe). The
simplex method then takes about as many steps for a thousand customers as for ten.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hubweave.arrays import Floats, Ints, inlined
from hubweave.simulation.engines.flow_network import SOURCE
from hubweave.simulation.products.web import Prices, Question, Web, cheapest_arc

LONGEST_PATH = 15  # arcs
CUSTOMERS_PER_FEED = 2  # make a crowd
WORD = 64  # bits
DE_BRUIJN = 0x03F79D71B4CB0A89  # times a single bit, its top six bits tell which
BIT_NUMBER = np.argsort([(DE_BRUIJN << bit) % 2**WORD >> 58 for bit in range(WORD)]).astype(np.uint8)

# A route's first pair is its number of arcs and the share of the demand that it serves.
# Each further pair is an arc and the share that it carries.
Route = Floats


class Crowd(NamedTuple):
    """A *feed* stands for all last arcs that have the same tail and rows. Without feeds, customers ask one by one."""

    feeds: Ints  # an arc of each
    feed: Ints  # by arc
    share: Floats  # of the product's demand, by product and place among those who ask
    reached: NDArray[np.uint64]  # by feed: a bit for each place that it has an open arc to
    served: NDArray[np.uint64]
    toll: Floats  # by feed
    load: Floats  # by node; all 0 between routes


def crowd_for(web: Web, question: Question) -> Crowd:
    first, places = web.first_last[0], len(question.who)
    feeds, feed = np.zeros(0, np.int64), np.zeros(len(web.tail), np.int64)
    if CUSTOMERS_PER_FEED * len(np.unique(web.tail[first:])) <= places and first < len(feed):
        rows = web.rows[:, first:].transpose(1, 0, 2).reshape(len(feed) - first, -1)
        kinds = np.ascontiguousarray(np.column_stack([web.tail[first:], rows]))
        _, feeds, feed[first:] = np.unique(
            kinds.view(f"V{kinds[0].nbytes}").ravel(), return_index=True, return_inverse=True
        )
    feeds = first + feeds[: len(feeds) * (CUSTOMERS_PER_FEED * len(feeds) <= places)]
    bits = np.zeros((len(feeds) + 1, -(-places // WORD)), np.uint64)
    share = np.zeros((len(web.value), places * bool(len(feeds))))
    return Crowd(feeds, feed, share, bits[1:], bits[0], np.zeros(len(feeds)), np.zeros(web.nodes))


def most_arcs(web: Web, crowd: Crowd) -> int:
    return web.nodes + len(crowd.feeds) if len(crowd.feeds) else min(web.nodes, LONGEST_PATH)


@inlined
def gather(question: Question, crowd: Crowd, amounts: Floats) -> None:
    """Write the amount of each demand: by place and product, or for a crowd by product."""
    places, products = question.wanted.shape
    for demand in range(len(amounts)):
        amounts[demand] = 0.0
    for place in range(places):
        for product in range(products):
            amounts[product + (0 if len(crowd.feeds) else place * products)] += question.wanted[
                place, product
            ]
    for product in range(products):
        for place in range(crowd.share.shape[1] if amounts[product] else 0):
            crowd.share[product, place] = question.wanted[place, product] / amounts[product]


@inlined
def open_feeds(web: Web, question: Question, since: float, crowd: Crowd) -> None:
    for feed in range(len(crowd.feeds)):
        for word in range(len(crowd.served)):
            crowd.reached[feed, word] = 0
    for place in range(crowd.share.shape[1]):
        for arc in range(web.first_last[question.who[place]], web.first_last[question.who[place] + 1]):
            is_open = np.uint64(question.opens[arc] <= since)
            crowd.reached[crowd.feed[arc], place // WORD] |= is_open << np.uint64(place % WORD)


@inlined
def find_path(
    web: Web, opens: Floats, since: float, prices: Prices, customer: int, product: int, route: Route
) -> bool:
    """From the product's labels. False if it is too long to hold."""
    arc, count = cheapest_arc(web, opens, since, prices, customer, product)[0], 0
    while arc >= 0 and count + 1 < len(route):
        count += 1
        route[count, 0], route[count, 1] = arc, 1.0
        arc = -1 if web.tail[arc] == SOURCE else int(prices.way[web.tail[arc]])
    route[0, 0], route[0, 1] = count, count > 0
    return arc < 0


@inlined
def find_tree(web: Web, prices: Prices, crowd: Crowd, product: int, route: Route) -> None:
    """From the product's labels. The cheapest feed serves all that it reaches, the next one the rest, and so on."""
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
