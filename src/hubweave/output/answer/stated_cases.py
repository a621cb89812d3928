"""A case as it was stated, in words."""

from collections.abc import Iterator
from typing import Any

from hubweave.model.cases import Case, Sweep
from hubweave.model.changes import Change
from hubweave.model.network import KINDS, lane_label
from hubweave.output.answer.wording import capitalised
from hubweave.text import counted, listing

MOST_CHANGES = 10


def case_text(case: Case) -> str:
    phrases = [phrase for change in case.changes for phrase in _phrases(change)]
    if len(phrases) > MOST_CHANGES:
        phrases[MOST_CHANGES:] = [f"and {len(phrases) - MOST_CHANGES:,} more"]
    return capitalised("; ".join([*phrases, *(_phrases(case.sweep) if case.sweep else ())])) + "."


def _phrases(change: Change | Sweep) -> Iterator[str]:
    for verb, joint in (("set", "to"), ("multiply", "by")):
        if (price := getattr(change, verb).get("carbon_price")) is not None:
            yield f"{verb} the carbon price {joint} {_value(price)}"
    if isinstance(change, Change) and change.add and change.add.products:
        yield f"add {counted(len(change.add.products), 'product')}"
    for kind in (*KINDS, "lanes"):
        if isinstance(change, Change) and change.add and (new := getattr(change.add, kind)):
            named = "" if kind == "lanes" else f" ({listing([node.id for node in new], most=6)})"
            yield f"add {counted(len(new), kind[:-1])}{named}"
        if (choice := getattr(change, kind)) is not None:
            whose = _chosen(kind, choice) + (
                f", for {listing(change.products, most=6)}," if change.products else ""
            )
            yield from (f"set `{field}` of {whose} to {_value(value)}" for field, value in change.set.items())
            yield from (
                f"multiply `{field}` of {whose} by {_value(by)}" for field, by in change.multiply.items()
            )


def _chosen(kind: str, choice: Any) -> str:
    if isinstance(choice, dict):
        return f"the {kind} with {listing([f'`{field}` {_value(value)}' for field, value in choice.items()])}"
    if choice == "all":
        return f"all {kind}"
    return listing([lane_label(name) if kind == "lanes" else name for name in choice], most=6)


def _value(value: Any) -> str:
    if isinstance(value, list | tuple):
        return listing([_value(each) for each in value], "or", most=20)
    if value is None or isinstance(value, bool):
        return str(value).lower()
    return f"{value:.12g}" if isinstance(value, float) else str(value)
