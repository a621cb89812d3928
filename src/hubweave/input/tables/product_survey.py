"""Whether tables give demand by product and, if so, which products there are. It goes before their roles."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from hubweave.input.files.sheets import Cell, Row, Sheet, text_of
from hubweave.input.tables.advice import offer
from hubweave.input.tables.cells import holds_figures
from hubweave.input.tables.product_list import is_product_list, read_product_list
from hubweave.input.tables.roles import role_by_name
from hubweave.input.tables.rows import TOTAL_LABEL, drop_other_rows, is_label
from hubweave.input.tables.subjects import MONTHS, is_history, period_named
from hubweave.input.tables.table import Findings, Range, Table, find_table
from hubweave.input.tables.vocabulary import PRODUCT_HEADERS, TYPE_HEADERS, is_code, key_of, meaning, words
from hubweave.model.products import Product
from hubweave.text import names

_HEAD = 200  # rows that are enough to find the header, and to see what a column holds
# Words that tell columns of demand apart by something other than product.
_NO_PRODUCT = re.compile(
    r"\b((fy ?)?(19|20)\d\d|[qhymwt] ?\d\d?|years?|quarters?|months?|weeks?|days?|period|annual|\w+ly"
    rf"|{MONTHS}"
    r"|spring|summer|autumn|fall|winter|low|med(ium)?|mid|high|base|best|worst|peak|min(imum)?|max(imum)?|mean"
    r"|avg|average|std|dev|sd|total|sum|all|actual|forecast|plan(ned)?|budget|current|future|last|next|old|new"
    r"|scenario|case|growth|share|pct|rank|cost|price|value|revenue|sales|population|weight|volume|orders?"
    r"|units?|pallets?|containers?|ton(ne)?s?|t|kg|lbs?|teu|m3)\b|^[\d ]*$"
)


def survey_products(sheets: Sequence[Sheet], findings: Findings) -> list[Sheet]:
    """Sets `findings.range` where demand is by product. The sheets, without that of the products if it is used."""
    options = findings.options
    heads = {sheet: find_table(replace(sheet, rows=sheet.rows[:_HEAD]), options) for sheet in sheets}
    for sheet in sheets:
        if unrolled := _unrolled(sheet, heads, findings) or _by_period(sheet, heads[sheet], findings):
            heads = {unrolled if one is sheet else one: head for one, head in heads.items()}
            heads[unrolled] = find_table(replace(unrolled, rows=unrolled.rows[:_HEAD]), options)
    lists = [sheet for sheet, head in heads.items() if is_product_list(head, findings)]
    trial = Findings(options)
    listed, header = read_product_list(find_table(lists[0], options), trial) if lists else ([], None)
    stated = [own["id"] for name, own in options.columns.items() if name == "products" and own.get("id")]
    stated += [own["product"] for own in options.columns.values() if own.get("product")]
    headers = {key_of(each) for each in (*stated, header) if each and not meaning(each, "hubs")}
    found = Range(
        {product.id: product for product in (*listed, *(options.products or ()))}, frozenset(headers)
    )
    others = {sheet: head for sheet, head in heads.items() if sheet not in lists[:1]}
    demands = [sheet for sheet, head in others.items() if _gives_demand(head, findings)]
    is_asked = bool(stated or options.products or options.only_products)
    demanded: list[str] = []
    for sheet in [sheet for sheet in demands if not is_history(sheet.name)] or demands:
        table = (
            find_table(sheet, options) if product_column(heads[sheet], found, findings) is not None else None
        )
        rest = [head for other, head in others.items() if other is not sheet]
        if table is None:
            demanded += _across(heads[sheet], found, findings)
        elif is_asked or _tells_rows_apart(table, rest, found, findings):
            demanded += _down(table, product_column(table, found, findings) or 0)
    if not demanded:
        for sheet in lists[:1] if lists and heads[lists[0]].setting(options.tables) else ():
            remedy = "Give the demand a column `product`, or a column for each product."
            findings.problem(sheet.place, "lists products, but no table gives demand by product", remedy)
            return list(others)
        return list(heads)
    found.is_listed = bool(found.products)
    for name in demanded if not found.is_listed else ():
        if found.find(name) is None:
            found.add(Product.model_construct(id=name))
    findings.range = found
    findings.notes += trial.notes
    findings.assumptions += trial.assumptions
    findings.aside += trial.aside
    findings.settled |= trial.settled
    findings.problems += trial.problems
    return list(others)


def _unrolled(sheet: Sheet, heads: dict[Sheet, Table], findings: Findings) -> Sheet | None:
    """Demand or supply with products down and nodes across, as a row for each filled cell."""
    headers, said = heads[sheet].headers, {"demand", "supply"}.intersection(words(sheet.name).split())
    if len(said) != 1 or not _has_products_down(heads[sheet]):
        return None
    field, kind = ("demand", "customers") if "demand" in said else ("supply", "suppliers")
    across = {
        i: header for i, header in enumerate(headers) if i and header and not TOTAL_LABEL.fullmatch(header)
    }
    others = (cells for other in heads if other is not sheet for _, cells in other.rows)
    if any(meaning(header, kind) for header in across.values()) or 2 * len(
        {text_of(cell) for cells in others for cell in cells[:3]}.intersection(across.values())
    ) <= len(across):
        return None
    rows: list[Row] = [
        (number, [node, cells[0], cells[index]])
        for number, cells in find_table(sheet, findings.options).rows
        for index, node in across.items()
        if cells[index] not in ("", "-") and not TOTAL_LABEL.fullmatch(text_of(cells[0]))
    ]
    findings.note(sheet.place, f"is read with products down and {kind} across.")
    return replace(sheet, rows=[(0, [kind[:-1], "product", field]), *rows])


def _has_products_down(head: Table) -> bool:
    """The first header says so; or there is none, and each row's label does, as `Product A`."""
    if head.headers[0]:
        return bool(PRODUCT_HEADERS.fullmatch(key_of(head.headers[0]).removesuffix("s")))
    labels = [words(text_of(cell)) for cell in head.cells(0) if not TOTAL_LABEL.fullmatch(text_of(cell))]
    return bool(labels) and all(PRODUCT_HEADERS.match(label) for label in labels)


