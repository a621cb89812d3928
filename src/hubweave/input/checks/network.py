"""What must hold of a network's structure before its arrays can be built."""

from collections.abc import Iterator, Sequence

from hubweave.errors import MOST_PROBLEMS_SHOWN, Problem, refuse
from hubweave.input.checks.products import product_problems
from hubweave.input.checks.stock import stock_problems
from hubweave.limits import MAX_LANES, MAX_NODES, MAX_SITES
from hubweave.model.lane_rule import LEG_BETWEEN
from hubweave.model.network import KINDS, Lane, LaneName, Network, Node
from hubweave.model.places import KeyPath, Locate, within
from hubweave.model.products import is_given
from hubweave.text import counted, quoted, suggestion

LEGS = tuple(LEG_BETWEEN)
TRY_GREENFIELD = "To find where sites should go, run `hubweave greenfield` on this list of customers."
LEGS_IN_WORDS = "Lanes run from a supplier or a hub, to a hub or a customer."


def check_network(network: Network) -> None:
    """Raise an InputError with everything that is wrong with the network's structure."""
    locate = within(f"network {quoted(network.name)}")
    refuse([*missing_sites(network, locate), *network_problems(network, locate)])


def network_problems(network: Network, locate: Locate) -> list[Problem]:
    """But for a lack of sites, which a list of customers may have."""
    return size_problems(len(network.nodes), len(network.lanes or ()), locate(()), len(network.sites)) or [
        *_missing_parts(network, locate),
        *_repeated_ids(network, locate),
        *_coordinate_problems(network, locate),
        *_lane_problems(network, locate),
        *product_problems(network, locate),
        *stock_problems(network, locate),
    ]


def size_problems(nodes: int, lanes: int, place: str, sites: int = 0) -> list[Problem]:
    sizes = [
        (nodes, MAX_NODES, "nodes", "Group nearby customers into one."),
        (sites, MAX_SITES, "suppliers and hubs", "Consider fewer sites."),
        (lanes, MAX_LANES, "lanes", "Leave out the longest lanes."),
    ]
    return [
        Problem(place, f"has {size:,} {what}, and the limit is {limit:,}", remedy)
        for size, limit, what, remedy in sizes
        if size > limit
    ]


def wrong_direction(origin: str, destination: str, kinds: dict[str, str]) -> tuple[str, str] | None:
    """The cause and the remedy, if no lane can run between these two nodes."""
    leg = kinds[origin], kinds[destination]
    if origin == destination:
        return f"the lane runs from {quoted(origin)} to itself", "Remove it, or correct one end."
    if leg in LEGS:
        return None
    cause = f"the lane runs from {leg[0][:-1]} {quoted(origin)} to {leg[1][:-1]} {quoted(destination)}"
    return cause, f"Swap its ends. {LEGS_IN_WORDS}" if leg[::-1] in LEGS else LEGS_IN_WORDS


def _placed_nodes(network: Network) -> Iterator[tuple[KeyPath, Node]]:
    return (((kind, index), node) for kind in KINDS for index, node in enumerate(getattr(network, kind)))


def missing_sites(network: Network, locate: Locate) -> Iterator[Problem]:
    if not network.sites:
        remedy = f"Add at least one hub or supplier for goods to start from. {TRY_GREENFIELD}"
        yield Problem(locate(()), "has no hubs" if network.hubs_are_sources else "has no suppliers", remedy)


def _missing_parts(network: Network, locate: Locate) -> Iterator[Problem]:
    place = locate(())
    if network.hubs_are_sources and network.suppliers:
        yield Problem(place, "has suppliers although `hubs_are_sources` is set", "Remove one or the other.")
    if not network.hubs_are_sources and not network.suppliers and network.hubs:
        remedy = "Add some, or set `hubs_are_sources: true` if goods start at the hubs."
        yield Problem(place, "has no suppliers", remedy)
    if not network.customers:
        yield Problem(place, "has no customers", "Add at least one.")
    elif not any(is_given(customer.demand) for customer in network.customers):
        yield Problem(place, "has no demand", "Give at least one customer a demand above 0.")


def _repeated_ids(network: Network, locate: Locate) -> Iterator[Problem]:
    first: dict[str, KeyPath] = {}
    for keys, node in _placed_nodes(network):
        if first.setdefault(node.id, keys) != keys:
            cause = f"the ID {quoted(node.id)} is used twice; the first is at {locate(first[node.id])}"
            yield Problem(locate(keys), cause, "Give each an ID of its own, or merge the two.")


