"""What the text of a query shows before it runs."""

import re
import unicodedata

_TOKEN = re.compile(r"""--[^\n]*|/\*.*?\*/|'((?:[^']|'')*)'|"((?:[^"]|"")*)"|(\w+)""", re.DOTALL)
_EVERY_COLUMN = re.compile(
    r"(\bselect|\bdistinct|[,.])\s*\*|\bcolumns\s*\(|\bnatural\b|^\W*(from|table)\b(?!.*\bselect\b)|\b(un)?pivot\b",
    re.IGNORECASE | re.DOTALL,
)


def folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def names_in(sql: str, *, texts: bool = False) -> set[str]:
    """Every word and quoted name, folded. With `texts`, also what is in single quotes, as a table's name may be."""
    found = (
        name.replace('""', '"') or word or (text.replace("''", "'") if texts else "")
        for text, name, word in _TOKEN.findall(sql)
    )
    return set(map(folded, filter(None, found)))


def takes_every_column(sql: str) -> bool:
    """Whether it may use columns that it does not name, as `SELECT *` does."""
    return bool(_EVERY_COLUMN.search(sql))
