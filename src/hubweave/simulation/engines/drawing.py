"""Draws stock: a maximum flow over copies of the network in time, the earliest copy first.

Each copy begins with the most that can be delivered without stock. Searches then lead back from the customers who
are still short to some stock that is left. From a stock that is used up, they go on into the earlier copies that drew
on it, so that another stock takes its place there. What they reach in vain is never searched again.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hubweave.arrays import Floats, Floats2D, Ints, Ints2D
from hubweave.kernels import in_place, inlined
from hubweave.simulation.engines.flow_network import SINK, SOURCE
from hubweave.simulation.engines.following import RUN, Fallback, solve
from hubweave.simulation.engines.runs import Drawn, Runs
from hubweave.simulation.engines.search import ResidualGraph
from hubweave.simulation.sampling.unlisted import Shutdowns, is_shut

DUST = 1e-13  # of all demand so far
FOR_EVER = np.iinfo(np.int64).max


class Copies(NamedTuple):
    """A place is a layer and a node. The layers are the copies, and a last one for the stocks themselves."""

    residual: Floats2D  # by copy and slot, as in a search, but times the slice's length
    drawn: Floats2D  # by copy and node
    middle: Floats  # of each copy's slice
    full: Floats  # stock, by node
    left: Floats
    mark: Ints2D  # by place. Below the round's number: not yet met; equal to it: open; above it: not to be entered
    cursor: Ints2D  # by place: the slot to try, then the node's stock; at a stock, the copy to try
    path: Annotated[NDArray[np.int32], 2]  # rows of places
    met: Annotated[NDArray[np.int32], 2]  # in this round
    counts: Ints  # the round's number, and how many places it has met


def copies_of(search: ResidualGraph, back: Fallback, amounts: Floats, count: int) -> Copies:
    nodes = len(search.mark)
    full = np.zeros(nodes)
    full[search.other[search.twin[back.supply]]] = amounts
    mark, cursor = np.zeros((2, count + 1, nodes), np.int64)
    path, met = np.zeros((2, mark.size, 2), np.int32)
    residual, drawn = np.empty((count, len(search.residual))), np.zeros((count, nodes))
    return Copies(
        residual, drawn, np.zeros(count), full, full.copy(), mark, cursor, path, met, np.zeros(2, np.int64)
    )


@in_place("stock")
def draw(
    search: ResidualGraph, back: Fallback, copies: Copies, runs: Runs, ends: Floats2D, found: Drawn
) -> None:
    """Fill in `found`, which holds nothing yet."""
    stocks, back.last[RUN] = len(copies.residual), -1
    for run in range(len(ends)):
        for node in range(len(copies.left)):
            copies.left[node], copies.mark[stocks, node] = copies.full[node], 0
        start = 0.0
        for copy in range(ends.shape[1]):
            end = ends[run, copy]
            if end == start:
                break
            middle = copies.middle[copy] = (start + end) / 2
            shortfall, demand = solve(search, back, runs, run, middle, middle, found.gone, np.inf)
            if shortfall == 0:
                break
            _lay(search, copies, copy, end - start)
            lost = _serve(search, copies, runs.shutdowns, run, copy, DUST * demand * end)
            found.lost[run, copy], found.demand[run, copy] = lost, demand
            found.used[run, copy] = max(0.0, shortfall * (end - start) - lost)
            for stock in range(len(back.supply) if lost else 0):
                if copies.mark[stocks, search.other[search.twin[back.supply[stock]]]] == FOR_EVER:
                    found.gone[run, stock] = min(found.gone[run, stock], end)
            start = end


@inlined
def _lay(search: ResidualGraph, copies: Copies, copy: int, length: float) -> None:
    for slot in range(len(search.residual)):
        copies.residual[copy, slot] = search.residual[slot] * length
    for node in range(len(copies.left)):
        copies.mark[copy, node], copies.drawn[copy, node] = 0, 0.0
    copies.mark[copy, SOURCE] = copies.mark[copy, SINK] = FOR_EVER


@inlined
def _serve(
    search: ResidualGraph, copies: Copies, shutdowns: Shutdowns, run: int, copy: int, dust: float
) -> float:
    """Serve the newest copy from stock, and return what is lost. The first round leaves the past alone."""
    residual, counts, in_the_past = copies.residual, copies.counts, False
    while True:
        counts[0], counts[1] = counts[0] + 2, 0
        pushed, lost = False, 0.0
        for outlet in range(search.first[SINK], search.first[SINK + 1]):
            customer = np.int64(search.other[outlet])
            while residual[copy, outlet] > dust and copies.mark[copy, customer] <= counts[0]:
                length = _trace(search, copies, shutdowns, run, copy, customer, in_the_past, dust)
                if length:
                    residual[copy, outlet] -= _push(search, copies, length, residual[copy, outlet])
                    pushed = True
            lost += residual[copy, outlet] if residual[copy, outlet] > dust else 0.0
        if not lost:
            return 0.0
        if in_the_past and not pushed:
            for place in range(counts[1]):
                copies.mark[copies.met[place, 0], copies.met[place, 1]] = FOR_EVER
            return lost
        in_the_past = True


@inlined
def _trace(
    search: ResidualGraph,
    copies: Copies,
    shutdowns: Shutdowns,
    run: int,
    newest: int,
    customer: np.int64,
    in_the_past: bool,
    dust: float,
) -> int:
    """Put into `path` a way back to some stock that is left, and return its length; 0 if there is none."""
    mark, path, counts, stocks = copies.mark, copies.path, copies.counts, len(copies.residual)
    path[0, 0], path[0, 1], length, this_round = newest, customer, 1, counts[0]
    while length:
        layer, node = path[length - 1, 0], path[length - 1, 1]
        if layer < stocks and copies.left[node] > dust:
            return length
        if mark[layer, node] < this_round:
            copies.cursor[layer, node] = np.int64(search.first[node]) if layer < stocks else 0
            copies.met[counts[1], 0], copies.met[counts[1], 1] = layer, node
            counts[1] += 1
        mark[layer, node] = this_round + 1
        cursor = copies.cursor[layer, node]
        to_layer = -1
        to_node = np.int64(node)
        if layer == stocks:
            while cursor <= newest and (
                copies.drawn[cursor, node] <= dust or mark[cursor, node] > this_round
            ):
                cursor += 1
            to_layer = cursor if cursor <= newest else -1
        else:
            stop, time = np.int64(search.first[node + 1]), copies.middle[layer]
            while cursor < stop and not (
                copies.residual[layer, cursor] > dust
                and mark[layer, search.other[cursor]] <= this_round
                and _is_running(search, shutdowns, run, time, cursor, node)
            ):
                cursor += 1
            if cursor < stop:
                to_layer, to_node = layer, np.int64(search.other[cursor])
            elif in_the_past and copies.full[node] > 0 and mark[stocks, node] <= this_round:
                to_layer = stocks
        copies.cursor[layer, node] = cursor
        if to_layer < 0:
            length -= 1
        else:
            path[length, 0], path[length, 1], length = to_layer, to_node, length + 1
    return 0


@inlined
def _is_running(
    search: ResidualGraph, shutdowns: Shutdowns, run: int, time: float, slot: int, node: int
) -> bool:
    if len(search.key) == 0 or search.key[slot] == 0:
        return True
    return not is_shut(shutdowns, run, time, search.key[slot], search.points, node, search.other[slot])


@inlined
def _push(search: ResidualGraph, copies: Copies, length: int, wanted: float) -> float:
    """Along the path, from the stock at its end."""
    residual, drawn, path, stocks = copies.residual, copies.drawn, copies.path, len(copies.residual)
    amount = min(wanted, copies.left[path[length - 1, 1]])
    for place in range(length - 1):
        layer, node = path[place, 0], path[place, 1]
        copies.mark[layer, node], cursor = copies.counts[0], copies.cursor[layer, node]
        if layer == stocks:
            amount = min(amount, drawn[cursor, node])
        elif path[place + 1, 0] == layer:
            amount = min(amount, residual[layer, cursor])
    for place in range(length):
        layer, node = path[place, 0], path[place, 1]
        cursor = copies.cursor[layer, node]
        if layer == stocks:
            drawn[cursor, node] -= amount
        elif place < length - 1 and path[place + 1, 0] == layer:
            residual[layer, cursor] -= amount
            residual[layer, search.twin[cursor]] += amount
        else:
            drawn[layer, node] += amount
    copies.left[path[length - 1, 1]] -= amount
    return float(amount)
