"""Prices every way to open, close, resize or swap one site at once, from the current flows' duals.

Each node that receives goods keeps its amount and takes its best or second best source. The estimates are exact
where no capacity binds and suppliers are settled, and hopeful where one does.
"""

from typing import NamedTuple

import numpy as np

from hubweave.arrays import Flags, Floats, Ints
from hubweave.design.location.knapsacks import fill, profit
from hubweave.design.location.problem import Problem
from hubweave.graph.simplex import Basis
from hubweave.kernels import in_place, inner

ANY = 2  # as the change in the number of hubs


class Market(NamedTuple):
    """Work space. A closed site's items are the nodes that would take it as their best or second best source."""

    own: Ints  # by site: its open option, or -1
    price: Floats  # by site: of what leaves it
    worth: Floats  # by site: of one more unit of capacity
    closing: Floats  # by site: what closing it would cost
    amount: Floats  # by node, as are the next three
    source: Ints
    best: Floats
    second: Floats
    last_slot: Ints
    item_node: Ints
    item_price: Floats
    leaving: Ints  # -1, then the sites that may close
    taken_over: Floats  # by site, and one more for none
    spare: Floats  # the suppliers' capacity beyond what is needed, and the hubs'
    knapsack: tuple[Floats, Floats, Ints]


class Moves(NamedTuple):
    """The most hopeful first. An unused place has neither an option nor a site."""

    change: Floats  # in cost
    opened: Ints  # an option, or -1
    closed: Ints  # a site, or -1


def market_of(problem: Problem) -> Market:
    sites, nodes, slots = len(problem.base), len(problem.demand), int(problem.first_slot[-1])
    return Market(
        own=np.empty(sites, np.int64),
        price=np.empty(sites),
        worth=np.empty(sites),
        closing=np.empty(sites),
        amount=problem.demand.copy(),
        source=np.empty(nodes, np.int64),
        best=np.empty(nodes),
        second=np.empty(nodes),
        last_slot=np.empty(sites, np.int64),
        item_node=np.empty(slots, np.int64),
        item_price=np.empty(slots),
        leaving=np.empty(sites + 1, np.int64),
        taken_over=np.zeros(sites + 1),
        spare=np.empty(2),
        knapsack=(np.empty(nodes), np.empty(nodes), np.empty(nodes, np.int64)),
    )


@in_place("location")
def price_moves(problem: Problem, basis: Basis, market: Market, options: Flags, penalty: float) -> int:
    """Fill in the market. Returns how many lanes were looked at."""
    tails = problem.tail
    plain = problem.cost
    base = problem.base
    first_lane = problem.first_lane
    cost = basis.cost
    own, price, worth, closing, amount, source, bests, seconds, last_slot, item_node, item_price = market[:11]
    nodes, lanes, sites, looked = len(amount), len(tails), len(base), 0
    for site in range(sites):
        own[site], price[site], worth[site], amount[site] = -1, np.inf, 0.0, 0.0
        last_slot[site] = problem.first_slot[site]
    for option in range(len(options)):
        if options[option]:
            site, arc = problem.option_site[option], lanes + option
            own[site], amount[site] = option, basis.flow[arc] * (site >= problem.first_hub)
            worth[site] = max(basis.price[nodes + site] - basis.price[basis.tail[arc]] - cost[arc], 0.0)
            closing[site] = worth[site] * problem.option_capacity[option] - problem.fixed_cost[option]
    for _ in range(4 if problem.has_transfers else 1):
        for site in range(sites):
            entry = 0.0 if site < problem.first_hub else np.inf
            for lane in range(first_lane[site], first_lane[site + 1]):
                tail, looked = tails[lane], looked + 1
                if plain[lane] + base[tail] >= entry:
                    break
                if own[tail] >= 0:
                    full = basis.price[site] - basis.price[nodes + tail] if basis.state[lane] < 0 else 0.0
                    entry = min(entry, price[tail] + max(cost[lane], full))
            surcharge = problem.surcharge[own[site]] if own[site] >= 0 else 0.0
            price[site] = entry + problem.unit_cost[site] + surcharge + worth[site]
    for node in range(problem.first_hub, nodes):
        if amount[node] <= 0:
            continue
        best, second, first, end = 2 * penalty, 2 * penalty, -1, first_lane[node]
        while end < first_lane[node + 1] and plain[end] + base[tails[end]] < second:
            lane, tail, end = end, tails[end], end + 1
            if own[tail] >= 0:
                full = basis.price[node] - basis.price[nodes + tail] if basis.state[lane] < 0 else 0.0
                offer = price[tail] + max(cost[lane], full)
                if offer < best:
                    best, second, first = offer, second if tail == first else best, tail
                elif tail != first:
                    second = min(second, offer)
        source[node], bests[node], seconds[node] = first, best, second
        if first >= 0:
            closing[first] += amount[node] * (second - best)
        for lane in range(first_lane[node], end):
            tail = tails[lane]
            slot, offer = last_slot[tail], price[tail] + cost[lane]
            if (
                own[tail] < 0
                and offer < second
                and not (slot > problem.first_slot[tail] and item_node[slot - 1] == node)
            ):
                item_node[slot], item_price[slot], last_slot[tail] = node, offer, slot + 1
        looked += 6 * (end - first_lane[node])
    return looked


