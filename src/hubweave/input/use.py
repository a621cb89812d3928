"""A network together with an account of how its files were used."""

from dataclasses import dataclass

from hubweave.errors import InputError
from hubweave.model.network import Network


@dataclass(frozen=True)
class TableUse:
    """What was made of one table."""

    place: str
    holds: str
    rows: int
    used: tuple[tuple[str, str], ...]  # each header with the field it gave
    ignored: tuple[str, ...]


@dataclass(frozen=True)
class NetworkReading:
    network: Network
    notes: tuple[str, ...] = ()  # what was settled, and how
    tables: tuple[TableUse, ...] = ()


class TablesError(InputError):
    """Tables that give no network. How far they were understood often explains why."""

    notes: tuple[str, ...] = ()
    tables: tuple[TableUse, ...] = ()
