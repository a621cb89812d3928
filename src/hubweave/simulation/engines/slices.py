"""Cuts each run's time into slices in which little or nothing changes."""

import math

import numpy as np

from hubweave.arrays import Floats, Floats2D
from hubweave.kernels import compiled
from hubweave.simulation.engines.runs import Runs

JUST_AFTER = 1 + 1e-6  # a curve shows what holds from each of its times on, so slices end just after those
PIECES = {False: 12, True: 100}  # of a gradual recovery, in a sampled run and in a what-if
FIRST_CUTS = 3  # more in the first piece, each a quarter of the next, for shortages that are soon over
FEWEST_SLICES, MOST_SLICES = 12, 400
MOST_CELLS = 2_000_000  # slices × the design's size


def slices_of(runs: Runs, times: Floats, delay: float, size: int, is_what_if: bool) -> Floats:
    """By run, their ends: at each recovery, the delay and the horizon, and just after each of the curve's times."""
    offsets, courses = runs.scenarios.offsets, runs.courses
    counts = np.diff(offsets)
    is_event = np.arange(counts.max() + 1) < counts[:, None]
    recoveries, ramps = np.full((2, *is_event.shape), np.inf)
    recoveries[is_event], ramps[is_event] = courses.end, np.where(courses.change != 0, courses.end, np.inf)
    fixed = np.append(times * JUST_AFTER, [times[-1], min(delay, times[-1])])
    recoveries = np.minimum(recoveries, times[-1] * JUST_AFTER)
    cuts = np.hstack([recoveries, np.tile(fixed, (len(counts), 1))])
    most = min(max(MOST_CELLS // size, FEWEST_SLICES), MOST_SLICES)
    pieces = PIECES[is_what_if]
    found, ends = np.empty(cuts.shape[1] * pieces + FIRST_CUTS), np.empty((len(counts), most))
    used = _divide(np.sort(cuts), np.sort(ramps), pieces, times[-1], found, ends)
    return ends[:, :used].copy()


@compiled("time slices")
def _divide(
    cuts: Floats2D, ramps: Floats2D, pieces: int, horizon: float, found: Floats, ends: Floats2D
) -> int:
    """No slice is longer than a piece of the shortest ramp still under way, unless that makes too many."""
    most, used = ends.shape[1], 0
    for run in range(len(ends)):
        count, start, ramp = 0, 0.0, 0
        for cut in cuts[run]:
            if start < cut <= horizon:
                while ramps[run, ramp] <= start:
                    ramp += 1
                parts = max(1, math.ceil(pieces * (cut - start) / ramps[run, ramp] - 1e-9))
                while count < FIRST_CUTS and ramps[run, ramp] < np.inf:
                    found[count] = cut / parts / 4 ** (FIRST_CUTS - count)
                    count += 1
                for part in range(parts - 1, -1, -1):
                    found[count] = cut - (cut - start) * part / parts
                    count += 1
                start = cut
        kept = min(count, most - 1)
        for place in range(most):
            ends[run, place] = found[(place + 1) * count // kept - 1] if place < kept else cuts[run, -1]
        used = max(used, kept + 1)
    return used