def _by_period(sheet: Sheet, head: Table, findings: Findings) -> Sheet | None:
    """Where `add_up` has the demand and that stands in a column for each period, a row for each filled cell."""
    periods = [i for i, header in enumerate(head.headers) if period_named(header) and i not in head.waived]
    others = [index for index in range(len(head.headers)) if index not in periods]
    if "demand" not in findings.options.add_up or len(periods) < 2 or not _gives_demand(head, findings):
        return None
    if _names_demand(head, findings) or any(
        (found := meaning(head.headers[index], "customers")) and found.field == "demand" for index in others
    ):
        return None
    table = find_table(sheet, findings.options)
    drop_other_rows(table, findings)
    rows: list[Row] = [
        (number, [*(cells[index] for index in others), cells[period]])
        for number, cells in table.rows
        for period in periods
    ]
    findings.note(sheet.place, f"the demand is the sum of {names(head.headers[index] for index in periods)}.")
    top: list[Cell] = [*(head.headers[index] for index in others), "demand"]
    return replace(sheet, rows=[(0, top), *rows], is_typed=True)


def _names_demand(head: Table, findings: Findings) -> bool:
    """Whether a setting says where the demand comes from."""
    stated = findings.options.columns.get("customers", {}) | (head.setting(findings.options.columns) or {})
    return stated.get("demand", "demand") != "demand" or "demand" in findings.defaults("customers")


def product_column(table: Table, known: Range, findings: Findings) -> int | None:
    """Of several, such as a code and a name, the first."""
    own = findings.options.columns.get(table.holds, {}) | (table.setting(findings.options.columns) or {})
    if own.get("product", "") is None:
        return None
    keys = list(map(key_of, table.headers))
    named = [i for i, key in enumerate(keys) if key in known.headers]
    usual = [i for i, key in enumerate(keys) if PRODUCT_HEADERS.fullmatch(key) and i not in table.waived]
    return next(iter(named + usual), None)


