"""The Lagrangian relaxation: at given prices each site decides alone, and any prices give a valid bound.

The multipliers are one vector. First comes one for each site, on what it sends to hubs; then each customer's price;
then one for each service level, and for each lane in `Subproblem.capacitated`. Hubs have no prices of their own: they
get their goods by the cheapest way at these multipliers.
"""

from typing import NamedTuple

import numpy as np

from hubweave.arrays import Flags, Floats, Ints
from hubweave.design.location.knapsacks import ascending, cover, fill, profit
from hubweave.design.location.problem import Problem, heads_of
from hubweave.kernels import compiled, inner


class Subproblem(NamedTuple):
    """Which choices are left, and the answer to the last prices."""

    allowed: Flags  # by option
    forced: Flags  # by site: it must open
    capacitated: Ints  # lanes into hubs, whose limit is less than the capacity of a site at one end
    dual_site: Ints
    dual_limit: Floats
    dual_of: Ints  # by lane into a hub: its place among the prices, or -1
    entry: Floats  # by site: the price of goods that arrive
    via: Ints  # by site: the lane that they come by
    value: Floats  # by option: what opening it adds
    worth: Floats  # by option: of one more unit of capacity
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


def subproblem_of(problem: Problem) -> Subproblem:
    sites, options, slots = len(problem.base), len(problem.option_capacity), int(problem.first_slot[-1])
    trunk = slice(problem.first_lane[sites])
    capacity = np.maximum.reduceat(problem.option_capacity, problem.first_option[:-1])
    tail = problem.tail[trunk]
    head, is_capped = heads_of(problem)[trunk], np.isfinite(problem.capacity[trunk])
    limit = np.minimum(problem.capacity[trunk], np.minimum(capacity[tail], capacity[head]))
    site = np.where((limit < capacity[head]) & ~problem.must_open[head], head, tail)
    is_linked = (tail < problem.first_hub) & ~problem.must_open[site] & (limit < capacity[site])
    capacitated = np.flatnonzero(is_capped | is_linked)
    first, dual_of = len(problem.demand) + len(problem.most_far), np.full(len(tail), -1)
    dual_of[capacitated] = first + np.arange(len(capacitated))
    return Subproblem(
        allowed=problem.usable.copy(),
        forced=problem.must_open.copy(),
        capacitated=capacitated,
        dual_site=site[capacitated],
        dual_limit=limit[capacitated],
        dual_of=dual_of,
        entry=np.zeros(sites),
        via=np.zeros(sites, np.int64),
        value=np.zeros(options),
        worth=np.zeros(options),
        choice=np.zeros(sites, np.int64),
        is_open=np.zeros(sites, np.bool_),
        if_open=np.zeros(sites),
        if_closed=np.zeros(sites),
        excess=np.zeros(first + len(capacitated)),
        last_slot=np.zeros(sites, np.int64),
        gain=np.empty(slots),
        amount=np.empty(slots),
        label=np.empty(slots, np.int64),
        work=np.zeros(1),
    )


@compiled("location")
def answer(problem: Problem, subproblem: Subproblem, multipliers: Floats) -> float:
    """The bound at these prices; inf if the choices left cannot meet demand."""
    _supply_hubs(problem, subproblem, multipliers)
    bound = _list_gains(problem, subproblem, multipliers)
    _value_options(problem, subproblem, multipliers)
    bound += choose_sites(problem, subproblem)
    if bound < np.inf:
        _measure_excess(problem, subproblem)
    return bound


