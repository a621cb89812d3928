"""Coordinates for the nodes that have only an address, and a check on those that have both."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from hubweave import gazetteer
from hubweave.errors import MOST_PROBLEMS_SHOWN, InputError, Problem, refuse
from hubweave.gazetteer.lookup import FAR_KM, Address, Doubt, Match, NotFound, find, km_away
from hubweave.input.checks.network import lacks_lengths
from hubweave.input.pricing import with_caveats
from hubweave.input.saved_places import Located, identity, read_places
from hubweave.model.network import KINDS, Network, Node
from hubweave.model.places import Locate, within
from hubweave.text import counted, listing, names, printable, quoted

# What each doubt leads to saying, before a list of the addresses and the places that were taken for them.
_CAVEATS = {
    Doubt.NAMESAKES: "Where towns share a name, the far largest is taken; a `region` or `country` would settle it",
    Doubt.UNKNOWN_REGION: "A region that is no state, province or county is passed over",
    Doubt.UNKNOWN_POSTCODE: "Where the postcode is unknown, the city is taken",
    Doubt.FAR_POSTCODE: f"Where the postcode lies over {FAR_KM} km from the city, the postcode is taken",
    Doubt.NO_COUNTRY: "Postcodes are taken for those of the US, as no `country` is given",
}
_MOST_SHOWN = 3  # addresses in a caveat


class _Addressed(NamedTuple):
    kind: str
    number: int
    node: Node
    address: Address


class Geocoded(NamedTuple):
    network: Network
    located: tuple[Located, ...] = ()  # the nodes that were given coordinates
    doubts: tuple[str, ...] = ()  # which are among the network's caveats too


def geocode(network: Network) -> Network:
    """With coordinates for each node that has only a city or a postcode. Doubts are added to its caveats."""
    return geocoded(network, within(f"network {quoted(network.name)}"), always=True).network


def geocoded(network: Network, locate: Locate, *, always: bool = False, saved: str | None = None) -> Geocoded:
    """`saved` is the path of a table of places, whose rows go before the gazetteer.

    Where listed lanes can do without coordinates, to add some might change their costs. There, only `always` or the
    network's `country` asks for them.
    """
    lacking = [one for one in _addressed(network) if one.node.lat is None and one.node.lon is None]
    if not lacking or any(node.x is not None for node in network.nodes):
        return Geocoded(network)
    if not (
        always or network.lanes is None or network.country or network.legs_by_rule() or lacks_lengths(network)
    ):
        return Geocoded(network)
    stated = {identity(row[:5]): row for row in read_places(Path(saved))} if saved else {}
    rows = [stated.get(identity((one.node.id, *one.address))) if stated else None for one in lacking]
    matches = _matches([one for one, row in zip(lacking, rows, strict=True) if not row], locate)
    located, nodes = [], {kind: list(getattr(network, kind)) for kind in KINDS}
    for (kind, number, node, address), row in zip(lacking, rows, strict=True):
        place, label = (row, row.found) if row else (matches[address].place, matches[address].place.label)
        located.append(Located(node.id, *address, place.lat, place.lon, label))
        nodes[kind][number] = node.model_copy(update={"lat": place.lat, "lon": place.lon})
    doubts = list(_doubts(matches))
    if stale := sorted(row.id for row in set(stated.values()).difference(rows)):
        doubts.append(f"Rows of `places` are not used, as no node has their ID and address: {names(stale)}.")
    network = with_caveats(network.model_copy(update=nodes), [*network.caveats, *doubts])
    return Geocoded(network, tuple(located), tuple(doubts))


def remarks_on_places(
    network: Network, located: Sequence[Located], *, trust_positions: bool
) -> Iterator[str]:
    """The credit for what was looked up, and the nodes whose own coordinates and address disagree."""
    whose, looked_up = f"network {quoted(network.name)}", {row.id for row in located}
    if located:
        yield f"{whose}: addresses give the coordinates of {counted(len(located), 'node')}. {gazetteer.CREDIT}"
    both = [one for one in _addressed(network) if one.node.lat is not None and one.node.id not in looked_up]
    far = [
        f"{quoted(node.id)} ({away:,.0f} km from {quoted(address.city or address.postcode or '')})"
        for _, _, node, address in (both if both and not trust_positions and gazetteer.is_installed() else ())
        if (away := km_away(address, node.lon or 0, node.lat or 0) or 0) > FAR_KM
    ]
    if far:
        yield (
            f"{whose}: coordinates that lie far from any known town of the stated name are used as given: "
            f"{listing(far, most=6)}."
        )


def _addressed(network: Network) -> list[_Addressed]:
    return [
        _Addressed(
            kind,
            number,
            node,
            Address(node.city, node.region, node.country or network.country, node.postcode),
        )
        for kind in KINDS
        for number, node in enumerate(getattr(network, kind))
        if node.city or node.postcode
    ]


def _matches(lacking: Sequence[_Addressed], locate: Locate) -> dict[Address, Match]:
    """Each fault is told once, where it first stands."""
    if lacking and not gazetteer.is_installed():
        cause = f"{quoted(lacking[0].node.id)} has no coordinates, and its address cannot be looked up"
        raise InputError(Problem(locate(lacking[0][:2]), cause, f"{gazetteer.INSTALL}, or give lat and lon."))
    matches: dict[Address, Match] = {}
    problems: dict[str, Problem] = {}
    first: dict[Address, _Addressed] = {}
    for one in lacking:
        first.setdefault(one.address, one)
    for kind, number, _, address in first.values():
        try:
            matches[address] = find(address, suggest=len(problems) < MOST_PROBLEMS_SHOWN)
        except NotFound as fault:
            problems.setdefault(
                fault.cause, Problem(locate((kind, number, fault.field)), fault.cause, fault.remedy)
            )
    refuse(problems.values())
    return matches


def _doubts(matches: Mapping[Address, Match]) -> Iterator[str]:
    for doubt, sentence in _CAVEATS.items():
        doubted = [
            f"{quoted(', '.join(filter(None, address)))} is {match.place.label}"
            for address, match in matches.items()
            if doubt in match.doubts
        ]
        if doubted:
            rest = f"; and {len(doubted) - _MOST_SHOWN:,} more" * (len(doubted) > _MOST_SHOWN)
            yield printable(f"{sentence}: {'; '.join(doubted[:_MOST_SHOWN])}{rest}.")
