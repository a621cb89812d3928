"""A file's bytes, and the text that they stand for."""

import codecs
import os
import re
from pathlib import Path

from hubweave.errors import InputError, Problem
from hubweave.limits import MAX_FILE_BYTES
from hubweave.text import quoted, suggestion

AnyPath = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What other code pages look like when read as Windows-1252: symbols inside words, and runs of accents.
_NOT_WESTERN = re.compile("[¡-ÿ]{4}|[A-Za-zÀ-ÿ][¡¢£¤¥¦§¨©ª«¬¯±³¶¸¹¼½¾¿ƒ†‡ˆ‰˜×÷][A-Za-zÀ-ÿ]|Ã[¡-¿Ÿœ–„]|£ó|�")
_SAMPLE = 200_000


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            too_large = path.stat().st_size > limit
            data = b"" if too_large else file.read(limit + 1)
    except FileNotFoundError:
        raise InputError(missing_file(path)) from None
    except (OSError, ValueError) as error:
        cause = f"cannot be read ({getattr(error, 'strerror', None) or error})"
        raise InputError(Problem(str(path), cause, "Check the path and its permissions.")) from None
    if too_large or len(data) > limit:
        cause = f"is larger than {limit // 10**6} MB, the limit for this kind of file"
        raise InputError(Problem(str(path), cause, "Leave out what the network does not need."))
    return data


def holds_workbook(path: Path) -> bool:
    """By its first bytes: exports are often text called .xls, and renamed files workbooks called .csv."""
    try:
        with path.open("rb") as file:
            return file.read(4) in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
    except OSError:
        return False  # reading it says why


def missing_file(path: Path) -> Problem:
    try:
        neighbours = [other.name for other in path.parent.iterdir()]
    except OSError:
        neighbours = []
    remedy = suggestion(path.name, neighbours, "Check the path.")
    return Problem(str(path), "there is no such file or folder", remedy)


def read_text(path: Path, notes: list[str], encoding: str | None = None, limit: int = MAX_FILE_BYTES) -> str:
    """The text, with every line end as a newline. `encoding` serves for files that are not Unicode."""
    data = read_bytes(path, limit)
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    try:
        text = data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        if marked:
            cause = f"starts as {marked.upper()} but is damaged at byte {error.start:,}"
            raise InputError(Problem(str(path), cause, "Save it again as UTF-8.")) from None
        if not encoding:
            _refuse_mixture(data, error.start, path)
        text = _decode_as(data, encoding, path) if encoding else _decode_western(data, path, notes)
    if "\0" in text.rstrip("\0"):
        raise InputError(Problem(str(path), "is not a text file", "Save it as CSV, .xlsx, JSON or YAML."))
    return text.lstrip("\ufeff").rstrip("\0\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) else None


def _refuse_mixture(data: bytes, first_fault: int, path: Path) -> None:
    """Where UTF-8 letters outnumber the faults, no code page would help."""
    text = data[: first_fault + _SAMPLE].decode(errors="replace")
    faults = text.count("\ufffd")
    if b"\0" not in data and len(re.findall(r"[^\x00-\x7f]", text)) > 2 * faults:
        at = text.index("\ufffd")
        line = text.count("\n", 0, at) + 1
        cause = f"the file is UTF-8, but {_word_at(text, at)} is in another encoding"
        raise InputError(Problem(f"{path}, line {line}", cause, "Type it again, and save the file as UTF-8."))


def _decode_as(data: bytes, encoding: str, path: Path) -> str:
    try:
        return data.decode(encoding)
    except (LookupError, ValueError):
        cause = f"cannot be read with the encoding {quoted(encoding)}"
        remedy = "Set `encoding` to its code page, such as cp1250, or save it as UTF-8."
        raise InputError(Problem(str(path), cause, remedy)) from None


def _decode_western(data: bytes, path: Path, notes: list[str]) -> str:
    text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        return text
    if odd := _NOT_WESTERN.search(text):
        from charset_normalizer import from_bytes

        likely = from_bytes(data[:_SAMPLE]).best()
        line = text.count("\n", 0, odd.start()) + 1
        cause = f"the file is not UTF-8, and as Windows-1252 it reads {_word_at(text, odd.start())}"
        remedy = (
            "Save it as UTF-8, or name its code page in the campaign file, as in "
            f"`encoding: {likely.encoding if likely else 'cp1250'}`."
        )
        raise InputError(Problem(f"{path}, line {line}", cause, remedy))
    first = re.search(r"[^\x00-\x7f]", text)
    notes.append(
        f"{path}: not UTF-8, so read as Windows-1252, which gives {_word_at(text, first.start() if first else 0)}. "
        "If that is wrong, set `encoding`."
    )
    return text


def _word_at(text: str, at: int) -> str:
    breaks = r'[\s,;"|]'
    return quoted(re.split(breaks, text[max(at - 20, 0) : at])[-1] + re.split(breaks, text[at : at + 20])[0])
