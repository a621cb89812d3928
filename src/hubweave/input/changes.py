"""Applies changes to a network."""

from collections.abc import Iterator, Sequence
from typing import Any

from pydantic import ValidationError

from hubweave.errors import InputError, Problem, refuse
from hubweave.input.checks.network import network_problems
from hubweave.input.choosing import chosen, unknown_fields
from hubweave.input.fields import ATTRIBUTES, FIELDS, MODELS, NUMBER_FIELDS
from hubweave.input.geocoding import geocoded
from hubweave.input.product_changes import for_products, product_change_problems, with_carbon_price
from hubweave.input.ruled_lanes import COSTS, legs_of, possible_legs, scaled_rule, whole_legs, written_out
from hubweave.model.changes import Additions, Change
from hubweave.model.network import KINDS, Lane, Network, Node, Site, Size, Supplier
from hubweave.model.places import KeyPath, Locate, below, within
from hubweave.model.products import times
from hubweave.model.validation import findings
from hubweave.text import quoted

_IDENTITY = ("id", "from", "to")
_MOVING = {"city", "postcode"}  # to set one is to move the node
# A factor for the first also applies to the second, which is a part of it or a supplier's other word for it.
_REACHES = {
    "unit_cost": "unit_cost_per_distance",
    "emissions": "emissions_per_distance",
    "supply": "capacity",
    "capacity": "supply",
}


def apply_changes(network: Network, changes: Sequence[Change], locate: Locate | None = None) -> Network:
    """The checked network after the changes, in order. `locate((index, ...))` names a place in one of them."""
    for index, change in enumerate(changes):
        place = below(locate, index) if locate else below(within(""), "changes", index)
        try:
            network = _added(network, change.add, place) if change.add else _changed(network, change, place)
        except ValidationError as error:
            raise InputError(*_wrong_values(change, error, place)) from None
    if changes:
        whole = locate(()) if locate else "changes"
        refuse(network_problems(network, lambda _: whole))
    return network


def _changed(network: Network, change: Change, locate: Locate) -> Network:
    if change.prices_carbon:
        return with_carbon_price(network, change, locate)
    kind = change.kinds[0]
    settable = [field for field in FIELDS[kind] if field not in _IDENTITY]
    figures = [field for field in settable if field in NUMBER_FIELDS]
    refuse(
        [
            *unknown_fields(change.set, settable, below(locate, "set")),
            *unknown_fields(change.multiply, figures, below(locate, "multiply")),
            *product_change_problems(network, change, locate),
        ]
    )
    implied = {_REACHES[field]: factor for field, factor in change.multiply.items() if field in _REACHES}
    factors = {field: factor for field, factor in (implied | change.multiply).items() if field in figures}
    present: set[str] = set()  # the fields for which there was something to multiply
    if kind == "lanes":
        network, indices = _lanes_to_change(network, change, factors, present, locate)
    else:
        indices = chosen(network, kind, getattr(change, kind), below(locate, kind))
    elements = list(getattr(network, kind) or ())
    for index in indices:
        element = elements[index]
        if change.products:
            elements[index] = for_products(network, element, change, present, locate)
            continue
        own = change.multiply if _has_two_limits(element) else factors
        elements[index] = element.model_copy(update=_multiplied(element, own, present))
        if change.set:
            elements[index] = elements[index].model_copy(update=_settings(elements[index], change.set))
    refuse(_idle_factors(change, present, locate))
    network = network.model_copy(update={kind: tuple(elements)}) if indices else network
    if change.set.keys() & _MOVING:
        network = geocoded(network, lambda _: locate(("set",))).network
    return _without_stranded_lanes(network) if change.set.get("status") == "closed" else network


def _lanes_to_change(
    network: Network, change: Change, factors: dict[str, float], present: set[str], locate: Locate
) -> tuple[Network, list[int]]:
    """A rule stays a rule where whole legs' costs are multiplied. Otherwise the lanes are written out."""
    assert change.lanes is not None
    place, legs = below(locate, "lanes"), whole_legs(change.lanes)
    if legs and not change.set and not change.products and factors.keys() <= COSTS:
        by_rule = not set(legs).isdisjoint(network.legs_by_rule())
        indices = chosen(network, "lanes", change.lanes, place, may_be_none=by_rule)
        return scaled_rule(network, legs, factors, present), indices
    possible = written_out(network, possible_legs(network, change.lanes), place(()))
    ends = legs_of(possible)
    touched = {leg for index in chosen(possible, "lanes", change.lanes, place) if (leg := ends[index])}
    with_costs = not COSTS.isdisjoint([*change.set, *factors])
    network = written_out(
        network,
        touched,
        place(()),
        with_costs=with_costs,
        with_distance="distance" in factors or bool(change.products and with_costs),
    )
    return network, chosen(network, "lanes", change.lanes, place)


def _has_two_limits(element: Any) -> bool:
    """A supplier that has both a supply and a capacity has each changed under its own name alone."""
    if not isinstance(element, Supplier) or element.supply is None:
        return False
    return element.capacity is not None or any(size.capacity is not None for size in element.sizes)


