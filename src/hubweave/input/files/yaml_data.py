"""YAML as plain data, built from the parser's events.

PyYAML's own loader would read the ID `007` as 7 and `NO` as false, keep only the last of two equal keys, and let
a few lines of aliases stand for billions of values.
"""

import re
from typing import Any

import yaml

from hubweave.errors import InputError, Problem
from hubweave.model.places import KeyPath
from hubweave.text import quoted

MAX_DEPTH = 30
MAX_ALIASED_VALUES = 100_000

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NAME_KEYS = {"id", "name", "from", "to", "hub", "supplier", "customer", "lane", "at", "against", "path"}
_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,30}")
_FRACTION = re.compile(r"[-+]?(([0-9]+\.[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?|[0-9]+[eE][-+]?[0-9]+)")
_WORDS = {"true": True, "false": False, ".inf": float("inf"), "-.inf": -float("inf"), ".nan": float("nan")}


def parse_yaml(text: str, place: str, lines: dict[KeyPath, int] | None = None) -> Any:
    """The document's data. `lines`, if given, is filled with the line of every value."""
    try:
        return _Builder(text, place, lines).document()
    except yaml.MarkedYAMLError as error:
        mark, start = error.problem_mark, error.context_mark
        context = f" ({error.context} from line {start.line + 1})" if error.context and start else ""
        where = f"{place}, line {mark.line + 1}" if mark else place
        remedy = "Check the indentation (spaces, not tabs), brackets and quotes."
        if "\xa0" in text:
            line = text.count("\n", 0, text.index("\xa0")) + 1
            remedy += f" Line {line} has a no-break space, which YAML does not take for a space."
        raise InputError(Problem(where, f"broken YAML: {error.problem}{context}", remedy)) from None
    except yaml.YAMLError:
        cause = "broken YAML: it holds control characters"
        raise InputError(Problem(place, cause, "Save it as plain text.")) from None


class _Builder:
    def __init__(self, text: str, place: str, lines: dict[KeyPath, int] | None) -> None:
        self._events = yaml.parse(text, Loader=_LOADER)
        self._place, self._lines = place, lines
        self._anchors: dict[str, tuple[Any, int]] = {}  # each with the number of values it stands for
        self._values = self._aliased = 0

    def document(self) -> Any:
        data = None
        for event in self._events:
            if isinstance(event, yaml.NodeEvent):
                value = self._value(event, ())
                if data is not None and value is not None:
                    raise self._error(event, "a second document starts here", "Keep one in a file.")
                data = data if value is None else value
        return data

    def _value(self, event: Any, keys: KeyPath) -> Any:
        if len(keys) > MAX_DEPTH:
            raise self._error(event, f"nested more than {MAX_DEPTH} deep, which is the limit", "Flatten it.")
        if self._lines is not None:
            self._lines.setdefault(keys, event.start_mark.line + 1)
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event)
        if event.tag and not event.tag.endswith((":str", ":map", ":seq")):
            raise self._error(event, f"the tag {quoted(event.tag)} is not supported", "Remove it.")
        before, value = self._values, None
        self._values += 1
        if isinstance(event, yaml.ScalarEvent):
            value = event.value if event.style or event.tag else _plain(event.value, keys)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = []
            while not isinstance(item := next(self._events), yaml.SequenceEndEvent):
                value.append(self._value(item, (*keys, len(value))))
        else:
            value = self._mapping(keys)
        if event.anchor:
            self._anchors[event.anchor] = value, self._values - before
        return value

    def _mapping(self, keys: KeyPath) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        while not isinstance(key := next(self._events), yaml.MappingEndEvent):
            if not isinstance(key, yaml.ScalarEvent):
                raise self._error(key, "a key must be a plain word", "Check the brackets and colons.")
            if key.value in mapping:
                raise self._error(key, f"the key {quoted(key.value)} is given twice", "Keep one.")
            if self._lines is not None and key.start_mark:
                self._lines[*keys, key.value] = key.start_mark.line + 1
            mapping[key.value] = self._value(next(self._events), (*keys, key.value))
        merged = mapping.pop("<<", [])
        for other in merged if isinstance(merged, list) else [merged]:
            if not isinstance(other, dict):
                raise self._error(key, "`<<` merges keys with values only", "Point it at a mapping.")
            mapping = other | mapping
        return mapping

    def _alias(self, event: Any) -> Any:
        if event.anchor not in self._anchors:
            cause = f"the alias {quoted('*' + event.anchor)} refers to nothing above it"
            raise self._error(event, cause, "Define it first, or put the text in quotes.")
        value, size = self._anchors[event.anchor]
        self._values += size
        self._aliased += size
        if self._aliased > MAX_ALIASED_VALUES:
            cause = f"aliases stand for more than {MAX_ALIASED_VALUES:,} values, which is the limit"
            raise self._error(event, cause, "Use fewer aliases.")
        return value

    def _error(self, event: Any, cause: str, remedy: str) -> InputError:
        return InputError(Problem(f"{self._place}, line {event.start_mark.line + 1}", cause, remedy))


def _plain(text: str, keys: KeyPath) -> Any:
    if text in ("", "~", "null", "Null", "NULL"):
        return None
    if next((key for key in reversed(keys) if isinstance(key, str)), None) in _NAME_KEYS:
        return text
    if _WHOLE.fullmatch(text):
        return int(text)
    return float(text) if _FRACTION.fullmatch(text) else _WORDS.get(text.lower(), text)
