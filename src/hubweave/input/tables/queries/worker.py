"""The process in which a network's queries run. It is started as a script, and imports nothing of Hubweave.

It reads one pickled request, and writes a pickled answer for each query: ("result", an Arrow table, the names of
the tables read), or ("refused", a kind of refusal, DuckDB's words), which is the last.
"""

import faulthandler
import pickle
import sys
from contextlib import suppress
from typing import Any

SETTINGS: dict[str, Any] = {
    "enable_external_access": False,
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "python_enable_replacements": False,
    "temp_directory": "",  # nothing spills to disk
    "threads": 1,  # so that rows come in the same order, and sums to the same bits, on every machine
}


class _NoSelect(Exception):
    """The text is several statements, or one that is no query."""


class _NoPandas:
    """Arrow imports pandas wherever it is installed, which would double the time to start."""

    @staticmethod
    def find_spec(name: str, *_: Any) -> None:
        if name == "pandas":
            raise ModuleNotFoundError(name)


def main() -> None:
    sys.meta_path.insert(0, _NoPandas)
    import duckdb
    import pyarrow as pa

    tables, queries, seconds, memory, most_rows = pickle.load(sys.stdin.buffer)
    faulthandler.dump_traceback_later(seconds + 5, exit=True)  # in case the process that waits for it is gone
    try:
        for name, sql, wants_row in queries:
            with duckdb.connect(config=SETTINGS | {"memory_limit": f"{memory}B"}) as connection:
                connection.execute("SET enable_progress_bar = false; SET lock_configuration = true")
                _limit_memory(memory)
                result, read = _run(connection, _only_statement(sql), tables, wants_row, most_rows)
            _answer("result", result, read)
            tables[name] = (result, pa.array(range(1, result.num_rows + 1), pa.int64()))
    except (duckdb.OutOfMemoryException, MemoryError):
        _answer("refused", "memory", "")
    except duckdb.PermissionException:
        _answer("refused", "access", "")
    except _NoSelect:
        _answer("refused", "statement", "")
    except (duckdb.Error, pa.ArrowException, OSError) as error:
        _answer("refused", "memory" if "maximum total string size" in str(error) else "error", str(error))


def _limit_memory(memory: int) -> None:
    """DuckDB's own limit does not count all that it allocates, so the system enforces twice as much, if it can."""
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (2 * memory, 2 * memory))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def _only_statement(sql: str) -> str:
    """The query without its closing semicolon. A PIVOT is two statements to DuckDB, so semicolons are counted."""
    import duckdb

    data = sql.encode()
    tokens = [start for start, kind in duckdb.tokenize(sql) if kind != duckdb.token_type.comment]
    end = next((start for start in tokens if data[start : start + 1] == b";"), len(data))
    if any(start > end and data[start : start + 1] != b";" for start in tokens):
        raise _NoSelect
    return data[:end].decode()


def _run(
    connection: Any, sql: str, tables: dict[str, Any], wants_row: bool, most_rows: int
) -> tuple[Any, list[str]]:
    """A table is given to DuckDB only when it asks for it, which shows just which ones the query reads."""
    import duckdb

    statements = connection.extract_statements(sql)
    if not statements or statements[-1].type.name not in ("SELECT", "MULTI"):
        raise _NoSelect
    read: list[str] = []
    while True:
        try:
            return connection.sql(f"SELECT * FROM ({sql}\n)").limit(most_rows + 1).to_arrow_table(), read
        except duckdb.CatalogException as error:
            said = str(error).casefold()
            missing = [name for name in tables if f"name {name.casefold()} does not exist" in said]
            if not missing or missing[-1] in read:
                raise
        table, numbers = tables[missing[-1]]  # a result goes before the table that it replaces
        has_own = "row" in map(str.casefold, table.column_names)
        connection.register(
            missing[-1], table.append_column("row", numbers) if wants_row and not has_own else table
        )
        read.append(missing[-1])


def _answer(*answer: Any) -> None:
    sys.stdout.buffer.write(pickle.dumps(answer))
    sys.stdout.buffer.flush()


if __name__ == "__main__":
    main()
