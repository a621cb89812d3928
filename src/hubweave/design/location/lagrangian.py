"""The Lagrangian relaxation: at given prices each site decides alone, and any prices give a valid bound.

Prices are one vector. First comes a toll for each site, on what it sends to hubs; then each customer's price; then
a fine for each service level; then a toll for each lane in `Relaxed.tolled`. Hubs have no prices of their own: they
get their goods by the cheapest way at these tolls.
"""

from typing import NamedTuple

import numpy as np

from hubweave.arrays import Flags, Floats, Ints
from hubweave.design.location.knapsacks import ascending, cover, fill, profit
from hubweave.design.location.problem import Problem, heads_of
from hubweave.kernels import compiled, inner


class Relaxed(NamedTuple):
    """Which choices are left, and the answer to the last prices."""

    allowed: Flags  # by option
    forced: Flags  # by site: it must open
    tolled: Ints  # lanes into hubs, whose limit is less than the room of a site at one end
    toll_site: Ints
    toll_limit: Floats
    toll_of: Ints  # by lane into a hub: its place among the prices, or -1
    entry: Floats  # by site: the price of goods that arrive
    via: Ints  # by site: the lane that they come by
    value: Floats  # by option: what opening it adds
    worth: Floats  # by option: of one more unit of room
    choice: Ints  # by site: its best option, or -1
    is_open: Flags
    if_open: Floats  # by site: the least that the bound would gain, which may be negative
    if_closed: Floats
    excess: Floats  # by price: by how much its constraint is broken
    last_slot: Ints  # by site: the end of its items, which are the lanes that gain
    gain: Floats
    amount: Floats
    label: Ints  # an item's lane times the number of nodes, plus its customer; -1 for what is sent to hubs
    work: Floats  # one number: items looked at


def relaxed_of(problem: Problem) -> Relaxed:
    sites, options, slots = len(problem.base), len(problem.room), int(problem.first_slot[-1])
    trunk = slice(problem.first_lane[sites])
    room, tail = np.maximum.reduceat(problem.room, problem.first_option[:-1]), problem.tail[trunk]
    head, is_capped = heads_of(problem)[trunk], np.isfinite(problem.capacity[trunk])
    limit = np.minimum(problem.capacity[trunk], np.minimum(room[tail], room[head]))
    site = np.where((limit < room[head]) & ~problem.must_open[head], head, tail)
    is_linked = (tail < problem.first_hub) & ~problem.must_open[site] & (limit < room[site])
    tolled = np.flatnonzero(is_capped | is_linked)
    first, toll_of = len(problem.demand) + len(problem.most_far), np.full(len(tail), -1)
    toll_of[tolled] = first + np.arange(len(tolled))
    return Relaxed(
        allowed=problem.usable.copy(),
        forced=problem.must_open.copy(),
        tolled=tolled,
        toll_site=site[tolled],
        toll_limit=limit[tolled],
        toll_of=toll_of,
        entry=np.zeros(sites),
        via=np.zeros(sites, np.int64),
        value=np.zeros(options),
        worth=np.zeros(options),
        choice=np.zeros(sites, np.int64),
        is_open=np.zeros(sites, np.bool_),
        if_open=np.zeros(sites),
        if_closed=np.zeros(sites),
        excess=np.zeros(first + len(tolled)),
        last_slot=np.zeros(sites, np.int64),
        gain=np.empty(slots),
        amount=np.empty(slots),
        label=np.empty(slots, np.int64),
        work=np.zeros(1),
    )


@compiled("location")
def answer(problem: Problem, relaxed: Relaxed, prices: Floats) -> float:
    """The bound at these prices; inf if the choices left cannot meet demand."""
    _supply_hubs(problem, relaxed, prices)
    bound = _list_gains(problem, relaxed, prices)
    _value_options(problem, relaxed, prices)
    bound += choose_sites(problem, relaxed)
    if bound < np.inf:
        _measure_excess(problem, relaxed)
    return bound


