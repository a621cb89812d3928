"""The elements of a network that a change names."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from hubweave.errors import InputError, Problem, refuse
from hubweave.input.fields import ATTRIBUTES
from hubweave.input.ruled_lanes import legs_of
from hubweave.model.changes import LaneChoice, NodeChoice
from hubweave.model.network import Network, lane_label
from hubweave.model.places import Locate
from hubweave.text import listing, names, quoted, suggestion


def chosen(
    network: Network, kind: str, choice: NodeChoice | LaneChoice, locate: Locate, *, may_be_none: bool = False
) -> list[int]:
    """Their positions. Whatever matches nothing is an error."""
    elements = getattr(network, kind) or ()
    if not elements and may_be_none:
        return []
    if not choice or (not elements and (kind != "lanes" or choice == "all")):
        cause = "is empty" if not choice else f"the network has no {kind}"
        raise InputError(Problem(locate(()), cause, "Name something that is there, or remove the change."))
    if isinstance(choice, str):
        return list(range(len(elements)))
    if isinstance(choice, dict):
        return _matching(network, kind, choice, locate, may_be_none)
    return _named(network, kind, choice, locate)


def unknown_fields(given: Iterable[str], allowed: Sequence[str], locate: Locate) -> Iterator[Problem]:
    for field in given:
        if field not in allowed:
            remedy = suggestion(field, allowed, f"The fields here are {listing(allowed, most=20)}.")
            yield Problem(locate((field,)), f"unknown field {quoted(field)}", remedy)


def _named(network: Network, kind: str, wanted: Sequence[Any], locate: Locate) -> list[int]:
    positions: dict[Any, list[int]] = {}
    for index, element in enumerate(getattr(network, kind)):
        for name in {element.name, element.name[:2]} if kind == "lanes" else (element.id,):
            positions.setdefault(name, []).append(index)
    missing = [(index, name) for index, name in enumerate(wanted) if name not in positions]
    refuse(
        Problem(locate((index,)), *_not_found(network, kind, name, positions)) for index, name in missing[:20]
    )
    return sorted({index for name in wanted for index in positions[name]})


def _not_found(network: Network, kind: str, name: Any, known: Iterable[Any]) -> tuple[str, str]:
    if kind == "lanes":
        near = (lane_label(other) for other in known if other[0] == name[0] or other[1] == name[1])
        label = lane_label(name)
        return f"there is no lane {quoted(label)}", suggestion(label, near, "Name it as [from, to].")
    cause = f"there is no {kind[:-1]} {quoted(name)}"
    for node in getattr(network, kind):
        if name == node.name or node.id == f"{kind[:-1]}-{name}":
            return cause, f"Use its ID, {quoted(node.id)}."
    if other := network.kinds_by_id().get(name):
        return cause, f"It is among the {other}."
    return cause, suggestion(name, known, "Use an ID from the network.")


def _matching(
    network: Network, kind: str, values: dict[str, Any], locate: Locate, may_be_none: bool
) -> list[int]:
    fields = [field for field in ATTRIBUTES[kind] if field not in ("sizes", "products")] + ["leg"] * (
        kind == "lanes"
    )
    refuse(unknown_fields(values, fields, locate))
    elements = getattr(network, kind)
    found = list(range(len(elements)))
    for field, value in values.items():
        column = (
            legs_of(network) if field == "leg" else [getattr(e, ATTRIBUTES[kind][field]) for e in elements]
        )
        # No value matches a map.
        column = [frozenset(each) if isinstance(each, dict) else each for each in column]
        had = dict.fromkeys(column)
        texts = [each for each in had if isinstance(each, str)]
        listed = value if isinstance(value, list | tuple) else [value]
        wanted = [str(each) if texts and type(each) is int else each for each in listed]
        for each in wanted:
            if not may_be_none and (isinstance(each, list | dict) or each not in had):
                otherwise = f"They have {names(texts)}." if texts else "Match a value that some have."
                cause = f"none of the {kind} has the {field} {quoted(str(each))}"
                raise InputError(Problem(locate((field,)), cause, suggestion(str(each), texts, otherwise)))
        accepted = set(wanted)
        found = [index for index in found if column[index] in accepted]
    if not found and not may_be_none:
        cause = f"none of the {kind} has all of these values together"
        raise InputError(Problem(locate(()), cause, "Match fewer fields."))
    return found
