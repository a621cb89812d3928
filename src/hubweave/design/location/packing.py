"""Fits single-sourced customers into sites that take only a few each, where annealing seldom finds a good fit.

A load is a set of items that fills a site. Column generation prices the items, and a MIP picks one load for each site
among those that are best at these prices.
"""

import highspy
import numpy as np
from scipy import sparse

from hubweave import clock
from hubweave.arrays import Flags2D, Floats, Ints
from hubweave.design.location.ways import Ways
from hubweave.highs import RowSet, limit_time, linear_program, run_highs
from hubweave.kernels import in_place

MOST_ITEMS, MOST_ITEMS_EACH = 300, 8  # in all, and for each site
MOST_ROUNDS, LOADS_EACH_ROUND, MOST_STEPS, MOST_NODES = 200, 8, 300_000, 200
LOAD_WORK = 1.5e-3  # nominal seconds for each load in the MIP


def is_packing(ways: Ways) -> bool:
    most = min(MOST_ITEMS, MOST_ITEMS_EACH * len(np.unique(ways.site)))
    return len(ways.size) <= most and not ways.far.shape[1]


def pack(ways: Ways, work: float, deadline: float) -> Ints | None:
    """Each item's way, or None if no fit was found."""
    items, sites = len(ways.size), np.unique(ways.site)
    cost = ways.cost - np.minimum.reduceat(ways.cost, ways.first[:-1])[ways.item]
    ways = ways._replace(cost=cost / (cost.max() or 1.0))
    count = items + len(ways.capacity)  # rows: each item is taken once, and each site has one load at most
    rows = RowSet(
        sparse.eye_array(count, items, format="csr"),
        np.where(np.arange(count) < items, 1.0, 0.0),
        np.ones(count),
    )
    highs = linear_program(np.full(items, 10.0), np.zeros(items), np.ones(items), rows)
    for _ in range(MOST_ROUNDS):
        run_highs(highs)
        duals = np.array(highs.getSolution().row_dual)
        new = [load for site in sites for load in _loads(ways, site, duals, LOADS_EACH_ROUND, 1e-6)]
        if not new or clock.now() > deadline:
            break
        _add(highs, ways, new)
    each = int(work / LOAD_WORK / len(sites)) + LOADS_EACH_ROUND
    loads = [load for site in sites for load in _loads(ways, site, duals, each, -np.inf)]
    highs = linear_program(np.zeros(items), np.zeros(items), np.zeros(items), rows)
    _add(highs, ways, loads)
    columns = items + np.arange(len(loads), dtype=np.int32)
    highs.changeColsIntegrality(len(columns), columns, np.ones(len(columns), np.uint8))
    highs.setOptionValue("presolve", "off")
    highs.setOptionValue("mip_max_nodes", MOST_NODES)
    limit_time(highs, deadline, 0.01)
    run_highs(highs)
    if highs.getInfo().primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        return None
    chosen = np.flatnonzero(np.array(highs.getSolution().col_value)[items:] > 0.5)
    return np.sort(np.concatenate([loads[load] for load in chosen]))


def _add(highs: highspy.Highs, ways: Ways, loads: list[Ints]) -> None:
    for load in loads:
        rows = np.append(ways.item[load], len(ways.size) + ways.site[load[0]]).astype(np.int32)
        highs.addCol(float(ways.cost[load].sum()), 0, np.inf, len(rows), rows, np.ones(len(rows)))


def _loads(ways: Ways, site: int, duals: Floats, count: int, least_gain: float) -> list[Ints]:
    """The site's best. None leaves more capacity unused than all sites have to spare between them."""
    own = np.flatnonzero(ways.site == site)
    gain, size = duals[ways.item[own]] - ways.cost[own], ways.size[ways.item[own]]
    order = np.argsort(-gain / size, kind="stable")
    spare = ways.capacity[np.unique(ways.site)].clip(0).sum() - ways.size.sum()
    gains = np.full(count, least_gain - duals[len(ways.size) + site])
    members = np.zeros((count + 1, len(own)), np.bool_)
    least = max(ways.capacity[site] - spare, ways.least[site], size.min())
    _best_loads(gain[order], size[order], least - 1e-9 * size.min(), ways.capacity[site], gains, members)
    return [own[order[row]] for row in members[:-1] if row.any()]


@in_place("packing")
def _best_loads(
    gain: Floats, size: Floats, least: float, capacity: float, gains: Floats, members: Flags2D
) -> None:
    """Depth first, over items sorted by gain over size. A load that beats the worst of `gains` takes its place.

    The last row of `members` is work space.
    """
    taken, item, held, earned, worst = members[-1], 0, 0.0, 0.0, 0
    for _ in range(MOST_STEPS):
        hope, filled = earned, held
        for other in range(item, len(gain)):
            more = min(size[other], (capacity if gain[other] > 0 else least) - filled)
            if more <= 0:
                break
            hope, filled = hope + more * gain[other] / size[other], filled + more
        if item < len(gain) and hope > gains[worst] and filled >= least * (1 - 1e-12):
            if held + size[item] <= capacity:
                taken[item], held, earned = True, held + size[item], earned + gain[item]
                if held >= least and earned > gains[worst]:
                    gains[worst] = earned
                    for other in range(len(gain)):
                        members[worst, other] = taken[other]
                    for other in range(len(gains)):
                        worst = other if gains[other] < gains[worst] else worst
            item += 1
            continue
        item -= 1
        while item >= 0 and not taken[item]:
            item -= 1
        if item < 0:
            return
        taken[item], held, earned, item = False, held - size[item], earned - gain[item], item + 1