@in_place("location")
def rank(problem: Problem, basis: Basis, market: Market, frozen: Flags, hubs: int, moves: Moves) -> int:
    """List the moves that beat the changes that `moves` comes with, and change the number of hubs by `hubs`.

    Frozen sites stay as they are. Returns a measure of the work.
    """
    own, _, worth, closing, amount, source, best, second, last_slot, item_node, item_price = market[:11]
    capacity = problem.option_capacity
    fixed = problem.fixed_cost
    surcharge = problem.surcharge
    first_hub = problem.first_hub
    sites, changes, looked = len(own), moves.change, 0
    gains, amounts, labels = market.knapsack
    spare, leaving, taken_over, count = market.spare, market.leaving, market.taken_over, 1
    spare[0], spare[1], leaving[0] = -problem.needed[0], -problem.needed[1], -1
    for site in range(sites):
        taken_over[site] = 0.0
        if own[site] >= 0:
            spare[int(site >= first_hub)] += capacity[own[site]]
            if not (frozen[site] or problem.must_open[site]):
                leaving[count], count = site, count + 1
    for place in range(1, count):
        site = leaving[place]
        tier = int(site >= first_hub)
        if (hubs == ANY and capacity[own[site]] <= spare[tier]) or hubs == -tier:
            _note(moves, closing[site], leaving[0], site)
    for option in range(len(capacity)):
        site = problem.option_site[option]
        tier, old = int(site >= first_hub), own[site]
        if frozen[site] or not problem.usable[option] or old == option:
            continue
        if old >= 0:
            if hubs in (0, ANY) and capacity[old] - capacity[option] <= max(spare[tier], 0):
                dearer = (surcharge[option] - surcharge[old]) * min(
                    basis.flow[len(problem.tail) + old], capacity[option]
                )
                _note(
                    moves,
                    fixed[option] - fixed[old] + dearer - worth[site] * (capacity[option] - capacity[old]),
                    option,
                    site,
                )
            continue
        start, end, edge, opening = problem.first_slot[site], last_slot[site], 0.0, 0.0
        for place in range(count):
            other = leaving[place]
            other_tier, change = int(other >= first_hub), 0.0
            if place:
                lost = capacity[own[other]] - capacity[option] * (tier == other_tier)
                change = opening + closing[other] - taken_over[other]
                taken_over[other] = 0.0
                if (
                    change >= changes[-1]
                    or lost > max(spare[other_tier], 0)
                    or hubs not in (ANY, tier - other_tier)
                ):
                    continue
            size, looked = 0, looked + 6 * (end - start)
            for item in range(start, end):
                node = item_node[item]
                gain = (second[node] if place and source[node] == other else best[node]) - item_price[item]
                if gain > 0:
                    gains[size], amounts[size], size = gain, amount[node], size + 1
            marginal = max(
                fill(gains, amounts, labels, int(np.int64(0)), size, capacity[option]), surcharge[option]
            )
            change = fixed[option] - profit(
                gains, amounts, int(np.int64(0)), size, capacity[option], marginal, surcharge[option]
            )
            if place:
                _note(moves, change + closing[other], option, other)
                continue
            edge, opening = marginal, change
            if hubs in (ANY, tier):
                _note(moves, change, option, other)
            for item in range(
                start, end
            ):  # a hopeful figure for each swap, to spare most of them the knapsack
                node, offer = item_node[item], item_price[item] + edge
                taken_over[source[node]] += amount[node] * (
                    max(second[node] - offer, 0.0) - max(best[node] - offer, 0.0)
                )
        looked += 2 * count
    return looked


@inner
def _note(moves: Moves, change: float, option: int, site: int) -> None:
    changes, opened, closed = moves
    place = len(changes) - 1
    if change < changes[place]:
        while place > 0 and changes[place - 1] > change:
            changes[place] = changes[place - 1]
            opened[place] = opened[place - 1]
            closed[place] = closed[place - 1]
            place -= 1
        changes[place], opened[place], closed[place] = change, option, site
