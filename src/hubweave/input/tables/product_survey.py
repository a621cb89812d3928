"""Whether tables give demand by product and, if so, which products there are. It goes before their roles."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from hubweave.input.files.sheets import Row, Sheet, text_of
from hubweave.input.tables.cells import holds_figures
from hubweave.input.tables.product_list import is_product_list, read_product_list
from hubweave.input.tables.roles import role_by_name
from hubweave.input.tables.rows import TOTAL_LABEL
from hubweave.input.tables.subjects import is_history
from hubweave.input.tables.table import Findings, Range, Table, find_table
from hubweave.input.tables.vocabulary import PRODUCT_HEADERS, is_code, key_of, meaning, words
from hubweave.model.products import Product
from hubweave.text import names, quoted

_HEAD = 200  # rows that are enough to find the header, and to see what a column holds
# Words that tell columns of demand apart by something other than product.
_NO_PRODUCT = re.compile(
    r"\b((fy ?)?(19|20)\d\d|[qhymwt] ?\d\d?|years?|quarters?|months?|weeks?|days?|period|annual|\w+ly"
    r"|jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sept?(ember)?|oct(ober)?|(nov|dec)(ember)?"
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
        if unrolled := _unrolled(sheet, heads, findings):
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
    findings.notes, findings.caveats = findings.notes + trial.notes, findings.caveats + trial.caveats
    findings.problems += trial.problems
    return list(others)


def _unrolled(sheet: Sheet, heads: dict[Sheet, Table], findings: Findings) -> Sheet | None:
    """Demand or supply with products down and nodes across, as a row for each filled cell."""
    headers, said = heads[sheet].headers, {"demand", "supply"}.intersection(words(sheet.name).split())
    if len(said) != 1 or not PRODUCT_HEADERS.fullmatch(key_of(headers[0]).removesuffix("s")):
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


def product_column(table: Table, known: Range, findings: Findings) -> int | None:
    """Of several, such as a code and a name, the first."""
    own = findings.options.columns.get(table.holds, {}) | (table.setting(findings.options.columns) or {})
    if own.get("product", "") is None:
        return None
    keys, waived = list(map(key_of, table.headers)), set(map(key_of, findings.options.ignore_columns))
    named = [i for i, key in enumerate(keys) if key in known.headers]
    usual = [i for i, key in enumerate(keys) if PRODUCT_HEADERS.fullmatch(key) and key not in waived]
    return next(iter(named + usual), None)


def _gives_demand(head: Table, findings: Findings) -> bool:
    if stated := head.setting(findings.options.tables):
        return "customers" in stated or stated == "nodes"
    return role_by_name(head.sheet.name) == "customers" or any(
        "demand" in words(header).split() or _means_demand(header, head) for header in head.headers
    )


def _means_demand(header: str, head: Table) -> bool:
    """`Quantity` does, in a table that is about customers and no lanes."""
    fields = {found.field for other in head.headers if (found := meaning(other, "lanes"))}
    found = meaning(header, "customers")
    return bool(found) and found is not None and found.field == "demand" and fields == {"customers"}


def _tells_rows_apart(table: Table, others: Iterable[Table], known: Range, findings: Findings) -> bool:
    """With one product for each customer, and no other table that names any, the column only describes."""
    column = product_column(table, known, findings) or 0
    ids = [i for i, header in enumerate(table.headers) if i != column and meaning(header, "customers")]
    cells = list(table.cells(next(iter(ids), int(column == 0 and len(table.headers) > 1))))
    is_one_each = len(set(zip(cells, table.cells(column), strict=True))) == len(cells)
    if "demand" in findings.options.add_up and is_one_each:
        remedy = f"To keep them apart, set `columns: {{products: {{id: {table.headers[column]}}}}}`."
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
    waived = set(map(key_of, findings.options.ignore_columns))
    figures = [
        header
        for index, header in enumerate(head.headers)
        if index and key_of(header) not in waived and holds_figures(head.cells(index), share=0.5)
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
    remedy = f"If they are not, name the one to use, as in `columns: {{customers: {{demand: {quoted(figures[-1])}}}}}`."
    findings.note(head.place, f"{names(found)} are read as products. {remedy}")
    return found
