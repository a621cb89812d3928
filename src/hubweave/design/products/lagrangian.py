"""The Lagrangian relaxation with products: at given prices each site decides alone what to deliver.

Prices are one vector. It starts with a table by node and product: at a customer what a unit fetches, and at a site
a dual on what it ships. Then come a dual on each site's shared capacity, and a price for each row of `Market.sides`.
Hubs get each product by the cheapest way at these duals.
"""

from typing import NamedTuple

import numpy as np

from hubweave.arrays import Flags, Floats, Floats2D, Ints, Ints2D
from hubweave.design.location.knapsacks import fill
from hubweave.design.location.lagrangian import Subproblem, choose_sites
from hubweave.design.location.problem import Problem
from hubweave.kernels import compiled, inner


class Sides(NamedTuple):
    """Further rows, each with an upper limit. An entry's column is a lane, or an option after the last lane."""

    row: Ints
    column: Ints
    weight: Floats
    limit: Floats


class Market(NamedTuple):
    """What a `Problem` lacks. Lanes are in the graph's order, and tables have a column for each product."""

    first_lane: Ints  # by site, and the end of the last
    first_last: Ints  # by site: where its lanes to customers start
    tail: Ints
    head: Ints
    cost: Floats  # by lane, with its site's least unit cost and its spread fixed cost; inf if it is of no use
    terms: Ints  # by lane: its row in the next two tables
    lane_extra: Floats2D  # inf where a product is barred
    lane_limit: Floats2D
    demand: Floats2D  # by node
    is_single: Flags  # by node
    site_extra: Floats2D  # inf where a product is barred
    surcharge: Floats2D  # by option, as is the next
    option_limit: Floats2D
    sides: Sides


class Trade(NamedTuple):
    """The answer to the last prices. An item is a load that gains; each option's are side by side."""

    leaving: Floats2D  # by site and product: the price of goods that leave
    via: Ints2D  # and the lane by which they came
    delivered: Floats2D  # and how much it brings to customers
    charge: Floats  # by column of the sides, as is the next
    use: Floats
    first_item: Ints
    gain: Floats
    amount: Floats
    label: (
        Ints  # its lane times one more than the products, plus its product; past the last, it is all of them
    )
    offers: Floats2D  # the gains, and the amounts, of one site's items by product
    offered: Ints  # their labels


def trade_of(problem: Problem, market: Market) -> Trade:
    (sites, count), columns = market.site_extra.shape, len(market.head) + len(problem.option_capacity)
    last = market.first_lane[1:] - market.first_last
    items, widest = int(last[problem.option_site].sum()) * count, int(last.max())
    return Trade(
        leaving=np.zeros((sites, count)),
        via=np.zeros((sites, count), np.int64),
        delivered=np.zeros((sites, count)),
        charge=np.zeros(columns),
        use=np.zeros(columns),
        first_item=np.zeros(len(problem.option_capacity) + 1, np.int64),
        gain=np.empty(items),
        amount=np.empty(items),
        label=np.empty(items, np.int64),
        offers=np.empty((2, (count + 1) * widest)),
        offered=np.empty((count + 1) * widest, np.int64),
    )


