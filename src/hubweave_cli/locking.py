"""Locks a folder. The lock goes with the processes that hold it, however they end."""

import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from pathlib import Path
from types import ModuleType

from hubweave.errors import InputError, Problem

PATIENCE = 3  # seconds for a killed run's processes to be gone
LOCK_FILE = ".hubweave.lock"


def locked(folder: Path) -> AbstractContextManager[None]:
    try:
        import fcntl
    except ImportError:
        return _locked_by_sqlite(folder)
    return _locked_by_flock(folder, fcntl)


@contextmanager
def _locked_by_flock(folder: Path, fcntl: ModuleType) -> Iterator[None]:
    handle, deadline = os.open(folder, os.O_RDONLY), time.monotonic() + PATIENCE
    try:
        while True:
            try:
                fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            except BlockingIOError:
                if time.monotonic() > deadline:
                    raise _busy(folder) from None
                time.sleep(0.05)
            except OSError:  # a file system without locks
                break
        yield
    finally:
        os.close(handle)


@contextmanager
def _locked_by_sqlite(folder: Path) -> Iterator[None]:
    """For Windows. SQLite takes whichever lock the system has, so the same code can be tested elsewhere."""
    with closing(sqlite3.connect(folder / LOCK_FILE, timeout=PATIENCE, isolation_level=None)) as database:
        try:
            database.execute("PRAGMA journal_mode = OFF")
            database.execute("BEGIN EXCLUSIVE")
        except sqlite3.Error as error:
            if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:  # any other is a file system without locks
                raise _busy(folder) from None
        try:
            yield
        finally:
            database.close()
            with suppress(OSError):  # Windows refuses while another command waits for it
                (folder / LOCK_FILE).unlink()


def _busy(folder: Path) -> InputError:
    remedy = "Wait for it, or choose another --out."
    return InputError(Problem(str(folder), "another hubweave command is writing there", remedy))
