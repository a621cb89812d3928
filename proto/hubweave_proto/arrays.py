"""Messages with arrays: a line of JSON, then each array in NumPy's .npy form. Nothing is pickled."""

import io
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hubweave.simulation.measures.batch import MEASURES, RunBatch
from hubweave.simulation.sampling.scenarios import Scenarios
from hubweave_proto.jobs import EvaluateBatch

RUNS_HEADER = b'{"format":2}'
UNWEIGHTED_RUNS_HEADER = b'{"format":1}'  # these lack the last three arrays


def header_of(body: bytes) -> bytes:
    """The JSON line of a message, with arrays or without."""
    return body[:end] if (end := body.find(b"\n")) >= 0 else body


def pack_scenarios(job: EvaluateBatch, scenarios: Scenarios) -> bytes:
    arrays = (scenarios.offsets.astype(np.int32), scenarios.element, scenarios.loss, scenarios.recovery_time)
    return _pack(job.model_dump_json().encode(), arrays)


def unpack_scenarios(job: EvaluateBatch, body: bytes, elements: int) -> Scenarios:
    """Checked, for the compiled kernel trusts its indices."""
    offsets, element, loss, recovery_time = _unpack(body, (np.int32, np.int32, np.float64, np.float64))
    if not (
        offsets.ndim == element.ndim == 1
        and element.shape == loss.shape == recovery_time.shape
        and len(offsets) > 1
        and (offsets[0], offsets[-1]) == (0, len(element))
        and (offsets[1:] >= offsets[:-1]).all()
        and ((element >= 0) & (element < elements) & (loss >= 0) & (recovery_time >= 0)).all()
    ):
        raise ValueError("the scenario arrays do not fit each other or the design")
    return Scenarios(job.first_run, offsets.astype(np.int64), element, loss, recovery_time)


def pack_runs(batch: RunBatch) -> bytes:
    arrays = [getattr(batch, name) for name in (*MEASURES, "curve_sum", "curves")]
    numbers = np.array([batch.weight, batch.exposure], dtype=np.float64)
    return _pack(RUNS_HEADER, [*arrays, numbers, batch.stock_sum, batch.by_product])


def unpack_runs(first_run: int, body: bytes) -> RunBatch:
    types = (np.float64, np.float64, np.float64, np.float64, np.bool_, np.int32, np.int64, np.float64)
    if header_of(body) == UNWEIGHTED_RUNS_HEADER:
        arrays: list[Any] = _unpack(body, types)
    elif header_of(body) == RUNS_HEADER:
        arrays = _unpack(body, (*types, np.float64, np.int64, np.float64))
        arrays[-3:-2] = arrays[-3].tolist()
    else:
        raise ValueError("the stored runs have a format that this version does not know")
    return RunBatch(first_run, *arrays)


def _pack(header: bytes, arrays: Iterable[NDArray[Any]]) -> bytes:
    body = io.BytesIO()
    body.write(header + b"\n")
    for array in arrays:
        np.lib.format.write_array(body, array, allow_pickle=False)
    return body.getvalue()


def _unpack(body: bytes, types: Sequence[type]) -> list[NDArray[Any]]:
    stream = io.BytesIO(body)
    stream.readline()
    arrays = [np.lib.format.read_array(stream, allow_pickle=False) for _ in types]
    if any(array.dtype != expected for array, expected in zip(arrays, types, strict=True)):
        raise ValueError("an array has the wrong type")
    return arrays
