"""The additions to a candidate that look worth making: lanes, sites with their lanes, and larger sizes."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from hubweave.arrays import Flags, Floats, Ints
from hubweave.graph.solution import throughput
from hubweave.reinforcement.candidate import Candidate, Move
from hubweave.reinforcement.margins import DIRECT, HELPS, THROUGH_HUB, Gains, Lanes, Prospects
from hubweave.reinforcement.space import Space
from hubweave.simulation.engines.flow_network import SOURCE, FlowNetwork

MOST_WAYS_THROUGH_SITE = 4
MOST_LANES_OFFERED = 400
NEAREST_FEEDERS = 30  # of a closed hub, for ways through it that must be paid for
AMPLE = 10  # times the total demand: what an unlimited size counts as


class Offers:
    """They come from `within` only, if it is given. `reliability` is each lane's."""

    def __init__(
        self,
        space: Space,
        candidate: Candidate,
        network: FlowNetwork,
        reliability: Floats,
        within: Candidate | None,
    ) -> None:
        self._space, self._graph, self._candidate, self._reliability = (
            space,
            space.graph,
            candidate,
            reliability,
        )
        graph, levers, sites = space.graph, space.rules.levers, space.sites(candidate)
        own = space.option_flags(candidate.options)
        options = ~own if within is None else ~own & space.option_flags(within.options)
        offered = ~space.unchosen if within is None else np.zeros(len(graph.tail), np.bool_)
        offered[list(within.lanes if within else ())] = True
        offered[list(candidate.lanes)] = False

        may_open = ~sites & graph.sites_of(options) & (~space.settled | (within is not None))
        self._closed = np.flatnonzero(may_open)
        self._openings = np.flatnonzero(options & may_open[graph.option_site])
        is_open = graph.with_customers(sites)
        is_closed = np.append(may_open, np.zeros(len(graph.demand), np.bool_))
        from_open, to_open, usable = is_open[graph.tail], is_open[graph.head], offered | space.unchosen
        into = np.flatnonzero(from_open & is_closed[graph.head] & usable)
        self._into = into[np.lexsort((graph.lane_fixed_cost[into], graph.head[into]))]
        self._out_of = np.flatnonzero(to_open & is_closed[graph.tail] & usable)
        self._between = np.flatnonzero(from_open & to_open & offered)
        if "lanes" not in levers:
            is_old = graph.with_customers(space.sites(space.start))
            self._between = self._between[
                ~(is_old[graph.tail[self._between]] & is_old[graph.head[self._between]])
            ]

        self._option_at = np.zeros(graph.first_customer, np.int64)
        self._option_at[sites] = np.flatnonzero(own)
        capacity = np.minimum(graph.option_capacity, AMPLE * graph.total_demand)
        now = capacity[self._option_at[graph.option_site]]
        is_larger = options & sites[graph.option_site] & (capacity > now) & (now > 0)
        self._larger = np.flatnonzero(is_larger & ("sizes" in levers))

        nodes = np.flatnonzero(is_open) if offered.any() else np.zeros(0, np.int64)
        self._tails, self._heads = nodes[nodes < graph.first_customer], nodes[nodes >= graph.first_hub]
        enter, leave = network.entry.astype(np.int64), network.exit.astype(np.int64)
        feeders, outlets = (lanes[space.unchosen[lanes]] for lanes in (self._into, self._out_of))
        suppliers = self._closed[self._closed < graph.first_hub]
        self.prospects = Prospects(
            tails=np.append(leave[self._tails], SOURCE),
            heads=enter[self._heads],
            feeders=Lanes(
                self._firsts(np.append(suppliers, graph.head[feeders])),
                np.append(np.full(len(suppliers), SOURCE), leave[graph.tail[feeders]]),
                np.append(np.full(len(suppliers), np.inf), graph.lane_capacity[feeders]),
            ),
            outlets=Lanes(
                self._firsts(graph.tail[outlets]), enter[graph.head[outlets]], graph.lane_capacity[outlets]
            ),
            first_option=self._firsts(graph.option_site[self._openings]),
            capacity=capacity[self._openings],
            raised=(np.cumsum(sites) - 1)[graph.option_site[self._larger]],
            extra=capacity[self._larger] / now[self._larger] - 1,
        )

    def _firsts(self, sites: Ints) -> Ints:
        return np.append(np.searchsorted(sites, self._closed), len(sites))

    def moves(self, gains: Gains) -> list[Move]:
        moves = [*self._lanes(gains), *self._sizes(gains), *self._sites(gains)]
        return [move for move in moves if move.worth > 0]

    def _worth(self, gains: Gains, layer: int, rows: Ints, lanes: Ints, capacity: Floats) -> Floats:
        columns = np.searchsorted(self._heads, self._graph.head[lanes])
        limit = np.minimum(capacity, AMPLE * self._graph.total_demand) * gains.lanes[HELPS, rows, columns]
        return np.asarray(np.minimum(gains.lanes[layer, rows, columns], limit) * self._reliability[lanes])

    def _lanes(self, gains: Gains) -> Iterator[Move]:
        graph, lanes = self._graph, self._between
        rows, cost = np.searchsorted(self._tails, graph.tail[lanes]), graph.lane_fixed_cost[lanes]
        worth = self._worth(gains, DIRECT, rows, lanes, graph.lane_capacity[lanes])
        best = np.argsort(-worth_for_cost(worth, cost), kind="stable")[:MOST_LANES_OFFERED]
        for lane, price, gain in zip(
            lanes[best].tolist(), cost[best].tolist(), worth[best].tolist(), strict=True
        ):
            yield Move(price, gain, lanes=(lane,))

    def _sizes(self, gains: Gains) -> Iterator[Move]:
        for option, worth in zip(self._larger.tolist(), gains.raises.tolist(), strict=True):
            old = int(self._option_at[self._graph.option_site[option]])
            yield Move(
                max(resizing_cost(self._space, self._candidate, old, option), 0), worth, (option,), (old,)
            )

    def _sites(self, gains: Gains) -> Iterator[Move]:
        """Each option with the lanes that come by themselves, then with its best way through, its best two..."""
        graph, unchosen = self._graph, self._space.unchosen
        first_in, first_out = self._firsts(graph.head[self._into]), self._firsts(graph.tail[self._out_of])
        places = np.searchsorted(self._closed, graph.option_site[self._openings]).tolist()
        openings = zip(
            self._openings.tolist(),
            places,
            self._opening_costs.tolist(),
            gains.openings.tolist(),
            strict=True,
        )
        for option, place, cost, worth in openings:
            yield (move := Move(cost, worth, (option,)))
            if len(self._heads):
                ins = self._into[first_in[place] : first_in[place + 1]][:NEAREST_FEEDERS]
                outs = self._out_of[first_out[place] : first_out[place + 1]]
                is_supplier = self._closed[place] < graph.first_hub
                if (
                    len(outs)
                    and (len(ins) or is_supplier)
                    and not (unchosen[ins].all() and unchosen[outs].all())
                ):
                    yield from self._ways(gains, move, ins, outs)

    def _ways(self, gains: Gains, move: Move, ins: Ints, outs: Ints) -> Iterator[Move]:
        """A supplier has no lanes in: it draws on the source."""
        graph, unchosen = self._graph, self._space.unchosen
        capacity = np.minimum(graph.lane_capacity[outs], graph.option_capacity[move.options[0]])[None, :]
        out_prices = graph.lane_fixed_cost[outs] * ~unchosen[outs]
        if len(ins):
            rows = np.searchsorted(self._tails, graph.tail[ins])
            capacity = np.minimum(capacity, graph.lane_capacity[ins, None])
            worth = (
                self._worth(gains, THROUGH_HUB, rows[:, None], outs, capacity) * self._reliability[ins, None]
            )
            worth[np.outer(unchosen[ins], unchosen[outs])] = 0
            prices = np.add.outer(graph.lane_fixed_cost[ins] * ~unchosen[ins], out_prices)
        else:
            worth = self._worth(gains, DIRECT, np.full((1, 1), -1), outs, capacity) * ~unchosen[outs]
            prices = out_prices[None, :].copy()
        for _ in range(MOST_WAYS_THROUGH_SITE):
            row, column = divmod(
                int(np.argmax((move.worth + worth) / (move.cost + prices + 1e-30) * (worth > 0))), len(outs)
            )
            if worth[row, column] <= 0:
                return
            way = (*ins[row : row + 1].tolist(), int(outs[column]))
            lanes = (*move.lanes, *(lane for lane in way if not unchosen[lane] and lane not in move.lanes))
            yield (
                move := Move(
                    move.cost + prices[row, column], move.worth + worth[row, column], move.options, (), lanes
                )
            )
            prices[row] = out_prices
            worth[row] /= 2  # what is stranded at that tail is partly spoken for
            worth[:, column] = 0

    @cached_property
    def _opening_costs(self) -> Floats:
        """Less what the lanes that come with the site would save in normal times."""
        graph, placed, size = self._graph, self._space.placed(self._candidate), len(self._graph.ids)
        fixed, flow = graph.option_fixed_cost[self._openings], placed.solution.flow
        feeders, outlets = (lanes[self._space.unchosen[lanes]] for lanes in (self._into, self._out_of))
        if not (len(outlets) and len(flow)):
            return fixed
        part, used = placed.graph, flow > 0
        tail, head, flow = part.tail[used], part.head[used], flow[used]
        intake, landed = np.bincount(head, flow, size), np.zeros(size)
        for _ in range(3):
            paid = flow * (landed[tail] + part.site_unit_cost[tail] + part.lane_unit_cost[used])
            landed = np.bincount(head, paid, size) / np.where(intake > 0, intake, 1)
        is_supplier: Flags = np.arange(size) < graph.first_hub
        ready = np.where(is_supplier | (intake > 0), landed, np.inf)
        arrival = np.where(is_supplier, 0.0, np.inf)
        tail = graph.tail[feeders]
        np.minimum.at(
            arrival,
            graph.head[feeders],
            ready[tail] + part.site_unit_cost[tail] + graph.lane_unit_cost[feeders],
        )
        tail, head = graph.tail[outlets], graph.head[outlets]
        lead = np.maximum(
            landed[head] - arrival[tail] - graph.site_unit_cost[tail] - graph.lane_unit_cost[outlets], 0
        )
        site = graph.option_site[self._openings]
        won, saved = (np.bincount(tail, intake[head] * each, size)[site] for each in (lead > 0, lead))
        served = np.minimum(graph.option_capacity[self._openings] / np.where(won > 0, won, 1), 1)
        return np.asarray(np.maximum(fixed - saved * served, fixed / 10))


def resizing_cost(space: Space, candidate: Candidate, old: int, new: int) -> float:
    """With the flows as they are."""
    graph, placed = space.graph, space.placed(candidate)
    shipped = (
        throughput(placed.graph, placed.solution.flow)[graph.option_site[old]]
        if len(placed.solution.flow)
        else 0
    )
    fixed, unit = graph.option_fixed_cost, graph.option_unit_cost
    return float(fixed[new] - fixed[old] + (unit[new] - unit[old]) * shipped)


def worth_for_cost(worth: Floats, cost: Floats) -> Floats:
    """What is free counts as very cheap, so that its worth still tells."""
    return np.asarray(worth / (cost + 1e-3 * cost.sum() / (len(cost) + 1) + 1e-30))
