"""Changes single values in a campaign file, and leaves its comments and layout as they are."""

import io
from collections.abc import Sequence
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, JsonValue, StrictBool, StrictInt
from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap, CommentedSeq
from ruamel.yaml.error import YAMLError

from hubweave.errors import InputError, Problem
from hubweave.input.files.yaml_data import parse_yaml
from hubweave_services.gateway.studies import CAMPAIGN


class Edit(BaseModel):
    """Sets or removes the value that the keys lead to. The index just past a list's end adds to the list."""

    model_config = ConfigDict(extra="forbid")

    keys: list[str | StrictInt] = Field(min_length=1, max_length=12)
    value: JsonValue = None
    remove: StrictBool = False


def settings_in(text: str) -> dict[str, Any]:
    """The file's data, with `networks` in its long form, which is the one that edits refer to."""
    if not isinstance(data := parse_yaml(text, CAMPAIGN), dict):
        raise InputError(Problem(CAMPAIGN, "does not hold keys with values", "Start it with `networks:`."))
    _spell_out_networks(data)
    return data


def edited(text: str, edits: Sequence[Edit]) -> str:
    """The library's own parser has the last word: the new text must read as the old data with just these edits."""
    expected, editor, new = settings_in(text), YAML(), io.StringIO()
    editor.preserve_quotes, editor.width = True, 10_000
    editor.indent(mapping=2, sequence=4, offset=2)
    try:
        document = editor.load(text)
        _spell_out_networks(document)
        for edit in edits:
            _apply(expected, edit, edit.value)
            _apply(document, edit, _in_one_line(edit.value))
        editor.dump(document, new)
        if settings_in(new.getvalue()) == expected:
            return new.getvalue()
    except (YAMLError, LookupError, TypeError, ValueError, AttributeError, RecursionError):
        pass  # reported below
    cause = "that change does not fit the file as it is written"
    raise InputError(Problem(CAMPAIGN, cause, "Make it in the file's text, under Questions."))


def _spell_out_networks(data: dict[str, Any]) -> None:
    if not isinstance(data.get("networks", []), list):
        data["networks"] = [data["networks"]]
    for index, entry in enumerate(data.get("networks", [])):
        if isinstance(entry, str):
            data["networks"][index] = {"path": entry}


def _apply(holder: Any, edit: Edit, value: Any) -> None:
    key, *rest = edit.keys
    if isinstance(holder, dict):
        key = next((own for own in holder if str(own) == key), key)  # ruamel reads the key 2030 as a number
    is_there = key in (holder if isinstance(holder, dict) else range(len(holder)))
    if edit.remove and not is_there:
        return
    if not is_there and isinstance(holder, list):
        holder.append(None)
    if rest:
        if not is_there or holder[key] is None or holder[key] is True:
            holder[key] = [] if isinstance(rest[0], int) else {}
        _apply(holder[key], edit.model_copy(update={"keys": rest}), value)
    elif edit.remove:
        del holder[key]
    else:
        holder[key] = value


def _in_one_line(value: Any) -> Any:
    if not isinstance(value, dict | list):
        return value
    short = CommentedMap(value) if isinstance(value, dict) else CommentedSeq(value)
    short.fa.set_flow_style()
    return short
