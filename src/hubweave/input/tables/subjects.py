"""What a table's name or a header says it is about, other than nodes and lanes."""

import re
from typing import Literal

from hubweave.input.tables.vocabulary import kinds_in, words

_HISTORY = r"histor\w*|order|shipment|invoice|actual|transaction"
_OTHER_SUBJECTS = re.compile(
    rf"\b({_HISTORY}|vehicle|truck|lorry|lorries|van|fleet|trailer|equipment|machine|asset|product|sku|item|material"
    r"|bom|employee|staff|driver|contact|calendar|currency|currencies|exchange|conversion)s?\b"
)
MONTHS = "jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sept?(ember)?|oct(ober)?|(nov|dec)(ember)?"
_PART_OF_A_YEAR = re.compile(
    rf"({MONTHS}|(q|h|m|w|p|quarter|month|week|period) ?\d\d?)( ?\d\d| ?\d{{4}})?|\d{{4}}( q?\d\d?){{1,2}}"
)


def is_foreign(name: str) -> bool:
    """Whether a table's name is about something else. The last noun decides: `Truck terminals` are hubs."""
    found = list(_OTHER_SUBJECTS.finditer(text := words(name)))
    return bool(found) and not kinds_in(text[found[-1].end() :])


def without_products(name: str) -> str:
    return re.sub(r"\b(product|sku|item|material)s?\b", " ", words(name))


def is_history(name: str) -> bool:
    return bool(re.search(rf"\b({_HISTORY})s?\b", words(name)))


def speaks_of_sizes(name: str) -> bool:
    return bool(re.search(r"\b(size|option|tier)s?\b", words(name)))


def is_period(header: str) -> bool:
    """Whether a column under this header says when each row is of."""
    return bool(re.search(r"\b(period|year|quarter|month|week|day|date)s?(name)?\b", words(header)))


def period_named(header: str) -> Literal["year", "part of a year"] | None:
    """What kind of period a header names, as `2031`, `Demand Jan` and `Q1` do."""
    text = re.sub(r"\b(demand|sales|volume|qty|quantity|forecast)\b", "", words(header)).strip()
    if re.fullmatch(r"(fy ?)?(19|20)\d\d|(y|year) ?\d\d?", text):
        return "year"
    return "part of a year" if _PART_OF_A_YEAR.fullmatch(text) else None