@inner
def _supply_hubs(problem: Problem, subproblem: Subproblem, multipliers: Floats) -> None:
    tails, cost, base, first_lane = problem.tail, problem.cost, problem.base, problem.first_lane
    entry = subproblem.entry
    choice = subproblem.choice
    dual_of = subproblem.dual_of
    unit_cost = problem.unit_cost
    for site in range(len(base)):
        choice[site] = -1
        for option in range(problem.first_option[site], problem.first_option[site + 1]):
            choice[site] = option if subproblem.allowed[option] else choice[site]
        entry[site] = 0.0 if site < problem.first_hub and choice[site] >= 0 else np.inf
    changed, looked = True, 0
    while changed:
        changed = False
        for hub in range(problem.first_hub, len(base)):
            for lane in range(first_lane[hub], first_lane[hub + 1] if choice[hub] >= 0 else 0):
                tail, looked = tails[lane], looked + 1
                if cost[lane] + base[tail] >= entry[hub]:
                    break
                price = entry[tail] + unit_cost[tail] + multipliers[tail] + cost[lane]
                price += multipliers[dual_of[lane]] if dual_of[lane] >= 0 else 0.0
                if price < entry[hub]:
                    entry[hub], subproblem.via[hub], changed = price, lane, problem.has_transfers
    subproblem.work[0] += looked


@inner
def _list_gains(problem: Problem, subproblem: Subproblem, multipliers: Floats) -> float:
    """Give each site its items. Returns the part of the bound that no choice changes."""
    tails, cost, base, far, demand = problem.tail, problem.cost, problem.base, problem.far, problem.demand
    gains = subproblem.gain
    amounts = subproblem.amount
    labels = subproblem.label
    last_slot = subproblem.last_slot
    entry = subproblem.entry
    unit_cost = problem.unit_cost
    capacity = problem.capacity
    first_lane = problem.first_lane
    nodes, bound, looked = len(demand), problem.paid, 0
    for site in range(len(base)):
        last_slot[site] = problem.first_slot[site]
    for customer in range(len(base), nodes):
        price, needed, is_limited = multipliers[customer], demand[customer], problem.is_limited[customer]
        bound += price * needed
        for lane in range(first_lane[customer], first_lane[customer + 1]):
            tail, looked = tails[lane], looked + 1
            if cost[lane] + base[tail] >= price:
                break
            gain = price - cost[lane] - entry[tail] - unit_cost[tail]
            for level in range(far.shape[1]):
                gain -= multipliers[nodes + level] * far[lane, level]
            if gain > 0:
                slot, looked = last_slot[tail], looked + 4
                gains[slot], labels[slot], last_slot[tail] = gain, lane * nodes + customer, slot + 1
                amounts[slot] = min(needed, capacity[lane]) if is_limited else needed
    for level in range(far.shape[1]):
        bound -= multipliers[nodes + level] * problem.most_far[level]
    subproblem.work[0] += looked + 10 * nodes
    return bound


@inner
def _value_options(problem: Problem, subproblem: Subproblem, multipliers: Floats) -> None:
    gain = subproblem.gain
    amount = subproblem.amount
    label = subproblem.label
    value = subproblem.value
    capacity = problem.option_capacity
    for site in range(len(problem.base)):
        start, end = problem.first_slot[site], subproblem.last_slot[site]
        options = range(problem.first_option[site], problem.first_option[site + 1])
        if multipliers[site] > 0:
            gain[end], amount[end], label[end] = multipliers[site], 0.0, -1
            for option in options:
                amount[end] = max(amount[end], capacity[option])
            end = subproblem.last_slot[site] = end + 1
        for option in options:
            value[option] = np.inf
            if subproblem.allowed[option]:
                worth = subproblem.worth[option] = fill(gain, amount, label, start, end, capacity[option])
                earned = profit(gain, amount, start, end, capacity[option], worth, problem.surcharge[option])
                value[option] = problem.fixed_cost[option] - earned
    first = len(multipliers) - len(subproblem.capacitated)
    for place in range(len(subproblem.capacitated)):
        if multipliers[first + place] > 0:
            site = subproblem.dual_site[place]
            for option in range(problem.first_option[site], problem.first_option[site + 1]):
                value[option] -= multipliers[first + place] * subproblem.dual_limit[place]
    subproblem.work[0] += 2 * len(subproblem.capacitated) + 20 * len(value)


