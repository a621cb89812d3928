"""Finds the nodes that a cell means."""

from collections.abc import Iterable

from hubweave.input.tables.table import Findings, Record, Table
from hubweave.text import names


class Directory:
    """By ID, else by ID in another letter case, else by name."""

    def __init__(self, nodes: Iterable[Record]) -> None:
        self.by_id: dict[str, dict[str, Record]] = {}
        self._by_folded_id: dict[str, list[Record]] = {}
        self._by_name: dict[str, list[Record]] = {}
        for node in nodes:
            self.by_id.setdefault(node.values["id"], {}).setdefault(node.table.holds, node)
            self._by_folded_id.setdefault(node.values["id"].casefold(), []).append(node)
            if "name" in node.values:
                self._by_name.setdefault(node.values["name"].casefold(), []).append(node)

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


def _by_kind(nodes: list[Record]) -> dict[str, Record]:
    by_kind = {node.table.holds: node for node in nodes}
    return by_kind if len(by_kind) == len(nodes) else {}


def note_loose_matches(table: Table, texts: Iterable[str], directory: Directory, findings: Findings) -> None:
    loose = [text for text in dict.fromkeys(texts) if text not in directory.by_id and directory.find(text)]
    if loose:
        findings.note(table.place, f"matched by name or in another letter case: {names(loose, most=4)}.")
