"""Finds the nodes that a cell means."""

from collections.abc import Iterable
from functools import cached_property

from hubweave.input.tables.table import Findings, Record, Table
from hubweave.text import names


class Directory:
    """By ID, else by ID in another letter case, else by name."""

    def __init__(self, nodes: Iterable[Record]) -> None:
        self.by_id: dict[str, dict[str, Record]] = {}
        # As they are now.
        self._nodes = [(node.values["id"], node.values.get("name"), node) for node in nodes]
        for key, _, node in self._nodes:
            self.by_id.setdefault(key, {}).setdefault(node.table.holds, node)

    @cached_property
    def _by_folded_id(self) -> dict[str, list[Record]]:
        return _folded((key, node) for key, _, node in self._nodes)

    @cached_property
    def _by_name(self) -> dict[str, list[Record]]:
        return _folded((name, node) for _, name, node in self._nodes if name)

    def find(self, text: str) -> dict[str, Record]:
        """By kind. A looser match counts only where it is the only one of its kind."""
        if text in self.by_id:
            return self.by_id[text]
        return _by_kind(self._by_folded_id.get(text.casefold()) or self._by_name.get(text.casefold(), []))

    def called(self, name: str) -> dict[str, Record]:
        """As `find`, but by name first."""
        return (
            _by_kind(self._by_name[name.casefold()]) if name.casefold() in self._by_name else self.find(name)
        )


def _folded(pairs: Iterable[tuple[str, Record]]) -> dict[str, list[Record]]:
    found: dict[str, list[Record]] = {}
    for text, node in pairs:
        found.setdefault(text.casefold(), []).append(node)
    return found


def _by_kind(nodes: list[Record]) -> dict[str, Record]:
    by_kind = {node.table.holds: node for node in nodes}
    return by_kind if len(by_kind) == len(nodes) else {}


def note_loose_matches(table: Table, texts: Iterable[str], directory: Directory, findings: Findings) -> None:
    loose = [text for text in dict.fromkeys(texts) if text not in directory.by_id and directory.find(text)]
    if loose:
        findings.note(table.place, f"matched by name or in another letter case: {names(loose, most=4)}.")
