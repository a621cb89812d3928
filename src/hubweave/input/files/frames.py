"""Tables that have typed columns: data frames, lists of dicts, Arrow tables and Parquet files."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from numbers import Real
from pathlib import Path
from typing import Any

from hubweave.errors import InputError, Problem
from hubweave.input.files.decoding import read_bytes
from hubweave.input.files.sheets import Cell, Row, Sheet, require_size, text_of, tidy
from hubweave.limits import MAX_FILE_BYTES

_EXACT = 2**53  # a larger whole number is a code, whose digits a float would lose
_BATCH_ROWS = 1_024


def sheet_of_frame(name: str, place: str, frame: Any) -> Sheet:
    """Its rows are numbered from 1. The frame's own library is never imported here."""
    if hasattr(frame, "iloc") and hasattr(frame, "columns"):
        return _of_pandas(name, place, frame)
    if hasattr(frame, "__arrow_c_stream__") and not hasattr(frame, "iloc"):
        return _of_arrow(name, place, frame)
    if isinstance(frame, list | tuple) and all(isinstance(row, Mapping) for row in frame):
        headers = list(dict.fromkeys(key for row in frame for key in row))
        require_size(len(frame), len(frame) * len(headers), place)
        return _sheet(name, place, headers, ([row.get(key) for row in frame] for key in headers))
    remedy = "Give a data frame of pandas or Polars, an Arrow table, or a list of dicts."
    raise InputError(Problem(place, f"a {type(frame).__name__} like this is no table", remedy))


def read_parquet(path: Path) -> Sheet:
    import pyarrow as pa
    import pyarrow.parquet as pq

    place, data = str(path), read_bytes(path)
    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        require_size(file.metadata.num_rows, file.metadata.num_rows * file.metadata.num_columns, place)
        batches, size = [], 0
        for batch in file.iter_batches(_BATCH_ROWS):  # a text that is stored once may unpack a million times
            require_bytes(size := size + batch.nbytes, place)
            batches.append(batch)
        table = pa.Table.from_batches(batches, file.schema_arrow)
    except (pa.ArrowException, OSError):
        cause = "cannot be opened as Parquet: it is damaged, or another kind of file"
        raise InputError(Problem(place, cause, "Save it again as Parquet or CSV.")) from None
    # pandas stores its row labels as the last columns, though they are what the rows are about.
    labels = (table.schema.pandas_metadata or {}).get("index_columns", ())
    order = sorted(range(table.num_columns), key=lambda index: table.column_names[index] not in labels)
    table = table.select(order)
    headers = ["" if header.startswith("__index_level_") else header for header in table.column_names]
    return _of_arrow(path.stem, place, table.rename_columns(headers))


def require_bytes(size: int, place: str) -> None:
    if size > 2 * MAX_FILE_BYTES:
        cause = f"unpacks to more than {2 * MAX_FILE_BYTES // 10**6} MB, which is the limit"
        raise InputError(Problem(place, cause, "Leave out what the network does not need."))


def _of_pandas(name: str, place: str, frame: Any) -> Sheet:
    """Row labels are a column, unless they are unnamed whole numbers, which only count the rows."""
    require_size(len(frame), frame.size, place)
    index = frame.index
    levels = [level for level in range(index.nlevels) if index.names[level] or index.dtype.kind != "i"]
    series = [index.get_level_values(level).to_series() for level in levels]
    series += [frame.iloc[:, column] for column in range(len(frame.columns))]
    headers = [*(index.names[level] for level in levels), *frame.columns]
    return _sheet(name, place, headers, (each.astype(object).where(each.notna(), None) for each in series))


def _of_arrow(name: str, place: str, frame: Any) -> Sheet:
    import pyarrow as pa

    try:
        table = pa.table(frame)
        require_size(table.num_rows, table.num_rows * table.num_columns, place)
        columns = [column.to_pylist() for column in table.columns]
    except InputError:
        raise
    except (pa.ArrowException, OverflowError, ValueError) as error:
        cause = f"holds values that cannot be read ({error})"
        raise InputError(Problem(place, cause, "Give columns of numbers and text.")) from None
    return _sheet(name, place, table.column_names, columns)


def _sheet(name: str, place: str, headers: Sequence[Any], columns: Iterable[Iterable[Any]]) -> Sheet:
    cells = zip(*(map(_cell, column) for column in columns), strict=True)
    rows: list[Row] = [(number, list(row)) for number, row in enumerate(cells, 1) if row.count("") < len(row)]
    top: list[Cell] = [text_of(_cell(header)) for header in headers]
    return Sheet(name, place, [(0, top), *rows] if any(top) else [], is_typed=True)


def _cell(value: Any) -> Cell:
    """None and NaN are empty. A list, as of products, is written as in a CSV file."""
    if isinstance(value, str):
        return tidy(value)
    if value is None:
        return ""
    if isinstance(value, list | tuple):
        return "; ".join(text_of(_cell(item)) for item in value)
    if isinstance(value, bool) or not isinstance(value, float | int | Real | Decimal):
        return tidy(str(value))
    if value != value:
        return ""
    return float(value) if -_EXACT < float(value) < _EXACT else str(value)
