"""Makes a release run its kernels as plain Python, where compiling them would take minutes. Import it first."""

import os
import warnings
from functools import wraps

import numpy as np

os.environ["NUMBA_DISABLE_JIT"] = "1"
warnings.filterwarnings("ignore", "overflow encountered", RuntimeWarning)  # the random draws rely on it


@wraps(np.zeros)
def zeros(shape, dtype=float, plain=np.zeros, **options):
    """Kernels read a record's fields as attributes."""
    return plain(shape, (np.record, dtype) if np.dtype(dtype).names else dtype, **options)


np.zeros = zeros
