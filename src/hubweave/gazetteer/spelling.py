"""Names reduced to keys, so that the usual ways of writing one name compare equal."""

import re
import unicodedata
from collections.abc import Sequence

_PLAIN = {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "þ": "th", "æ": "ae", "œ": "oe", "ı": "i", "ħ": "h"}
_SHORT = {"saint": "st", "sankt": "st", "sainte": "ste", "fort": "ft", "mount": "mt"}
_SHORTENED = re.compile(rf"\b(?:{'|'.join(_SHORT)})\b")
_NO_LETTER = re.compile(r"[^\w\n]+")


def keys(names: Sequence[str]) -> list[str]:
    """Without letter case, accents, spaces and punctuation. All are done as one text, which is far quicker."""
    text = unicodedata.normalize("NFKD", "\n".join(names)).casefold()
    for letter, plain in _PLAIN.items():
        text = text.replace(letter, plain)
    return _NO_LETTER.sub("", _SHORTENED.sub(lambda word: _SHORT[word[0]], text)).split("\n")


def key(name: str) -> str:
    return keys([name.replace("\n", " ")])[0]