def _coordinate_problems(network: Network, locate: Locate) -> Iterator[Problem]:
    groups: dict[tuple[str, ...], list[tuple[KeyPath, Node]]] = {}
    for keys, node in _placed_nodes(network):
        given = tuple(axis for axis in ("x", "y", "lat", "lon") if getattr(node, axis) is not None)
        groups.setdefault(given, []).append((keys, node))
    usual = max([("x", "y"), ("lat", "lon")], key=lambda axes: len(groups.get(axes, ())))
    for given, members in groups.items():
        if given == usual or (not given and network.lanes is not None and not network.legs_by_rule()):
            continue
        if not given and len(groups) == 1:
            remedy = "Give every node lat and lon (or x and y), or list the lanes."
            if any(node.city or node.postcode for _, node in members):
                remedy = "In Python, `geocode(network)` gives it the coordinates of its cities and postcodes."
            yield Problem(locate(()), "has neither coordinates nor lanes", remedy)
            continue
        has = f"has {' and '.join(given)}" if given else "has no coordinates"
        remedy = "Give every node either lat and lon, or x and y" + ("." if given else "; or list the lanes.")
        if usual in groups:
            has += f", where other nodes have {' and '.join(usual)}"
        yield from (Problem(locate(keys), f"{quoted(node.id)} {has}", remedy) for keys, node in members)


def _lane_problems(network: Network, locate: Locate) -> Iterator[Problem]:
    lanes, kinds = network.lanes or (), network.kinds_by_id()
    closed = {site.id for site in network.sites if site.status == "closed"}
    unknown: dict[str, list[KeyPath]] = {}
    first: dict[LaneName, int] = {}
    for index, lane in enumerate(lanes):
        ends = lane.origin, lane.destination
        if ends[0] not in kinds or ends[1] not in kinds:
            for key, end in zip(("from", "to"), ends, strict=True):
                if end not in kinds:
                    unknown.setdefault(end, []).append(("lanes", index, key))
        elif fault := wrong_direction(*ends, kinds):
            yield Problem(locate(("lanes", index)), *fault)
        elif first.setdefault(lane.name, index) != index:
            cause = f"{_called(lane)} is listed twice; the first is at {locate(('lanes', first[lane.name]))}"
            yield Problem(
                locate(("lanes", index)), cause, "Keep one, or give each a `mode` of its own to use both."
            )
        elif lane.status == "open" and (shut := closed.intersection(ends)):
            cause = f"{_called(lane)} is open, but the {kinds[min(shut)][:-1]} {quoted(min(shut))} is closed"
            yield Problem(locate(("lanes", index)), cause, "Change the status of one of them.")
    for number, (end, uses) in enumerate(unknown.items()):
        others = f" (also in {counted(len(uses) - 1, 'more lane')})" if len(uses) > 1 else ""
        known = kinds if number * len(kinds) < 2_000 * MOST_PROBLEMS_SHOWN else {}
        remedy = suggestion(end, known, "Correct it, or add the node.")
        yield Problem(locate(uses[0]), f"{quoted(end)} is no supplier, hub or customer{others}", remedy)
    yield from _unknown_lengths(network, lanes, locate)


def lacks_lengths(network: Network) -> bool:
    """Whether a listed lane needs a distance that neither it nor its ends give."""
    return any(_unknown_lengths(network, network.lanes or (), within("")))


def _unknown_lengths(network: Network, lanes: Sequence[Lane], locate: Locate) -> Iterator[Problem]:
    kinds = network.kinds_by_id()
    by_length = {
        between
        for between, leg in LEG_BETWEEN.items()
        if (rates := network.rule.rates(leg))
        and (rates.needs_distance or (network.service_levels and between[1] == "customers"))
    }
    unplaced = {node.id for node in network.nodes if node.x is None and node.lat is None}
    blind = [
        index
        for index, lane in enumerate(lanes)
        if lane.distance is None
        and lane.status != "closed"
        and unplaced & {lane.origin, lane.destination}
        and (
            lane.unit_cost_per_distance
            or lane.emissions_per_distance
            or (kinds.get(lane.origin), kinds.get(lane.destination)) in by_length
        )
    ]
    if blind:
        others = f" (nor have {counted(len(blind) - 1, 'more lane')})" if len(blind) > 1 else ""
        cause = (
            f"{_called(lanes[blind[0]])} has no distance{others}, which the limit or cost per distance needs"
            + ", or a service level" * bool(network.service_levels)
        )
        own = [
            rate
            for rate in ("unit_cost_per_distance", "emissions_per_distance")
            if getattr(lanes[blind[0]], rate)
        ]
        place = locate(("lanes", blind[0], *own[:1]))
        yield Problem(place, cause, "Give its distance, or coordinates for both ends.")


def _called(lane: Lane) -> str:
    return f"the lane from {quoted(lane.origin)} to {quoted(lane.destination)}" + (
        f" by {quoted(lane.mode)}" if lane.mode else ""
    )
