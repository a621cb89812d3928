"""Runs a network's queries in a process of their own, within limits of time and memory."""

import io
import os
import pickle
import re
import subprocess
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa

from hubweave.errors import HubweaveError, InputError, Problem
from hubweave.input.files.numbers import parse_number
from hubweave.input.files.sheets import MAX_ROWS
from hubweave.input.options import ReadingOptions
from hubweave.input.tables.queries.sql import folded, names_in
from hubweave.input.tables.rows import is_label
from hubweave.input.tables.table import Table
from hubweave.limits import MAX_QUERY_BYTES, MAX_QUERY_SECONDS
from hubweave.text import names, printable, quoted

_WORKER = Path(__file__).with_name("worker.py")
_SMALLER = "Filter or sum before joining, and check that each join has a condition."
_REFUSALS = {
    "statement": (
        "is not a single SELECT",
        "Give one SELECT, PIVOT or UNPIVOT, and a name to each further query.",
    ),
    "access": (
        "a query reads the network's tables and nothing else",
        "Put the file in the network's folder.",
    ),
    "rows": (f"gives more than {MAX_ROWS:,} rows, which is the limit", _SMALLER),
}


class Result(NamedTuple):
    table: Any  # of Arrow
    read: list[str]  # the names of the tables and earlier results that the query read


def run_queries(
    tables: Mapping[Table, Any], options: ReadingOptions, present: Sequence[str]
) -> dict[str, Result]:
    """`tables` have their Arrow tables, and `present` are the names of all that the network has."""
    columns = {name: typed for table, typed in tables.items() for name in table.sheet.names}
    numbered = {
        name: (typed, pa.array([row[0] for row in table.rows], pa.int64()))
        for table, typed in tables.items()
        for name in table.sheet.names
    }
    # `row` is there only for a query that names it, so that `SELECT *` gives the table's own columns.
    queries = [(name, sql, "row" in names_in(sql)) for name, sql in options.queries.items()]
    answers, ending = _ask((numbered, queries, MAX_QUERY_SECONDS, MAX_QUERY_BYTES, MAX_ROWS))
    results: dict[str, Result] = {}
    for (name, sql, _), (state, first, second) in zip(
        queries, [*answers, ("refused", ending, "")], strict=False
    ):
        if state == "result" and first.num_rows <= MAX_ROWS:
            results[name], columns[name] = Result(first, second), first
            continue
        kind = "rows" if state == "result" else first
        cause, remedy = _refusal(kind) or (
            _in_one_line(second),
            _what_there_is(sql, columns, [*present, *results]),
        )
        raise InputError(Problem(options.locate(("queries", name)), cause, remedy))
    return results


def _ask(request: tuple[Any, ...]) -> tuple[list[tuple[str, Any, Any]], str]:
    """The worker's answers, and the kind of refusal for a query that it left unanswered."""
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join(filter(None, sys.path)),
        "ARROW_DEFAULT_MEMORY_POOL": "system",  # the others reserve more than the limit allows
        "OPENBLAS_NUM_THREADS": "1",
    }
    try:
        done = subprocess.run(
            [sys.executable, "-P", str(_WORKER)],
            input=pickle.dumps(request),
            capture_output=True,
            timeout=MAX_QUERY_SECONDS,
            env=environment,
        )
    except subprocess.TimeoutExpired as expired:
        output, ending = expired.stdout or b"", "time"
    else:
        output, ending = done.stdout, "memory"  # the system ends a process that takes too much
        if done.returncode == 1 and b"Traceback" in done.stderr and b"MemoryError" not in done.stderr:
            reason = printable(done.stderr.decode(errors="replace").strip().splitlines()[-1])
            raise HubweaveError(f"The process that runs queries failed: {reason}")
    stream, answers = io.BytesIO(output), []
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            answers.append(pickle.load(stream))
    return answers, ending


def _refusal(kind: str) -> tuple[str, str] | None:
    if kind == "time":
        return f"the queries take more than {MAX_QUERY_SECONDS} s, which is the limit", _SMALLER
    if kind == "memory":
        return f"needs more than {MAX_QUERY_BYTES / 10**9:g} GB of memory, which is the limit", _SMALLER
    return _REFUSALS.get(kind)


def _in_one_line(message: str) -> str:
    """DuckDB's first sentence, without its class of error."""
    return printable(
        re.sub(r"^[\w ]+ Error: ", "", message).split("\n")[0].split(". You might")[0].rstrip("!:")[:300]
    )


def _what_there_is(sql: str, tables: Mapping[str, Any], present: Sequence[str]) -> str:
    named = [name for name in tables if folded(name) in names_in(sql, texts=True)]
    parts = [f"{quoted(name)} has {names(tables[name].column_names, 30)}." for name in named]
    for name in named:
        for header, column in zip(tables[name].column_names, tables[name].columns, strict=True):
            if (
                folded(header) in names_in(sql)
                and not is_label(header)
                and (odd := _text_among_numbers(column))
            ):
                parts.append(
                    f"{quoted(header)} is text, since it holds {quoted(odd)}; TRY_CAST reads its numbers."
                )
    parts.append(f"The tables are {names(dict.fromkeys(present), 12)}.")
    return " ".join(parts) + " A name with spaces needs double quotes."


def _text_among_numbers(column: Any) -> str | None:
    texts = column.drop_null().unique()[:10_000].to_pylist() if pa.types.is_string(column.type) else []
    odd = [text for text in texts if not parse_number(text)]
    return odd[0] if 0 < 2 * len(odd) <= len(texts) else None
