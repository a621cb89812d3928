"""JSON and YAML files as plain data that can say where each value stands."""

import json
import unicodedata
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from hubweave.errors import InputError, Problem
from hubweave.input.files.decoding import read_text
from hubweave.input.files.yaml_data import parse_yaml
from hubweave.limits import MAX_FILE_BYTES
from hubweave.model.places import KeyPath, within
from hubweave.text import quoted

YAML_ENDINGS = (".yaml", ".yml")
DOCUMENT_ENDINGS = (".json", *YAML_ENDINGS)
MAX_YAML_BYTES = 10_000_000
_LONGEST_JSON_WITH_LINES = 2_000_000


@dataclass(frozen=True)
class Document:
    path: Path
    text: str
    data: dict[str, Any]

    def locate(self, keys: KeyPath) -> str:
        known = (keys[:length] for length in range(len(keys), 0, -1) if keys[:length] in self._lines)
        nearest = next(known, None)
        return within(f"{self.path}, line {self._lines[nearest]}" if nearest else str(self.path))(keys)

    @cached_property
    def _lines(self) -> dict[KeyPath, int]:
        """Found only when there is something to report. JSON is YAML, so one parser finds the lines of both."""
        lines: dict[KeyPath, int] = {}
        is_yaml = self.path.suffix.lower() in YAML_ENDINGS
        if is_yaml or len(self.text) <= _LONGEST_JSON_WITH_LINES:
            try:
                parse_yaml(self.text if is_yaml else self.text.replace("\t", " "), str(self.path), lines)
            except InputError:
                return {}
        return lines


def read_document(path: Path, notes: list[str], encoding: str | None = None) -> Document:
    is_yaml = path.suffix.lower() in YAML_ENDINGS
    text = read_text(path, notes, encoding, MAX_YAML_BYTES if is_yaml else MAX_FILE_BYTES)
    text = unicodedata.normalize("NFC", text)  # as in tables, so that names that look alike match
    parse = parse_yaml if is_yaml else _parse_json
    data = parse(text, str(path)) if text.strip() else None
    if not isinstance(data, dict):
        cause = "is empty" if data is None else "does not hold keys with values"
        remedy = (
            "A network has `hubs` and `customers`, and a campaign has `networks`; see `hubweave example`."
        )
        raise InputError(Problem(str(path), cause, remedy))
    return Document(path, text, data)


def _parse_json(text: str, place: str) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        mapping = dict(pairs)
        if len(mapping) < len(pairs):
            seen: set[str] = set()
            for key, _ in pairs:
                if key in seen:
                    owner = f" for {quoted(str(mapping['id']))}" if "id" in mapping else ""
                    raise InputError(
                        Problem(place, f"the key {quoted(key)} is given twice{owner}", "Keep one.")
                    )
                seen.add(key)
        return mapping

    try:
        return json.loads(text, object_pairs_hook=without_repeats)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        rest = text[error.pos : error.pos + 30].split("\n")[0]
        cause = (
            f"broken JSON at {quoted(rest) if rest else 'the end'}: {error.msg.removesuffix(' at').lower()}"
        )
        remedy = "Look for a missing or extra comma, quote or bracket here or just before."
        raise InputError(
            Problem(f"{place}, line {error.lineno}, column {error.colno}", cause, remedy)
        ) from None
    except (RecursionError, ValueError):
        cause = "is nested too deeply or holds a number of thousands of digits"
        raise InputError(Problem(place, cause, "Check that this is the right file.")) from None