@compiled("location")
def choose_sites(problem: Problem, subproblem: Subproblem) -> float:
    """Open the sites of least value that have capacity for all demand, or that make up the hub count."""
    sites, total = len(problem.base), 0.0
    value, capacity, free = np.empty(sites), np.zeros(sites), np.empty(sites, np.int64)
    is_open, if_open, if_closed = subproblem.is_open, subproblem.if_open, subproblem.if_closed
    for tier in range(2):
        members = range(problem.first_hub, sites) if tier else range(problem.first_hub)
        counted = tier == 1 and problem.hub_count >= 0
        needed, offered, count = float(problem.hub_count) if counted else problem.needed[tier], 0.0, 0
        for site in members:
            value[site] = np.inf
            for option in range(problem.first_option[site], problem.first_option[site + 1]):
                if subproblem.allowed[option]:
                    capacity[site] = 1.0 if counted else max(capacity[site], problem.option_capacity[option])
                    if subproblem.value[option] < value[site]:
                        value[site], subproblem.choice[site] = subproblem.value[option], option
            is_open[site] = subproblem.forced[site] or (value[site] <= 0 and not counted)
            if is_open[site]:
                total, needed = total + value[site], needed - capacity[site]
            elif capacity[site] > 0:
                free[count], count, offered = site, count + 1, offered + capacity[site]
        if offered < needed or (counted and needed < 0) or total == np.inf:
            return np.inf
        # As if sites could open in part, and as they do.
        rate = -np.inf if counted else 0.0
        loose = 0.0
        tight = 0.0
        if needed > 0:
            ratios = np.empty(count)
            costs = np.empty(count)
            sizes = np.empty(count)
            taken = np.zeros(count, np.bool_)
            for place in range(count):
                ratios[place] = value[free[place]] / capacity[free[place]]
            order, left = ascending(ratios), needed
            for place in range(count):
                costs[place], sizes[place] = value[free[order[place]]], capacity[free[order[place]]]
                if left > 0:
                    rate, taken[place] = ratios[order[place]], True
                    loose, left = loose + rate * min(left, sizes[place]), left - sizes[place]
            tight = loose if counted else max(loose, cover(costs, sizes, needed, taken))
            for place in range(count):
                is_open[free[order[place]]] = taken[place]
            subproblem.work[0] += 30 * count + 2000 * (not counted)
        total += tight
        for site in members:
            margin = value[site] - rate * capacity[site] if capacity[site] > 0 else value[site]
            if_open[site] = 0.0 if subproblem.forced[site] else loose - tight + max(margin, 0.0)
            if_closed[site] = np.inf if subproblem.forced[site] else max(loose - tight - margin, 0.0)
    return total


@inner
def _measure_excess(problem: Problem, subproblem: Subproblem) -> None:
    excess, gain, amount, label = subproblem.excess, subproblem.gain, subproblem.amount, subproblem.label
    nodes, far, first = len(problem.demand), problem.far, len(subproblem.excess) - len(subproblem.capacitated)
    for node in range(nodes):
        excess[node] = problem.demand[node]
    for level in range(far.shape[1]):
        excess[nodes + level] = -problem.most_far[level]
    for place in range(len(subproblem.capacitated)):
        excess[first + place] = (
            -subproblem.dual_limit[place] * subproblem.is_open[subproblem.dual_site[place]]
        )
    for site in range(len(problem.base)):
        if not subproblem.is_open[site]:
            continue
        option, start, end = subproblem.choice[site], problem.first_slot[site], subproblem.last_slot[site]
        left, load, surcharge = problem.option_capacity[option], 0.0, problem.surcharge[option]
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
        excess[site] -= left * (surcharge == 0)  # capacity that is spare is there for hubs, for nothing
        node = site
        while load > 0 and node >= problem.first_hub:
            lane = subproblem.via[node]
            node = problem.tail[lane]
            excess[node] += load
            if subproblem.dual_of[lane] >= 0:
                excess[subproblem.dual_of[lane]] += load
