"""Planners often write a huge number where they mean no limit."""

import numpy as np

from hubweave.arrays import Flags, Floats

UNLIMITED_MULTIPLE = 50  # of total demand
_NINES = 10.0 ** np.arange(4, 16) - 1


def stands_for_unlimited(capacity: Floats | float, total_demand: float) -> Flags:
    """Whether a supply or capacity is far above all demand, or is above it and reads 9999, 99999 and so on.

    Stress tests treat it as an empty cell: losing most of such a figure would otherwise go unnoticed.
    """
    is_far_above = np.greater_equal(capacity, UNLIMITED_MULTIPLE * total_demand)
    return np.asarray(is_far_above | (np.greater(capacity, total_demand) & np.isin(capacity, _NINES)))
