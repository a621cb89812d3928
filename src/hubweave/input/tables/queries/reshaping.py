"""Applies a network's `ranges` and `queries` to its sheets."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from hubweave.errors import InputError, Problem, refuse
from hubweave.input.fields import FIELDS
from hubweave.input.files.frames import require_bytes, sheet_of_frame
from hubweave.input.files.sheets import Sheet
from hubweave.input.grouping import grouped
from hubweave.input.options import ReadingOptions
from hubweave.input.tables.queries.ranges import cut, parse_range
from hubweave.input.tables.queries.sql import folded, names_in, takes_every_column
from hubweave.input.tables.rows import drop_margins
from hubweave.input.tables.table import Findings, Table, find_table, names_table, setting_for
from hubweave.text import names, quoted, suggestion


def is_source(name: str, options: ReadingOptions) -> bool:
    """Whether a range or a query may read the table of this name."""
    blocks = (parse_range(text, options.locate(("ranges", key))) for key, text in options.ranges.items())
    return any(names_table(block.table, name) for block in blocks) or any(
        folded(name) in names_in(sql, texts=True) for sql in options.queries.values()
    )


def reshaped(sheets: Sequence[Sheet], place: str, findings: Findings) -> list[Sheet]:
    """The sheets to be read. Those that only a range or a query reads are put aside in `findings`."""
    sheets = _with_ranges(sheets, findings)
    return _with_queries(sheets, place, findings) if findings.options.queries else sheets


def _with_ranges(sheets: Sequence[Sheet], findings: Findings) -> list[Sheet]:
    options, blocks = findings.options, []
    sources: dict[Sheet, Table] = {}
    for name, text in options.ranges.items():
        place = options.locate(("ranges", name))
        block = parse_range(text, place)
        found = [sheet for sheet in sheets if any(names_table(block.table, own) for own in sheet.names)]
        if not (sheet := _only(found, place)):
            known = [sheet.name for sheet in sheets]
            remedy = suggestion(block.table, known, f"The tables are {names(known, 12)}.")
            raise InputError(Problem(place, f"there is no table {quoted(block.table)}", remedy))
        blocks.append(cut(sheet, block, name))
        if len(blocks[-1].rows) < 2:
            cause = f"{quoted(text)} holds no rows under a header"
            raise InputError(Problem(place, cause, "Give the block from its header to its last row."))
        source = sources.get(sheet) or sources.setdefault(sheet, find_table(sheet, options))
        source.also_used |= {index: f"range {name}" for index in block.columns if index < len(source.headers)}
    return _replaced(sheets, sources.values(), blocks, findings)


def _with_queries(sheets: list[Sheet], place: str, findings: Findings) -> list[Sheet]:
    from hubweave.input.tables.queries.decoding import typed_tables
    from hubweave.input.tables.queries.running import run_queries

    options = findings.options
    used: dict[Table, set[int]] = {}
    for name, sql in options.queries.items():
        for called in sorted(names_in(sql, texts=True)):
            found = [sheet for sheet in sheets if called in map(folded, sheet.names)]
            if not (sheet := _only(found, options.locate(("queries", name)))):
                continue
            if not (table := next((each for each in used if each.sheet is sheet), None)):
                table = find_table(sheet, options, names_in("\n".join(options.queries.values())))
                drop_margins(table, findings)
            used.setdefault(table, set()).update(_columns_used(table, sql))
    refuse(grouped(findings.problems))
    typed = typed_tables(used, findings)
    refuse(grouped(findings.problems))
    results = run_queries(typed, options, [sheet.name for sheet in sheets])
    sources: dict[Table, None] = {}
    made: dict[str, Sheet] = {}
    for name, (result, read) in results.items():
        for source in read:
            if source in made and folded(source) not in FIELDS and not _is_kept(made[source], findings):
                findings.aside.append(_as_step(made.pop(source), name, options))
            for table in (each for each in used if source in each.sheet.names):
                table.also_used |= dict.fromkeys(_columns_used(table, options.queries[name]), f"query {name}")
                sources[table] = None
        where = f"{place}, query {quoted(name)}"
        require_bytes(result.nbytes, where)
        counters = frozenset(i for i, header in enumerate(result.column_names) if header == "row")
        made[name] = replace(sheet_of_frame(name, where, result), waived=counters)
    refuse(
        Problem(options.locate(("queries", name)), "gives no rows", "Check its conditions, or remove it.")
        for name, sheet in made.items()
        if len(sheet.rows) < 2
    )
    return _replaced(sheets, sources, list(made.values()), findings)


def _only(sheets: Sequence[Sheet], place: str) -> Sheet | None:
    if len(sheets) > 1:
        cause = f"{quoted(sheets[0].name)} could be {sheets[0].place} or {sheets[1].place}"
        raise InputError(Problem(place, cause, "Rename one of them."))
    return next(iter(sheets), None)


def _columns_used(table: Table, sql: str) -> list[int]:
    named, takes_all = names_in(sql, texts=True), takes_every_column(sql)
    return [index for index, label in enumerate(table.labels) if takes_all or folded(label) in named]


def _as_step(sheet: Sheet, reader: str, options: ReadingOptions) -> Table:
    """A result that only serves a later query. Its columns were chosen by name, so none is left unread by chance."""
    table = find_table(sheet, options)
    return replace(
        table, holds="source", also_used=dict.fromkeys(range(len(table.headers)), f"query {reader}")
    )


def _is_kept(sheet: Sheet, findings: Findings) -> bool:
    options = findings.options
    return bool(setting_for(sheet, options.tables) or setting_for(sheet, options.matrices))


def _replaced(
    sheets: Sequence[Sheet], sources: Iterable[Table], new: list[Sheet], findings: Findings
) -> list[Sheet]:
    """The new sheets take the place of those with their names, and of their sources unless a setting names those."""
    gone = {sheet for sheet in sheets if any(folded(other.name) == folded(sheet.name) for other in new)}
    for table in sources:
        if table.setting(findings.options.tables) != "ignore":
            findings.aside.append(replace(table, holds="source"))
        gone |= set() if _is_kept(table.sheet, findings) else {table.sheet}
    return [*(sheet for sheet in sheets if sheet not in gone), *new]