@inner
def _supply_hubs(problem: Problem, relaxed: Relaxed, prices: Floats) -> None:
    tails, cost, base, first_lane = problem.tail, problem.cost, problem.base, problem.first_lane
    entry, choice, toll_of, unit_cost = relaxed.entry, relaxed.choice, relaxed.toll_of, problem.unit_cost
    for site in range(len(base)):
        choice[site] = -1
        for option in range(problem.first_option[site], problem.first_option[site + 1]):
            choice[site] = option if relaxed.allowed[option] else choice[site]
        entry[site] = 0.0 if site < problem.first_hub and choice[site] >= 0 else np.inf
    changed, looked = True, 0
    while changed:
        changed = False
        for hub in range(problem.first_hub, len(base)):
            for lane in range(first_lane[hub], first_lane[hub + 1] if choice[hub] >= 0 else 0):
                tail, looked = tails[lane], looked + 1
                if cost[lane] + base[tail] >= entry[hub]:
                    break
                price = entry[tail] + unit_cost[tail] + prices[tail] + cost[lane]
                price += prices[toll_of[lane]] if toll_of[lane] >= 0 else 0.0
                if price < entry[hub]:
                    entry[hub], relaxed.via[hub], changed = price, lane, problem.has_transfers
    relaxed.work[0] += looked


@inner
def _list_gains(problem: Problem, relaxed: Relaxed, prices: Floats) -> float:
    """Give each site its items. Returns the part of the bound that no choice changes."""
    tails, cost, base, far, demand = problem.tail, problem.cost, problem.base, problem.far, problem.demand
    gains, amounts, labels, last_slot = relaxed.gain, relaxed.amount, relaxed.label, relaxed.last_slot
    entry, unit_cost, capacity, first_lane = (
        relaxed.entry,
        problem.unit_cost,
        problem.capacity,
        problem.first_lane,
    )
    nodes, bound, looked = len(demand), problem.paid, 0
    for site in range(len(base)):
        last_slot[site] = problem.first_slot[site]
    for customer in range(len(base), nodes):
        price, needed, is_limited = prices[customer], demand[customer], problem.is_limited[customer]
        bound += price * needed
        for lane in range(first_lane[customer], first_lane[customer + 1]):
            tail, looked = tails[lane], looked + 1
            if cost[lane] + base[tail] >= price:
                break
            gain = price - cost[lane] - entry[tail] - unit_cost[tail]
            for level in range(far.shape[1]):
                gain -= prices[nodes + level] * far[lane, level]
            if gain > 0:
                slot, looked = last_slot[tail], looked + 4
                gains[slot], labels[slot], last_slot[tail] = gain, lane * nodes + customer, slot + 1
                amounts[slot] = min(needed, capacity[lane]) if is_limited else needed
    for level in range(far.shape[1]):
        bound -= prices[nodes + level] * problem.most_far[level]
    relaxed.work[0] += looked + 10 * nodes
    return bound


@inner
def _value_options(problem: Problem, relaxed: Relaxed, prices: Floats) -> None:
    gain, amount, label, value, room = (
        relaxed.gain,
        relaxed.amount,
        relaxed.label,
        relaxed.value,
        problem.room,
    )
    for site in range(len(problem.base)):
        start, end = problem.first_slot[site], relaxed.last_slot[site]
        options = range(problem.first_option[site], problem.first_option[site + 1])
        if prices[site] > 0:
            gain[end], amount[end], label[end] = prices[site], 0.0, -1
            for option in options:
                amount[end] = max(amount[end], room[option])
            end = relaxed.last_slot[site] = end + 1
        for option in options:
            value[option] = np.inf
            if relaxed.allowed[option]:
                worth = relaxed.worth[option] = fill(gain, amount, label, start, end, room[option])
                earned = profit(gain, amount, start, end, room[option], worth, problem.surcharge[option])
                value[option] = problem.fixed_cost[option] - earned
    first = len(prices) - len(relaxed.tolled)
    for place in range(len(relaxed.tolled)):
        if prices[first + place] > 0:
            site = relaxed.toll_site[place]
            for option in range(problem.first_option[site], problem.first_option[site + 1]):
                value[option] -= prices[first + place] * relaxed.toll_limit[place]
    relaxed.work[0] += 2 * len(relaxed.tolled) + 20 * len(value)


