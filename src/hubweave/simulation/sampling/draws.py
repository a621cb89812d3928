"""Random numbers that are addressed, not consumed.

Each is a hash of seed, disruption name, run, element and purpose. So a batch can be made again, in any order
and at any size, and two designs that share an element see the same thing happen to it.
"""

import hashlib
import json
import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from hubweave.arrays import Flags2D, Floats, Ints
from hubweave.kernels import compiled, inlined

Keys = NDArray[np.uint64]

CHOICE, LOSS, RECOVERY_TIME = 1, 2, 3  # what a number is for


@lru_cache(maxsize=100_000)
def key_of(*address: str | int) -> int:
    return int.from_bytes(hashlib.blake2b(json.dumps(address).encode(), digest_size=8).digest(), "little")


@inlined
def _mix(value: np.uint64) -> np.uint64:
    """SplitMix64's finaliser."""
    value = (value ^ (value >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    value = (value ^ (value >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return value ^ (value >> np.uint64(31))


@inlined
def draw(run_key: np.uint64, key: np.uint64, purpose: int) -> float:
    """Uniform on the open interval (0, 1)."""
    bits = _mix(_mix(run_key ^ key) + np.uint64(purpose) * np.uint64(0x9E3779B97F4A7C15))
    return float((np.int64(bits >> np.uint64(12)) + 0.5) / 2.0**52)


@compiled("sampling")
def run_keys(stream: np.uint64, first_run: int, runs: int) -> Keys:
    keys = np.empty(runs, dtype=np.uint64)
    for run in range(runs):
        keys[run] = _mix(stream + np.uint64(first_run + run) * np.uint64(0x9E3779B97F4A7C15))
    return keys


def draw_named(runs: Keys, *address: str) -> Floats:
    return _draw_for_runs(runs, np.uint64(key_of(*address)))


@compiled("sampling")
def _draw_for_runs(runs: Keys, key: np.uint64) -> Floats:
    """One number for each run."""
    shares = np.empty(len(runs))
    for run in range(len(runs)):
        shares[run] = draw(runs[run], key, CHOICE)
    return shares


@compiled("sampling")
def draw_for_events(
    runs: Keys, keys: Keys, offsets: Ints, element: NDArray[np.int32], purpose: int
) -> Floats:
    """One number for each element that fails in each run."""
    shares = np.empty(len(element))
    for run in range(len(runs)):
        for event in range(offsets[run], offsets[run + 1]):
            shares[event] = draw(runs[run], keys[element[event]], purpose)
    return shares


@compiled("sampling")
def strike_by_probability(runs: Keys, keys: Keys, probability: Floats, struck: Flags2D) -> None:
    for run in range(len(runs)):
        for element in range(len(keys)):
            struck[run, element] = draw(runs[run], keys[element], CHOICE) < probability[element]


@compiled("sampling")
def strike_by_chance(runs: Keys, keys: Keys, members: Ints, chance: Floats, struck: Flags2D) -> None:
    """Strike each element independently, with the run's chance."""
    for run in range(len(runs)):
        for member in members:
            struck[run, member] = draw(runs[run], keys[member], CHOICE) < chance[run]


@compiled("sampling")
def strike_given_any(runs: Keys, keys: Keys, members: Ints, probability: Floats, struck: Flags2D) -> None:
    """Strike the members by their probabilities, all between 0 and 1, given that at least one is struck.

    Each has an exponential clock, and fails if that rings before time 1. The first ring is moved to before 1 and
    the others with it, which leaves their law as it was, for such clocks have no memory.
    """
    rates, rings = np.empty(len(members)), np.empty(len(members))
    total = 0.0
    for member in range(len(members)):
        rates[member] = -math.log1p(-probability[member])
        total += rates[member]
    for run in range(len(runs)):
        first = np.inf
        for member in range(len(members)):
            rings[member] = -math.log1p(-draw(runs[run], keys[members[member]], CHOICE)) / rates[member]
            first = min(first, rings[member])
        moved = -math.log1p(-math.expm1(-total) * math.expm1(-total * first)) / total
        for member in range(len(members)):
            struck[run, members[member]] = rings[member] - first <= max(1 - moved, 0)


@compiled("sampling")
def strike_by_count(runs: Keys, keys: Keys, members: Ints, counts: Ints, struck: Flags2D) -> None:
    """In each run, strike the members that draw the lowest numbers."""
    shares = np.empty(len(members))
    for run in range(len(runs)):
        for member in range(len(members)):
            shares[member] = draw(runs[run], keys[members[member]], CHOICE)
        low, high, threshold = 0.0, 1.0, counts[run] / len(members)
        for _ in range(64):
            below = 0
            for member in range(len(members)):
                below += shares[member] < threshold
            if below == counts[run]:
                break
            low, high = (threshold, high) if below < counts[run] else (low, threshold)
            threshold = (low + high) / 2
        for member in range(len(members)):
            struck[run, members[member]] = shares[member] < threshold


@compiled("sampling")
def list_struck(struck: Flags2D) -> tuple[Ints, NDArray[np.int32]]:
    """The struck elements run after run, and where each run's begin."""
    runs, elements = struck.shape
    offsets, listed = np.empty(runs + 1, dtype=np.int64), np.empty(runs * elements + 1, dtype=np.int32)
    count = 0
    for run in range(runs):
        offsets[run] = count
        for element in range(elements):
            listed[np.uint64(count)] = element
            count += struck[run, element]
    offsets[runs] = count
    return offsets, listed[:count]
