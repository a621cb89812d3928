"""Pydantic's findings as problems in plain words: one for each wrong value, however many forms it may take."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from hubweave.errors import InputError, Problem
from hubweave.model.places import KeyPath, Locate, within
from hubweave.text import figure, listing, near_match, printable, quoted, suggestion

Model = TypeVar("Model", bound=BaseModel)
MOST_EXPLAINED = 2_000

_KINDS = {
    "int": "a whole number",
    "float": "a number",
    "finite": "a finite number",
    "string": "text",
    "bool": "true or false",
    "tuple": "a list",
    "list": "a list",
    "dict": "keys with values",
    "model": "keys with values",
}
_BOUNDS = {"ge": "at least", "gt": "above", "le": "at most", "lt": "below"}


@dataclass(frozen=True)
class Finding:
    keys: KeyPath
    cause: str
    remedy: str

    def at(self, locate: Locate) -> Problem:
        return Problem(locate(self.keys), self.cause, self.remedy)


def validated(model: type[Model], data: Any, place: str | Locate) -> Model:
    """The data as a model, or an InputError with everything that is wrong with it."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        locate = within(place) if isinstance(place, str) else place
        raise InputError(*(finding.at(locate) for finding in findings(model, error))) from None


def findings(model: type[BaseModel], error: ValidationError) -> list[Finding]:
    grouped: dict[KeyPath, list[ErrorDetails]] = {}
    allowed: dict[KeyPath, list[str]] = {}
    for detail in error.errors(include_url=False)[:MOST_EXPLAINED]:
        keys, siblings = _follow(model, detail)
        grouped.setdefault(keys, []).append(detail)
        allowed[keys] = siblings
    # A fault inside a value shows which of its forms was meant; a misspelt key explains the missing one.
    explained = {keys[:length] for keys in grouped for length in range(len(keys))}
    for keys, details in grouped.items():
        meant = details[0]["type"] == "extra_forbidden" and near_match(str(keys[-1]), allowed[keys])
        if meant and grouped.get((*keys[:-1], meant), details)[0]["type"] == "missing":
            explained.add((*keys[:-1], meant))
    return [
        Finding(keys, *_explain(keys, details, allowed[keys]))
        for keys, details in grouped.items()
        if keys not in explained
    ]


def _follow(model: type[BaseModel], detail: ErrorDetails) -> tuple[KeyPath, list[str]]:
    """The keys to the value, without the labels of a union's members, and the keys allowed beside the last."""
    annotation: Any = model
    keys: list[str | int] = []
    fields: dict[str, Any] = {}
    is_labelled = False
    for position, part in enumerate(detail["loc"], 1):
        parts = list(_parts(annotation))
        if not is_labelled and _is_number_or_map(annotation):
            is_labelled = True
            continue
        models = [kind for kind in parts if isinstance(kind, type) and issubclass(kind, BaseModel)]
        fields = {f.alias or name: f.annotation for kind in models for name, f in kind.model_fields.items()}
        mapping = next((kind for kind in parts if getattr(kind, "__origin__", None) is dict), None)
        if isinstance(part, int) or (detail["type"] == "extra_forbidden" and position == len(detail["loc"])):
            keys.append(part)
        elif part in fields or (mapping and part != "[key]"):
            keys.append(part)
            annotation = get_args(mapping)[1] if mapping else fields[part]
    return tuple(keys), list(fields)


def _is_number_or_map(annotation: Any) -> bool:
    members = [getattr(kind, "__origin__", None) for kind in get_args(annotation)]
    return float in members and dict in members


def _parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    for argument in get_args(annotation):
        yield from _parts(argument)


def _explain(keys: KeyPath, details: list[ErrorDetails], allowed: list[str]) -> tuple[str, str]:
    value, kinds = details[0]["input"], {detail["type"]: detail for detail in details}
    if "extra_forbidden" in kinds:
        key = str(keys[-1])
        if ":" in key:
            return f"unknown key {quoted(key)}", "Put a space after the colon."
        return f"unknown key {quoted(key)}", suggestion(
            key, allowed, f"The keys here are {listing(allowed, most=20)}."
        )
    if "missing" in kinds:
        return "is missing" if isinstance(keys[-1], int) else f"`{keys[-1]}` is missing", "Add it."
    if "value_error" in kinds:
        return printable(kinds["value_error"]["msg"].removeprefix("Value error, ")), "Change it to fit."
    if not isinstance(value, dict) and any(kind.startswith("float") for kind in kinds):
        # Few figures are by product.
        details = [detail for detail in details if detail["type"] != "dict_type"]
    for detail in details:
        if found := _out_of_range(keys, detail):
            return found
    expected = dict.fromkeys(option for detail in details for option in _expected(detail))
    remedy = f"Give {listing(list(expected), 'or')}."
    if isinstance(value, str):
        remedy = suggestion(value, [word.strip("'") for word in expected if word.startswith("'")], remedy)
    elif list(expected) == ["text"] and isinstance(value, int | float):
        remedy = "Put it in quotes."
    if list(expected) == ["a number"] and isinstance(value, str):
        return (
            f"{_shown(value)} is not a number",
            "Write it like 1250.5, with no unit or thousands separator.",
        )
    return f"{_shown(value)} is not allowed here", remedy


def _out_of_range(keys: KeyPath, detail: ErrorDetails) -> tuple[str, str] | None:
    context, value = detail.get("ctx", {}), detail["input"]
    for bound, words in _BOUNDS.items():
        if bound in context:
            fault = (
                "too large" if bound[0] == "l" else "negative" if str(value).startswith("-") else "too small"
            )
            if keys[-1:] == ("lat",):
                return (
                    f"{_shown(value)} is no latitude",
                    "Give -90 to 90; are latitude and longitude swapped?",
                )
            return f"{_shown(value)} is {fault}", f"It must be {words} {figure(context[bound])}."
    unit = "characters" if isinstance(value, str) else "entries"
    if "max_length" in context:
        return f"has too many {unit}", f"The limit is {context['max_length']:,}."
    return ("is empty", "Fill it in.") if "min_length" in context else None


def _expected(detail: ErrorDetails) -> list[str]:
    if detail["type"] == "literal_error":
        return str(detail.get("ctx", {})["expected"]).replace(" or ", ", ").split(", ")
    if detail["type"] == "model_type" and detail.get("ctx", {}).get("class_name") == "Distribution":
        return ["a number", "a distribution such as {uniform: {low: 0, high: 1}}"]
    return [_KINDS.get(detail["type"].split("_")[0], "another value")]


def _shown(value: Any) -> str:
    if isinstance(value, str):
        return quoted(value)
    if value is None or isinstance(value, bool):
        return "an empty value" if value is None else str(value).lower()
    if isinstance(value, int | float):
        return "the number" if isinstance(value, int) and abs(value) > 1e30 else figure(value)
    return "a list" if isinstance(value, list | tuple) else "a mapping" if isinstance(value, dict) else "this"