@compiled("location")
def choose_sites(problem: Problem, relaxed: Relaxed) -> float:
    """Open the sites of least value that have room for all demand, or that make up the hub count."""
    sites, total = len(problem.base), 0.0
    value, room, free = np.empty(sites), np.zeros(sites), np.empty(sites, np.int64)
    is_open, if_open, if_closed = relaxed.is_open, relaxed.if_open, relaxed.if_closed
    for tier in range(2):
        members = range(problem.first_hub, sites) if tier else range(problem.first_hub)
        counted = tier == 1 and problem.hub_count >= 0
        needed, offered, count = float(problem.hub_count) if counted else problem.needed[tier], 0.0, 0
        for site in members:
            value[site] = np.inf
            for option in range(problem.first_option[site], problem.first_option[site + 1]):
                if relaxed.allowed[option]:
                    room[site] = 1.0 if counted else max(room[site], problem.room[option])
                    if relaxed.value[option] < value[site]:
                        value[site], relaxed.choice[site] = relaxed.value[option], option
            is_open[site] = relaxed.forced[site] or (value[site] <= 0 and not counted)
            if is_open[site]:
                total, needed = total + value[site], needed - room[site]
            elif room[site] > 0:
                free[count], count, offered = site, count + 1, offered + room[site]
        if offered < needed or (counted and needed < 0) or total == np.inf:
            return np.inf
        rate, loose, tight = (
            -np.inf if counted else 0.0,
            0.0,
            0.0,
        )  # as if sites could open in part, and as they do
        if needed > 0:
            ratios, costs, sizes, taken = (
                np.empty(count),
                np.empty(count),
                np.empty(count),
                np.zeros(count, np.bool_),
            )
            for place in range(count):
                ratios[place] = value[free[place]] / room[free[place]]
            order, left = ascending(ratios), needed
            for place in range(count):
                costs[place], sizes[place] = value[free[order[place]]], room[free[order[place]]]
                if left > 0:
                    rate, taken[place] = ratios[order[place]], True
                    loose, left = loose + rate * min(left, sizes[place]), left - sizes[place]
            tight = loose if counted else max(loose, cover(costs, sizes, needed, taken))
            for place in range(count):
                is_open[free[order[place]]] = taken[place]
            relaxed.work[0] += 30 * count + 2000 * (not counted)
        total += tight
        for site in members:
            margin = value[site] - rate * room[site] if room[site] > 0 else value[site]
            if_open[site] = 0.0 if relaxed.forced[site] else loose - tight + max(margin, 0.0)
            if_closed[site] = np.inf if relaxed.forced[site] else max(loose - tight - margin, 0.0)
    return total


@inner
def _measure_excess(problem: Problem, relaxed: Relaxed) -> None:
    excess, gain, amount, label = relaxed.excess, relaxed.gain, relaxed.amount, relaxed.label
    nodes, far, first = len(problem.demand), problem.far, len(relaxed.excess) - len(relaxed.tolled)
    for node in range(nodes):
        excess[node] = problem.demand[node]
    for level in range(far.shape[1]):
        excess[nodes + level] = -problem.most_far[level]
    for place in range(len(relaxed.tolled)):
        excess[first + place] = -relaxed.toll_limit[place] * relaxed.is_open[relaxed.toll_site[place]]
    for site in range(len(problem.base)):
        if not relaxed.is_open[site]:
            continue
        option, start, end = relaxed.choice[site], problem.first_slot[site], relaxed.last_slot[site]
        left, load, surcharge = problem.room[option], 0.0, problem.surcharge[option]
        if problem.first_option[site + 1] - problem.first_option[site] > 1:
            fill(gain, amount, label, start, end, left)
        for item in range(start, end):
            if gain[item] > surcharge and left > 0:
                moved = min(left, amount[item])
                left -= moved
                if label[item] < 0:
                    excess[site] -= moved
                    continue
                load += moved
                excess[label[item] % nodes] -= moved
                for level in range(far.shape[1]):
                    excess[nodes + level] += moved * far[label[item] // nodes, level]
        excess[site] -= left * (surcharge == 0)  # room that is spare is there for hubs, at no toll
        node = site
        while load > 0 and node >= problem.first_hub:
            lane = relaxed.via[node]
            node = problem.tail[lane]
            excess[node] += load
            if relaxed.toll_of[lane] >= 0:
                excess[relaxed.toll_of[lane]] += load