def _gives_demand(head: Table, findings: Findings) -> bool:
    if stated := head.setting(findings.options.tables):
        return "customers" in stated or stated == "nodes"
    return role_by_name(head.sheet.name) == "customers" or any(
        "demand" in words(header).split() or _means_demand(header, head) for header in head.headers
    )


def _means_demand(header: str, head: Table) -> bool:
    """`Quantity` does, in a table that is about customers and no lanes, or that lists nodes of all kinds by product."""
    fields = {found.field for other in head.headers if (found := meaning(other, "lanes"))}
    found = meaning(header, "customers")
    return (
        found is not None and found.field == "demand" and (fields == {"customers"} or _lists_by_product(head))
    )


def _lists_by_product(head: Table) -> bool:
    """Whether it has a `type` column, and rows that differ in their product but not in their type and ID."""
    keys = list(enumerate(map(key_of, head.headers)))
    types = [index for index, key in keys if TYPE_HEADERS.fullmatch(key)]
    products = [index for index, key in keys if PRODUCT_HEADERS.fullmatch(key)]
    labels = [index for index, header in enumerate(head.headers) if is_label(header)]
    nodes = {tuple(cells[index] for index in labels) for _, cells in head.rows}
    pairs = {tuple(cells[index] for index in labels + products) for _, cells in head.rows}
    return bool(types) and len(nodes) < len(pairs)


def _tells_rows_apart(table: Table, others: Iterable[Table], known: Range, findings: Findings) -> bool:
    """With one product for each customer, and no other table that names any, the column only describes."""
    column = product_column(table, known, findings) or 0
    ids = [i for i, header in enumerate(table.headers) if i != column and meaning(header, "customers")]
    cells = list(table.cells(next(iter(ids), int(column == 0 and len(table.headers) > 1))))
    is_one_each = len(set(zip(cells, table.cells(column), strict=True))) == len(cells)
    if "demand" in findings.options.add_up and is_one_each:
        remedy = f"To keep them apart, set {offer(columns={'products': {'id': table.headers[column]}})}."
        findings.note(table.place, f"its products are added up, as `add_up` has the demand. {remedy}")
        return False
    elsewhere = any(
        role_by_name(other.sheet.name) and product_column(other, known, findings) is not None
        for other in others
        if not is_history(other.sheet.name)
    )
    return elsewhere or (len(_down(table, column)) > 1 and len(set(cells)) < len(cells))


def _down(table: Table, column: int) -> list[str]:
    texts = dict.fromkeys(map(text_of, dict.fromkeys(table.cells(column))))
    return [text for text in texts if key_of(text) not in ("", "all", "total", key_of(table.headers[column]))]


def _across(head: Table, known: Range, findings: Findings) -> list[str]:
    """The products that head columns of demand, alone or as in `Demand chilled`."""
    stated = findings.options.columns.get("customers", {}) | (head.setting(findings.options.columns) or {})
    if "demand" in stated or "demand" in findings.defaults("customers"):
        return []
    figures = [
        header
        for index, header in enumerate(head.headers)
        if index and index not in head.waived and holds_figures(head.cells(index), share=0.5)
    ]
    labels = {h: re.sub(r"(?i)(?<![^\W_])demand(?![^\W_])|[()\[\]]", " ", h).strip(" _-:.") for h in figures}
    if known.products:
        return [product for label in labels.values() if (product := known.find(label))]
    meant = {header: meaning(re.sub(r"[()\[\]]", " ", header), "customers") for header in figures}
    if any(found and found.field == "demand" for h, found in meant.items() if "total" not in words(h)):
        return []
    is_demand = "demand" in words(head.sheet.name).split()
    rivals = [
        labels[header]
        for header in figures
        if not meant[header] and not is_code(header) and (is_demand or "demand" in words(header).split())
    ]
    found = [label for label in rivals if not re.match("total|sum$", words(label))]
    if len(found) < 2 or any(_NO_PRODUCT.search(words(label)) for label in found):
        return []
    remedy = f"If they are not, name the one to use: {offer(columns={'customers': {'demand': 'HEADER'}})}."
    cause = f"{names(found)} are read as products"
    findings.guess_layout(replace(head, holds="customers"), f"{names(found, 3)} as products", cause, remedy)
    return found
