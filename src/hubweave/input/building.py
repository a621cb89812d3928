"""From the plain data of any reader to a checked network, with all problems reported together."""

from collections.abc import Sequence
from typing import Any

from pydantic import ValidationError

from hubweave.errors import InputError, Problem, refuse
from hubweave.input.changes import apply_changes
from hubweave.input.checks.network import missing_sites, network_problems, size_problems
from hubweave.input.checks.product_doubts import product_caveats
from hubweave.input.checks.stock import stock_caveats
from hubweave.input.fields import FIELDS, NUMBER_FIELDS
from hubweave.input.geocoding import geocoded
from hubweave.input.grouping import grouped
from hubweave.input.options import NETWORK_SETTINGS, ReadingOptions
from hubweave.input.pricing import priced, with_caveats
from hubweave.input.product_choice import with_chosen_products
from hubweave.input.saved_places import Located
from hubweave.model.network import KINDS, Network
from hubweave.model.places import Locate, below
from hubweave.model.products import BY_PRODUCT, Product
from hubweave.model.validation import Finding, findings

REQUIRED = {"customers": "demand"}
STAND_IN = 1.0  # takes the place of a number that was reported as wrong, so that the other checks can go on


def build_network(
    data: dict[str, Any],
    locate: Locate,
    options: ReadingOptions,
    found: Sequence[Problem] = (),
    located: list[Located] | None = None,
) -> Network:
    """`found` are the problems that the reader has met already. Nodes that get coordinates are added to `located`."""
    sizes = {kind: len(data[kind]) if isinstance(data.get(kind), list) else 0 for kind in FIELDS}
    refuse(size_problems(sum(sizes[kind] for kind in KINDS), sizes["lanes"], locate(())))
    data = data | options.model_dump(include=set(NETWORK_SETTINGS), exclude_none=True)
    if options.products is not None:
        data["products"] = _with_stated(data.get("products"), options.products)
    problems = list(found)
    try:
        network = Network.model_validate(data)
    except ValidationError as error:
        faults = findings(Network, error)
        problems += [fault.at(locate) for fault in faults]
        try:
            network = Network.model_validate(_patched(data, faults))
        except ValidationError:
            raise InputError(*grouped(problems)) from None
    if options.max_distance is not None:
        rule = network.rule
        limited = rule.model_copy(update={"max_distance": options.max_distance})
        network = network.model_copy(update={"lane_rule": limited, "caveats": network.all_caveats})
    try:
        network = _with_coordinates(network, locate, options, [] if located is None else located)
    except InputError as error:
        raise InputError(*grouped(problems), *error.problems) from None
    adds_sites = any(change.add and (change.add.hubs or change.add.suppliers) for change in options.changes)
    problems += missing_sites(network, locate) if options.needs_sites and not adds_sites else ()
    refuse(grouped(problems + network_problems(network, locate)))
    network = apply_changes(network, options.changes, below(options.locate, "changes"))
    if options.needs_sites and not network.hubs and network.lanes is None and not network.rule.direct:
        remedy = (
            "List the lanes, or give `direct` in `lane_rule`, as in `direct: {unit_cost_per_distance: 1}`."
        )
        raise InputError(Problem(locate(()), "has no hubs, and no lanes from suppliers to customers", remedy))
    network = with_chosen_products(network, options)
    return priced(
        with_caveats(network, [*network.caveats, *product_caveats(network), *stock_caveats(network)])
    )


def _with_coordinates(
    network: Network, locate: Locate, options: ReadingOptions, located: list[Located]
) -> Network:
    network, rows, doubts = geocoded(network, locate, always=not options.needs_sites, saved=options.places)
    if options.strict:
        remedy = "Make the addresses exact, or let `check --write` save their coordinates."
        refuse(Problem(locate(()), doubt[0].lower() + doubt[1:], remedy) for doubt in doubts)
    located += rows
    return network


def _with_stated(own: Any, stated: Sequence[Product]) -> list[Any]:
    """The network's own products stay, unless the settings state them anew."""
    ids = {product.id for product in stated}
    kept = (
        [one for one in own if not isinstance(one, dict) or str(one.get("id")) not in ids]
        if isinstance(own, list)
        else []
    )
    return [*kept, *stated]


def _patched(data: dict[str, Any], faults: Sequence[Finding]) -> dict[str, Any]:
    """The data with harmless values in place of the wrong ones."""
    patched = {key: list(value) if isinstance(value, list) else value for key, value in data.items()}
    for fault in faults:
        match fault.keys:
            case (str(kind), int(index), str(field), str(product)) if kind in FIELDS and field in BY_PRODUCT:
                record = patched[kind][index] = dict(patched[kind][index])
                record[field] = record[field] | {product: STAND_IN}
            case (str(kind), int(index), str(field)) if kind in FIELDS:
                record = patched[kind][index] = dict(patched[kind][index])
                record.pop(field, None)
                if field in FIELDS[kind] and field in NUMBER_FIELDS:
                    record[field] = STAND_IN
                if kind != "lanes":
                    record.setdefault("id", f"{kind}[{index}]")
                if kind in REQUIRED:
                    record.setdefault(REQUIRED[kind], STAND_IN)
            case (str(key), *_) if key not in FIELDS:
                patched.pop(key, None)
    return patched
