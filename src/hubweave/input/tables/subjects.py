"""What a table's name says it is about, other than nodes and lanes."""

import re

from hubweave.input.tables.vocabulary import kinds_in, words

_HISTORY = r"histor\w*|order|shipment|invoice|actual|transaction"
_OTHER_SUBJECTS = re.compile(
    rf"\b({_HISTORY}|vehicle|truck|lorry|lorries|van|fleet|trailer|equipment|machine|asset|product|sku|item|material"
    r"|bom|employee|staff|driver|contact|calendar|currency|currencies|exchange|conversion)s?\b"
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