@compiled("location with products")
def answer(
    problem: Problem, market: Market, subproblem: Subproblem, trade: Trade, multipliers: Floats
) -> float:
    """The bound at these prices; inf if the choices left cannot meet demand."""
    (nodes, count), sites, sides = market.demand.shape, len(problem.base), market.sides
    table, duals = multipliers[: nodes * count].reshape(nodes, count), multipliers[nodes * count :]
    bound = problem.paid
    for row in range(len(sides.limit)):
        bound -= duals[sites + row] * sides.limit[row]
    for column in sides.column:
        trade.charge[column] = 0.0
    for entry in range(len(sides.row)):
        trade.charge[sides.column[entry]] += sides.weight[entry] * duals[sites + sides.row[entry]]
    _supply_hubs(problem, market, subproblem, trade, table, duals)
    floor, margin = np.full(count, np.inf), np.full(nodes, -np.inf)
    for site in range(sites):
        for product in range(count):
            floor[product] = min(floor[product], trade.leaving[site, product])
    for node in range(sites, nodes):
        for product in range(count):
            if market.demand[node, product] > 0:
                bound += table[node, product] * market.demand[node, product]
                margin[node] = max(margin[node], table[node, product] - floor[product])
    filled = np.empty(count + 1, np.int64)
    for option in range(len(problem.option_capacity)):
        site, end = problem.option_site[option], trade.first_item[option]
        if subproblem.allowed[option]:
            value = problem.fixed_cost[option] + trade.charge[len(market.head) + option]
            value -= duals[site] * problem.option_capacity[option]
            above = np.inf
            for product in range(count):
                value -= table[site, product] * market.option_limit[option, product]
                if trade.leaving[site, product] < np.inf:
                    above = min(above, trade.leaving[site, product] - floor[product])
            subproblem.work[0] += _list_offers(market, trade, table, margin, above, site, option, filled)
            end = _take_best(market, trade, option, problem.option_capacity[option], filled)
            for item in range(trade.first_item[option], end):
                value -= trade.gain[item] * trade.amount[item]
            subproblem.value[option] = value
        trade.first_item[option + 1] = end
    bound += choose_sites(problem, subproblem)
    if bound < np.inf:
        _measure_excess(problem, market, subproblem, trade)
    return bound


@inner
def _supply_hubs(
    problem: Problem, market: Market, subproblem: Subproblem, trade: Trade, table: Floats, duals: Floats
) -> None:
    """`subproblem.choice` marks the sites that may open with 0, and with 1 those whose prices have yet to spread."""
    leaving = trade.leaving
    state = subproblem.choice
    extra = market.lane_extra
    sites, count = trade.via.shape
    for site in range(sites):
        state[site] = -1
        for option in range(problem.first_option[site], problem.first_option[site + 1]):
            if subproblem.allowed[option]:
                state[site] = site < problem.first_hub
        for product in range(count):
            own = duals[site] + table[site, product] + market.site_extra[site, product]
            leaving[site, product] = own if state[site] > 0 else np.inf
    looked, before = 0, -1
    while before < looked:
        before = looked
        for site in range(sites):
            if state[site] <= 0:
                continue
            state[site], looked = 0, looked + 1
            for lane in range(market.first_lane[site], market.first_last[site]):
                hub, row = market.head[lane], market.terms[lane]
                cost = market.cost[lane] + trade.charge[lane] + duals[hub]
                for product in range(count if state[hub] >= 0 else 0):
                    own = table[hub, product] + market.site_extra[hub, product]
                    price = leaving[site, product] + (cost + extra[row, product] + own)
                    if price < leaving[hub, product]:
                        leaving[hub, product], trade.via[hub, product], state[hub] = price, lane, 1
                looked += count if state[hub] >= 0 else 1
    subproblem.work[0] += looked // 2


@inner
def _list_offers(
    market: Market,
    trade: Trade,
    table: Floats,
    margin: Floats,
    above: float,
    site: int,
    option: int,
    filled: Ints,
) -> int:
    """By product, with the end of each list in `filled`. No lane gains whose cost plus `above` tops its margin."""
    count, demand, leaving = len(filled) - 1, market.demand, trade.leaving
    width, looked = len(trade.offered) // len(filled), 0
    for product in range(count + 1):
        filled[product] = product * width
    for lane in range(market.first_last[site], market.first_lane[site + 1]):
        node, row, cost = market.head[lane], market.terms[lane], market.cost[lane] + trade.charge[lane]
        looked += 1
        if not margin[node] > cost + above:
            continue
        whole, needed, looked = 0.0, 0.0, looked + count
        for product in range(count):
            gain = table[node, product] - leaving[site, product] - cost
            gain -= market.lane_extra[row, product] + market.surcharge[option, product]
            if demand[node, product] <= 0:
                continue
            if market.is_single[node]:
                whole, needed = whole + gain * demand[node, product], needed + demand[node, product]
            elif gain > 0:
                slot, looked = filled[product], looked + 5
                trade.offers[0, slot], trade.offered[slot] = gain, lane * (count + 1) + product
                trade.offers[1, slot] = min(demand[node, product], market.lane_limit[row, product])
                filled[product] = slot + 1
        if whole > 0:
            slot = filled[count]
            trade.offers[0, slot], trade.offers[1, slot] = whole / needed, needed
            trade.offered[slot], filled[count] = lane * (count + 1) + count, slot + 1
    return looked


