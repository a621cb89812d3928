"""Whether a disruption makes sense on a network."""

from collections.abc import Iterator, Sequence

from hubweave.errors import Problem, refuse
from hubweave.graph.building import graph_of
from hubweave.graph.subgraphs import holding_named
from hubweave.input.checks.network import wrong_direction
from hubweave.model.disruption import Disruption, Event, Region, Target
from hubweave.model.network import Customer, Network, Supplier
from hubweave.model.places import Locate, within
from hubweave.text import listing, quoted, suggestion

Fault = tuple[str, str]  # cause and remedy


def check_disruption(network: Network, disruption: Disruption) -> None:
    """Raise an InputError with everything that keeps the disruption from striking this checked network."""
    refuse(disruption_problems(network, disruption, within(f"disruption {quoted(disruption.name)}")))


def disruption_problems(network: Network, disruption: Disruption, locate: Locate) -> Iterator[Problem]:
    kinds = network.kinds_by_id()
    for index, event in enumerate(disruption.events or ()):
        for fault in _event_faults(network, event, kinds):
            yield Problem(locate(("events", index)), *fault)
        for fault in _product_faults(network, event.product, event.element[:1], event.element[1][0]):
            yield Problem(locate(("events", index, "product")), *fault)
    for fault in _product_faults(network, disruption.product, disruption.targets):
        yield Problem(locate(("product",)), *fault)
    if disruption.region:
        for fault in _region_faults(network, disruption.region, kinds):
            yield Problem(locate(("region",)), *fault)
    if disruption.probability == "network" and not has_figure(
        network, disruption.targets, "failure_probability"
    ):
        targets = listing(disruption.targets, "or")
        cause = f"none of the {targets} of the network {quoted(network.name)} has a failure_probability"
        yield Problem(locate(("probability",)), cause, "Add that column, or give one probability for all.")


def has_figure(network: Network, targets: Sequence[Target], field: str) -> bool:
    """Whether any element of these kinds has this figure of its own."""
    elements = (element for target in targets for element in getattr(network, target) or ())
    return any(getattr(element, field, None) is not None for element in elements)


def _event_faults(network: Network, event: Event, kinds: dict[str, str]) -> Iterator[Fault]:
    kind, ids = event.element
    if event.lane is None:
        if kinds.get(ids[0]) != kind:
            yield _not_found(network, ids[0], kinds, kind)
    elif unknown := [end for end in ids[:2] if end not in kinds]:
        yield from (_not_found(network, end, kinds) for end in unknown)
    elif fault := wrong_direction(ids[0], ids[1], kinds):
        yield fault
    elif len(ids) > 2 and ids[2] not in (modes := {lane.mode for lane in network.lanes or () if lane.mode}):
        cause = f"no lane of the network {quoted(network.name)} has the mode {quoted(ids[2])}"
        yield cause, suggestion(ids[2], modes, "Name only the lane's two ends.")
    elif 0 < event.loss < 1:
        graph = holding_named(graph_of(network), [event.lane])
        if (graph.lane_capacity[graph.lanes_called(event.lane)] == float("inf")).any():
            cause = (
                f"the lane from {quoted(ids[0])} to {quoted(ids[1])} has no capacity in the network "
                f"{quoted(network.name)}, so it cannot lose {event.loss:g} of it"
            )
            yield cause, "Give the lane a capacity, or leave out `loss` to shut it."


def _product_faults(
    network: Network, product: str | None, targets: Sequence[Target], node: str | None = None
) -> Iterator[Fault]:
    """The product must be one that the node has, or without a node, that some of each target have."""
    if product is None:
        return
    called, known = f"the network {quoted(network.name)}", network.catalogue.products
    if product not in known:
        remedy = "Use an ID from its products." if known else "It has no products: leave out `product`."
        yield f"{called} has no product {quoted(product)}", suggestion(product, known, remedy)
        return
    for target in targets:
        nodes = [one for one in getattr(network, target) if node in (None, one.id)]
        if nodes and not any(_has(one, product) for one in nodes):
            verb = "want" if target == "customers" else "make"
            who = f"{quoted(node)} does not {verb}" if node else f"no {target[:-1]} {verb}s"
            yield f"{who} {quoted(product)} in {called}", "Name another product, or leave out `product`."


def _has(node: Supplier | Customer, product: str) -> bool:
    figure = node.supply if isinstance(node, Supplier) else node.demand
    only = node.products if isinstance(node, Supplier) else None
    return (not isinstance(figure, dict) or figure.get(product, 0) != 0) and (only is None or product in only)


def _not_found(network: Network, name: str, kinds: dict[str, str], kind: str | None = None) -> Fault:
    noun = kind[:-1] if kind else "node"
    cause = f"the network {quoted(network.name)} has no {noun} {quoted(name)}"
    candidates = [node for node in network.nodes if kind in (None, kinds[node.id])]
    for node in candidates:
        if node.name == name or node.id == f"{kinds[node.id][:-1]}-{name}":
            return cause, f"Use its ID, {quoted(node.id)}."
    if name in kinds:
        return cause, f"That is a {kinds[name][:-1]}: write `{kinds[name][:-1]}:` before it."
    return cause, suggestion(name, [node.id for node in candidates], "Use an ID from the network.")


def _region_faults(network: Network, region: Region, kinds: dict[str, str]) -> Iterator[Fault]:
    called = f"the network {quoted(network.name)}"
    if region.at is not None and region.at not in kinds:
        yield _not_found(network, region.at, kinds)
    if unplaced := [node.id for node in network.nodes if node.x is None and node.lat is None]:
        lacking = "has none" if len(unplaced) == len(kinds) else f"has none for {quoted(unplaced[0])}"
        yield f"a region needs coordinates, and {called} {lacking}", "Give every node its coordinates."
    elif region.x is not None and network.customers[0].x is None:
        yield f"the centre is in x and y, but {called} has lat and lon", "Give it as lat and lon."
    elif region.lat is not None and network.customers[0].lat is None:
        yield f"the centre is in lat and lon, but {called} has x and y", "Give it as x and y."
