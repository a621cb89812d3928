"""Two knapsacks: how a site best fills its capacity, and which sites most cheaply give enough capacity."""

import numpy as np

from hubweave.arrays import Flags, Floats, Ints
from hubweave.kernels import allocating, inner

MOST_STATES, MOST_FLIPS = 400, 62


@inner
def fill(gain: Floats, amount: Floats, label: Ints, start: int, end: int, capacity: float) -> float:
    """Reorder these items so that those that gain most for each unit come first, as far as `capacity` goes.

    Returns the gain of the first that does not fit whole, which is the worth of more capacity; 0 if all fit.
    """
    total = 0.0
    for item in range(start, end):
        total += amount[item]
    if total <= capacity:
        return 0.0
    pivot = 0.0
    while start < end:
        pivot, better, worse, item = gain[(start + end) // 2], start, end, start
        above, level = 0.0, 0.0
        while item < worse:
            here, other = item, item
            if gain[item] > pivot:
                above, other, better, item = above + amount[item], better, better + 1, item + 1
            elif gain[item] < pivot:
                other = worse = worse - 1
            else:
                level, item = level + amount[item], item + 1
            gain[here], gain[other] = gain[other], gain[here]
            amount[here], amount[other] = amount[other], amount[here]
            label[here], label[other] = label[other], label[here]
        if above > capacity:
            end = better
        elif above + level > capacity:
            break
        else:
            start, capacity = worse, capacity - above - level
    return float(pivot)


@inner
def profit(
    gain: Floats, amount: Floats, start: int, end: int, capacity: float, worth: float, charge: float
) -> float:
    """The most that the items gain within `capacity`, less a charge on each unit. Exact with `fill`'s `worth`."""
    worth = max(worth, charge)
    total = (worth - charge) * capacity
    for item in range(start, end):
        total += amount[item] * max(gain[item] - worth, 0.0)
    return total


@allocating
def cover(cost: Floats, size: Floats, needed: float, taken: Flags) -> float:
    """Take the cheapest items whose sizes add up to `needed`. They come sorted by cost over size, and suffice.

    Returns a lower bound on that cost, which is exact unless the search grew too large. It works outwards from
    where the greedy choice stops, and keeps only the choices that no other beats (Pisinger's minimal algorithm).
    """
    count, split, held, spent = len(cost), 0, 0.0, 0.0
    while split < count - 1 and held + size[split] < needed:
        held, spent, split = held + size[split], spent + cost[split], split + 1
    sizes, costs = np.empty((2, 2 * MOST_STATES + 2)), np.empty((2, 2 * MOST_STATES + 2))
    masks, flipped = np.empty((2, 2 * MOST_STATES + 2), np.int64), np.empty(MOST_FLIPS, np.int64)
    sizes[0, 0], costs[0, 0], masks[0, 0] = held, spent, 0
    best, best_mask, bound = spent + cost[split], 1, 0.0
    states, flips, below, above = 1, 0, split - 1, split
    while 0 < states <= MOST_STATES and flips < MOST_FLIPS and (below >= 0 or above < count):
        if above < count and (flips % 2 == 0 or below < 0):
            item, sign, above = above, 1.0, above + 1
        else:
            item, sign, below = below, -1.0, below - 1
        old, new, more_size, more_cost = flips % 2, 1 - flips % 2, sign * size[item], sign * cost[item]
        dearer = cost[above] / size[above] if above < count else np.inf
        cheaper = cost[below] / size[below] if below >= 0 else 0.0
        kept, plain, changed, least, bound = 0, 0, 0, np.inf, np.inf
        while plain < states or changed < states:  # from the largest size down
            if changed == states or (plain < states and sizes[old, plain] >= sizes[old, changed] + more_size):
                held, spent, mask = sizes[old, plain], costs[old, plain], masks[old, plain]
                plain += 1
            else:
                held, spent = sizes[old, changed] + more_size, costs[old, changed] + more_cost
                mask = masks[old, changed] | 1 << flips
                changed += 1
            if spent >= least:
                continue
            least = spent
            if held >= needed and spent < best:
                best, best_mask = spent, mask
            hope = spent + (needed - held) * (cheaper if held >= needed else dearer)
            if hope < best * (1 - 1e-12):
                sizes[new, kept], costs[new, kept], masks[new, kept] = held, spent, mask
                kept, bound = kept + 1, min(bound, hope)
        flipped[flips], states, flips = item, kept, flips + 1
    for item in range(count):
        taken[item] = item < split
    for flip in range(flips):
        taken[flipped[flip]] ^= best_mask >> flip & 1 == 1
    return float(min(best, bound))


@allocating
def ascending(values: Floats) -> Ints:
    """The order of a stable sort, by merging. Numba's own takes seconds to compile, and orders ties otherwise."""
    count, width = len(values), 1
    order, merged = np.empty(count, np.int64), np.empty(count, np.int64)
    for place in range(count):
        order[place] = place
    while width < count:
        for start in range(0, count, 2 * width):
            left, middle, end = start, min(start + width, count), min(start + 2 * width, count)
            right = middle
            for place in range(start, end):
                if right == end or (left < middle and values[order[left]] <= values[order[right]]):
                    merged[place], left = order[left], left + 1
                else:
                    merged[place], right = order[right], right + 1
        order, merged, width = merged, order, 2 * width
    return order
