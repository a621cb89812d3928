"""What could be taken from a candidate: lanes, sites, part of a site's size, and stock."""

from collections.abc import Iterator

import numpy as np

from hubweave.arrays import Floats, Ints
from hubweave.reinforcement.candidate import Candidate, Move
from hubweave.reinforcement.offers import resizing_cost
from hubweave.reinforcement.space import Space
from hubweave.simulation.elements import limit

Removal = tuple[Move, int, float]  # with the part and the share left, as `Cuts` has them
SHARES_SOLD = (1, 0.3, 0.1)  # of a store's added stock


def removals_of_parts(space: Space, candidate: Candidate) -> Iterator[Removal]:
    graph, placed, levers = space.graph, space.placed(candidate.bare), space.rules.levers
    capacity = limit(graph.option_capacity, graph)
    for element, option in enumerate(sorted(candidate.options)):
        site, now = int(graph.option_site[option]), capacity[option]
        if not space.settled[site]:
            own = space.lanes_at(candidate, site)
            cost = float(graph.option_fixed_cost[option] + graph.lane_fixed_cost[list(own)].sum())
            yield Move(cost, options=(option,), lanes=own), element, 0
        for other in range(*graph.first_option[site : site + 2]) if "sizes" in levers else ():
            if capacity[other] < now:
                move = Move(
                    resizing_cost(space, candidate.bare, other, option), options=(option,), replaced=(other,)
                )
                yield move, element, capacity[other] / (graph.total_demand if now == np.inf else now)
    lanes = sorted(candidate.lanes if "lanes" in levers else candidate.lanes - space.start.lanes)
    elements = len(candidate.options) + np.searchsorted(placed.lanes[placed.usable], lanes)
    for lane, element in zip(lanes, elements.tolist(), strict=True):
        yield Move(float(graph.lane_fixed_cost[lane]), lanes=(lane,)), element, 0


def removals_of_stock(
    space: Space, candidate: Candidate, stores: Ints, held: Floats, first_store: int, unit: float
) -> Iterator[Removal]:
    added = space.added_stock(candidate)
    for store in np.flatnonzero(added[stores]).tolist():
        node = int(stores[store])
        amounts = (min(np.ceil(share * added[node] / unit) * unit, added[node]) for share in SHARES_SOLD)
        for amount in dict.fromkeys(map(float, amounts)):
            move = Move(amount * space.price[node], stock=((node, amount),))
            yield move, first_store + store, 1 - amount / held[store]
