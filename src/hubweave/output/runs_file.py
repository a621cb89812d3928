"""runs.parquet, written batch by batch so that memory stays flat."""

from pathlib import Path
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from hubweave.output.formats import RESULT_FORMAT
from hubweave.simulation.measures.batch import MEASURES, RunBatch

ROWS_IN_GROUP = 250_000
SCHEMA = pa.schema(
    [
        ("design", pa.string()),
        ("disruption", pa.string()),
        ("run", pa.int64()),
        ("resilience", pa.float64()),
        ("lowest_service", pa.float64()),
        ("time_to_recover", pa.float64()),
        ("unmet_demand", pa.float64()),
        ("recovered", pa.bool_()),
        ("failures", pa.int32()),
        ("weight", pa.float64()),
    ],
    metadata={"format": str(RESULT_FORMAT)},
)


class RunsWriter:
    def __init__(self, path: Path) -> None:
        repetitive = ["design", "disruption", "failures", "weight"]
        self._file = path.open("wb")  # pyarrow would take a path with a colon for a URI
        self._writer = pq.ParquetWriter(
            self._file,
            SCHEMA,
            compression="zstd",
            use_dictionary=repetitive,
            column_encoding={"run": "DELTA_BINARY_PACKED"},
        )
        self._waiting: list[pa.RecordBatch] = []
        self._rows = 0

    def add(self, design: str, disruption: str, batch: RunBatch) -> None:
        numbers = [batch.first_run + np.arange(batch.runs), *(getattr(batch, name) for name in MEASURES)]
        numbers.append(np.full(batch.runs, batch.weight))
        columns = [_repeated(design, batch.runs), _repeated(disruption, batch.runs), *map(_column, numbers)]
        self._waiting.append(pa.RecordBatch.from_arrays(columns, schema=SCHEMA))
        self._rows += batch.runs
        if self._rows >= ROWS_IN_GROUP:
            self._flush()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        """After a failure the file is only closed, for Ctrl-C may have cut a write short."""
        with self._file, self._writer:
            if failure is None:
                self._flush()

    def _flush(self) -> None:
        if self._waiting:
            self._writer.write_table(pa.Table.from_batches(self._waiting))
        self._waiting, self._rows = [], 0


# Columns are made from buffers because pa.array() imports pandas where it is installed, which takes half a second.
def _column(values: NDArray[Any]) -> pa.Array:
    data = np.packbits(values, bitorder="little") if values.dtype == np.bool_ else values
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [None, pa.py_buffer(data)])


def _repeated(text: str, count: int) -> pa.Array:
    encoded = text.encode()
    offsets = np.arange(count + 1, dtype=np.int32) * len(encoded)
    return pa.Array.from_buffers(
        pa.string(), count, [None, pa.py_buffer(offsets), pa.py_buffer(encoded * count)]
    )
