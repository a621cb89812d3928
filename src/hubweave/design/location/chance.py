"""Random numbers for compiled loops."""

import numpy as np
from numpy.typing import NDArray

from hubweave.kernels import inner

Dice = NDArray[np.uint64]  # one number: the generator's state


def dice_of(seed: int) -> Dice:
    return np.random.SeedSequence(seed).generate_state(1, np.uint64).astype(np.uint64)


@inner
def draw(dice: Dice) -> float:
    """Uniform on [0, 1), from a linear congruential generator's high bits."""
    dice[0] = dice[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(np.int64(dice[0] >> np.uint64(11)) * 2.0**-53)
