"""Runs kernels as Python too, whenever they are called, and compares all that they return and write."""

import math
from collections import Counter
from functools import partial

import numpy as np

from hubweave.kernels.interpreter import interpret
from hubweave.kernels.kernel import Kernel
from hubweave.kernels.signature import arrays_in, call_conforming


def bits(value):
    if fields := getattr(getattr(value, "dtype", None), "names", None):  # without the padding between them
        value = tuple(value[name] for name in fields)
    if isinstance(value, tuple):
        return [bits(item) for item in value]
    return type(value), np.array(value).tobytes()


def compare_calls(patch, calls_each):
    """Returns the count of comparisons for each kernel, which grows."""
    compared, call = Counter(), Kernel.__call__

    def both_ways(kernel, *arguments):
        if compared[kernel.name] >= calls_each:
            return call(kernel, *arguments)
        assert kernel.load(), "run `hubweave warm-up` first"
        arrays = [(array, array.copy()) for array in arrays_in(arguments) if array.flags.writeable]
        plain = call_conforming(
            partial(interpret, kernel, kernel.signature, math.inf), kernel.signature, arguments
        )
        expected = bits(plain), [bits(array) for array, _ in arrays]
        for array, original in arrays:
            array[...] = original
        answer = call(kernel, *arguments)
        assert (bits(answer), [bits(array) for array, _ in arrays]) == expected, kernel.name
        compared[kernel.name] += 1
        return answer

    patch.setattr(Kernel, "__call__", both_ways)
    return compared