@inner
def _take_best(market: Market, trade: Trade, option: int, capacity: float, filled: Ints) -> int:
    """The best offers within each product's limit, and of those the best within the capacity. Returns their end."""
    count, start = len(filled) - 1, trade.first_item[option]
    gain, amount, width, end = trade.offers[0], trade.offers[1], len(trade.offered) // len(filled), start
    for product in range(count + 1):
        limit = market.option_limit[option, product] if product < count else capacity
        for slot in range(
            product * width, _trim(gain, amount, trade.offered, product * width, filled[product], limit)
        ):
            trade.gain[end] = gain[slot]
            trade.amount[end] = amount[slot]
            trade.label[end] = trade.offered[slot]
            end += 1
    return _trim(trade.gain, trade.amount, trade.label, start, end, capacity)


@inner
def _trim(gain: Floats, amount: Floats, label: Ints, start: int, end: int, capacity: float) -> int:
    if fill(gain, amount, label, start, end, capacity) == 0:
        return end
    for item in range(start, end):
        if amount[item] >= capacity:
            amount[item] = capacity
            return item + 1
        capacity -= amount[item]
    return end


@inner
def _measure_excess(problem: Problem, market: Market, subproblem: Subproblem, trade: Trade) -> None:
    (nodes, count), sites, sides = market.demand.shape, len(problem.base), market.sides
    excess, use, lanes, shared = subproblem.excess, trade.use, len(market.head), market.demand.size
    for node in range(nodes):
        for product in range(count):
            excess[node * count + product] = market.demand[node, product]
    for column in sides.column:
        use[column] = 0.0
    for site in range(sites):
        option, excess[shared + site] = subproblem.choice[site], 0.0
        for product in range(count):
            trade.delivered[site, product] = 0.0
        if not subproblem.is_open[site]:
            continue
        use[lanes + option] = 1.0
        for item in range(trade.first_item[option], trade.first_item[option + 1]):
            lane, own = divmod(trade.label[item], count + 1)
            node, amount = market.head[lane], trade.amount[item]
            use[lane] += amount
            for product in range(0 if own == count else own, min(own + 1, count)):
                part = (
                    amount * market.demand[node, product] / problem.demand[node] if own == count else amount
                )
                excess[node * count + product] -= part
                trade.delivered[site, product] += part
    for hub in range(sites):
        for product in range(count):
            site, amount = hub, trade.delivered[hub, product]
            while amount > 0:
                excess[site * count + product] += amount
                excess[shared + site] += amount
                if site < problem.first_hub:
                    break
                use[trade.via[site, product]] += amount
                site = market.tail[trade.via[site, product]]
    for site in range(sites):
        if subproblem.is_open[site]:
            excess[shared + site] -= problem.option_capacity[subproblem.choice[site]]
            for product in range(count):
                excess[site * count + product] -= market.option_limit[subproblem.choice[site], product]
    for row in range(len(sides.limit)):
        excess[shared + sites + row] = -sides.limit[row]
    for entry in range(len(sides.row)):
        excess[shared + sites + sides.row[entry]] += sides.weight[entry] * use[sides.column[entry]]
    subproblem.work[0] += 4 * shared + 4 * len(sides.row)