def _multiplied(element: Any, factors: dict[str, float], present: set[str]) -> dict[str, Any]:
    figures = {field: value for field in factors if (value := getattr(element, field, None))}
    present.update(figures)
    update: dict[str, Any] = {field: times(value, factors[field]) for field, value in figures.items()}
    if isinstance(element, Site) and element.sizes:
        update["sizes"] = [size.model_dump() | _multiplied(size, factors, present) for size in element.sizes]
    return update


def _settings(element: Any, values: dict[str, Any]) -> dict[str, Any]:
    """With them goes whatever would override or add to them."""
    cleared: dict[str, Any] = {}
    if isinstance(element, Site):
        overridden = {
            key: of.default for key, of in Size.model_fields.items() if key in values and key != "name"
        }
        cleared["sizes"] = [size.model_dump() | overridden for size in element.sizes]
    if isinstance(element, Node) and values.keys() & _MOVING:
        cleared |= dict.fromkeys(("lat", "lon", "city", "region", "postcode"))
    if isinstance(element, Supplier) and not _has_two_limits(element):
        cleared |= {_REACHES[field]: None for field in ("supply", "capacity") if field in values}
    if isinstance(element, Lane):
        cleared |= {_REACHES[field]: 0 for field in ("unit_cost", "emissions") if field in values}
    return cleared | values


def _idle_factors(change: Change, present: set[str], locate: Locate) -> Iterator[Problem]:
    for field in change.multiply:
        if present.isdisjoint((field, _REACHES.get(field))):
            cause = f"none of those {change.kinds[0]} has a {field} to multiply"
            yield Problem(
                locate(("multiply", field)), cause, "Multiply a figure that they have, or `set` it."
            )


def _without_stranded_lanes(network: Network) -> Network:
    """A lane that had to be open no longer has to, once one of its ends is closed."""
    closed = {site.id for site in network.sites if site.status == "closed"}
    lanes = [
        lane.model_copy(update={"status": "consider"})
        if lane.status == "open" and not closed.isdisjoint(lane.name[:2])
        else lane
        for lane in network.lanes or ()
    ]
    return network.model_copy(update={"lanes": lanes}) if lanes else network


def _added(network: Network, new: Additions, locate: Locate) -> Network:
    def place(keys: KeyPath) -> str:
        match keys:
            case (str(kind), int(index), *rest) if kind in FIELDS:
                index -= len(getattr(grown, kind)) - len(getattr(new, kind))
                return locate(("add", kind, index, *rest)) if index >= 0 else f"the network's own {kind}"
        return locate(("add",))

    grown = network.model_copy(update={kind: getattr(network, kind) + getattr(new, kind) for kind in KINDS})
    if new.products:
        grown = grown.model_copy(update={"products": network.products + new.products})
    if new.suppliers:
        grown = grown.model_copy(update={"hubs_are_sources": False})
    grown = geocoded(grown, place).network
    if new.lanes:
        refuse(network_problems(grown, place))
        grown = _with_lanes(grown, new, locate(("add", "lanes")))
    refuse(network_problems(grown, place))
    refuse(_unconnected(grown, new, locate))
    return grown


def _with_lanes(network: Network, new: Additions, place: str) -> Network:
    """A new lane takes the place of the one that the rule would make."""
    legs = {leg for leg in legs_of(network.model_copy(update={"lanes": new.lanes})) if leg}
    own, names = len(network.lanes or ()), {lane.name for lane in new.lanes}
    network = written_out(network, legs, place)
    kept = [lane for index, lane in enumerate(network.lanes or ()) if index < own or lane.name not in names]
    return network.model_copy(update={"lanes": (*kept, *new.lanes)})


def _unconnected(network: Network, new: Additions, locate: Locate) -> Iterator[Problem]:
    ruled, lanes = set(network.legs_by_rule()), network.lanes or ()
    starts, ends = {lane.origin for lane in lanes}, {lane.destination for lane in lanes}
    needs = [
        ("suppliers", "from", starts, {"inbound", "direct"}),
        ("hubs", "from", starts, {"outbound", "transfer"}),
        ("customers", "to", ends, {"outbound", "direct"}),
    ]
    if not network.hubs_are_sources:
        needs.append(("hubs", "to", ends, {"inbound", "transfer"}))
    for kind, way, listed, legs in needs:
        for index, node in enumerate(getattr(new, kind)):
            if node.id not in listed and not legs & ruled:
                cause = f"no lane runs {way} {quoted(node.id)}, and no rule makes one"
                yield Problem(locate(("add", kind, index)), cause, "List its `lanes` in the same `add`.")


def _wrong_values(change: Change, error: ValidationError, locate: Locate) -> Iterator[Problem]:
    kind = change.kinds[0] if change.kinds else "lanes"
    for finding in findings(MODELS[kind], error):
        field = next((key for key in reversed(finding.keys) if key in ATTRIBUTES[kind]), "")
        if finding.keys and finding.keys[0] in change.set:
            yield finding.at(below(locate, "set"))
        else:
            yield Problem(
                locate(("multiply",)), f"the new {field or 'rate'}: {finding.cause}", finding.remedy
            )
