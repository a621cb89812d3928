"""A first look at a table: what it would give in the role that its name and headers suggest."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from hubweave.input.files.sheets import text_of
from hubweave.input.tables.columns import likely_amount, match_columns
from hubweave.input.tables.roles import role_by_name
from hubweave.input.tables.subjects import is_foreign, without_products
from hubweave.input.tables.table import Findings, Table
from hubweave.input.tables.vocabulary import AXES, kind_called, kinds_in, meaning
from hubweave.model.network import KINDS

SITES = KINDS[:2]


class TableProfile:
    def __init__(self, table: Table, findings: Findings) -> None:
        self.table, self.role, name = table, table.holds, table.sheet.name
        self.trial = replace(table, holds=table.holds or "hubs", columns=dict(table.columns))
        self.trial.end_kinds, self.trial.also_used = {}, {}
        match_columns(self.trial, Findings(findings.options))
        self.columns = self.trial.columns | likely_amount(self.trial, findings)
        self.figures = self.columns.keys() - {"id", "name", "type"}
        if table.product_column is not None and not self.figures:
            self.figures = {"products"}
        self.is_stated = bool(
            table.setting(findings.options.tables) or table.setting(findings.options.matrices)
        )
        self.is_sure = self.is_stated or table.is_part or kind_called(name) == table.holds
        by_product = table.product_column is not None or bool(self.trial.first_products)
        self.is_foreign = is_foreign(without_products(name) if by_product else name) and not self.is_sure
        self.is_placed = not AXES.isdisjoint(self.columns)
        self.is_matrix = False
        self._texts: dict[int, set[str]] = {}

    def texts(self, column: int) -> set[str]:
        if column not in self._texts:
            self._texts[column] = {text_of(cell).casefold() for cell in set(self.table.cells(column))} - {""}
        return self._texts[column]

    @cached_property
    def keys(self) -> set[str]:
        """The IDs and names of its rows."""
        return set().union(*(self.texts(self.columns[key]) for key in ("id", "name") if key in self.columns))

    @cached_property
    def has_id_header(self) -> bool:
        """If not, its IDs are a guess."""
        return "id" in self.columns and bool(
            meaning(self.table.headers[self.columns["id"]], self.trial.holds)
        )

    @cached_property
    def has_unique_ids(self) -> bool:
        """For each product, where it has a column of those."""
        if "id" in self.columns and (column := self.table.product_column) is not None:
            pairs = zip(self.table.cells(self.columns["id"]), self.table.cells(column), strict=True)
            return len(set(pairs)) == len(self.table.rows)
        return "id" in self.columns and len(self.texts(self.columns["id"])) == len(self.table.rows)

    @cached_property
    def names_its_kind(self) -> bool:
        """By its own name or its IDs' header, or by giving a demand or a supply."""
        if self.role not in KINDS:
            return False
        header = self.table.headers[self.columns["id"]] if "id" in self.columns else ""
        return (
            self.is_sure
            or role_by_name(self.table.sheet.name) == self.role
            or self.role in kinds_in(header)
            or (self.role != "hubs" and bool(self.figures & {"demand", "supply"}))
        )

    @cached_property
    def lane_fields(self) -> set[str]:
        return {found.field for header in self.table.headers if (found := meaning(header, "lanes"))}


def holding(
    profiles: Sequence[TableProfile], *kinds: str, but: TableProfile | None = None
) -> list[TableProfile]:
    return [each for each in profiles if each.table.holds in kinds and each is not but]


def known_nodes(profiles: Sequence[TableProfile], but: TableProfile) -> dict[str, set[str]]:
    """The IDs and names of each kind, in the other tables."""
    return {kind: set().union(*(each.keys for each in holding(profiles, kind, but=but))) for kind in KINDS}
