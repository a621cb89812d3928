"""From an address to its position, with whatever was in doubt."""

from collections.abc import Iterable, Sequence
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from hubweave.gazetteer import areas, postcodes, towns
from hubweave.gazetteer.postcodes import PostalArea
from hubweave.gazetteer.spelling import key
from hubweave.gazetteer.towns import Town
from hubweave.graph.geometry import distance
from hubweave.memory import no_collection
from hubweave.text import listing, quoted, suggestion

FAR_LIKELIER = 10  # times the population of any namesake, for a town to be taken without asking
SAME_PLACE_KM = 15
FAR_KM = 100

Place = Town | PostalArea


class Address(NamedTuple):
    city: str | None = None
    region: str | None = None
    country: str | None = None
    postcode: str | None = None


class Doubt(Enum):
    NAMESAKES = auto()  # the far largest was taken
    UNKNOWN_REGION = auto()  # such as a sales region; it was passed over
    UNKNOWN_POSTCODE = auto()  # the city was taken
    FAR_POSTCODE = auto()  # it was taken, though it lies far from the city
    NO_COUNTRY = auto()  # a postcode alone was taken for one of the US


class Match(NamedTuple):
    place: Place
    doubts: tuple[Doubt, ...] = ()


class NotFound(Exception):
    """An address that names no place, or several. `field` is the part of it to correct."""

    def __init__(self, field: str, cause: str, remedy: str) -> None:
        super().__init__(field, cause, remedy)
        self.field, self.cause, self.remedy = field, cause, remedy


@no_collection()  # the first calls load the data
def find(address: Address, *, suggest: bool = True) -> Match:
    """A US postcode goes before the city. Near matches take time, so a long list may do without them."""
    country, doubts = _country(address), []
    if address.postcode and country in (None, *postcodes.COUNTRIES):
        area = postcodes.postal_area(address.postcode)
        if area and not address.city:
            is_sure = country or key(address.region or "") == key(area.state)
            return Match(area, () if is_sure else (Doubt.NO_COUNTRY,))
        if area:
            away = 0.0 if key(address.city or "") == key(area.city) else km_away(address, area.lon, area.lat)
            if country or (away is not None and away <= FAR_KM):
                return Match(area, (Doubt.FAR_POSTCODE,) * ((away or 0) > FAR_KM))
        doubts += [Doubt.UNKNOWN_POSTCODE] * bool(country)
    if not address.city:
        cause = f"{quoted(address.postcode or '')} is no postcode of the US, and only those are known"
        raise NotFound("postcode", cause, "Give the city, or lat and lon.")
    found, knows_region = _towns_called(address, country, towns.ALL)
    if not found:
        if area := _postal_town(address, country):
            return Match(area, tuple(doubts))
        raise _unknown(address, country, suggest)
    doubts += [Doubt.UNKNOWN_REGION] * (not knows_region)
    rivals = [town for town in found[1:] if _km(found[0].lon, found[0].lat, [town]) > SAME_PLACE_KM]
    if rivals and found[0].population < FAR_LIKELIER * max(rivals[0].population, 1):
        cause = f"{quoted(address.city)} may be {_choices([found[0], *rivals])}"
        lacking = "country" if rivals[0].country != found[0].country else "region or county"
        raise NotFound("city", cause, f"Give its {lacking}, or lat and lon.")
    return Match(found[0], (*doubts, *[Doubt.NAMESAKES] * bool(rivals)))


def km_away(address: Address, lon: float, lat: float) -> float | None:
    """From the nearest town that the address may mean, or any within FAR_KM; None if it names none."""
    if address.country and not areas.country_code(address.country):
        return None
    country, away = _country(address), None
    if not address.city:
        area = postcodes.postal_area(address.postcode or "") if country in postcodes.COUNTRIES else None
        return _km(lon, lat, [area]) if area else None
    # The first of these is much the quickest to load, and is mostly enough.
    for population, has_others in ((towns.LARGE, False), (towns.LARGE, True), (towns.ALL, False)):
        if found := _towns_called(address, country, population, has_others)[0]:
            away = min(away or np.inf, _km(lon, lat, found))
            if away <= FAR_KM:
                break
    return away


def _km(lon: float, lat: float, places: Sequence[Place]) -> float:
    positions = np.array([(place.lon, place.lat) for place in places])
    return float(distance(np.array([lon, lat]), positions, geographic=True).min())


def _country(address: Address) -> str | None:
    if not address.country or (code := areas.country_code(address.country)):
        return code if address.country else None
    remedy = suggestion(
        address.country, map(str.title, areas.english_countries()), "Give its ISO code, such as DE."
    )
    raise NotFound("country", f"{quoted(address.country)} is no country", remedy)


def _towns_called(
    address: Address, country: str | None, population: int, has_others: bool = True
) -> tuple[list[Town], bool]:
    """The largest first; and whether the stated region is one at all. A city may be written as "Portland, OR"."""
    name, *stated = (key(part) for part in (address.city or "").split(","))
    own = towns.by_name(population, country).get(name, [])
    others = towns.by_other_name(population, country).get(name, []) if has_others else []
    knows_region = True
    for area in filter(None, [*stated, key(address.region or "")]):
        inside = [[town for town in named if _lies_in(town, area)] for named in (own, others)]
        if not any(inside):
            inside = [
                [town for town in named if area in areas.county_keys(town.id)] for named in (own, others)
            ]
        if any(inside) or any(area in areas.region_keys(town.country) for town in own + others):
            own, others = inside
        elif area in stated and area in areas.english_countries():
            own, others = [], []
        else:
            knows_region = False
    # Many towns once had another's name, so other names count only for towns that are larger.
    larger = [town for town in others if not own or town.population > own[0].population]
    return (larger + own if name else []), knows_region


def _lies_in(town: Town, area: str) -> bool:
    return area in town.province.keys or areas.english_countries().get(area) == town.country


def _postal_town(address: Address, country: str | None) -> PostalArea | None:
    if country not in (None, *postcodes.COUNTRIES):
        return None
    name, _, state = (address.city or "").partition(",")
    state = key(state or address.region or "")
    named = postcodes.postal_towns().get(key(name), []) if state else []
    return next((area for area in named if state in areas.province(f"US-{area.state}").keys), None)


def _unknown(address: Address, country: str | None, suggest: bool) -> NotFound:
    city, remedy = address.city or "", "Correct it, or give lat and lon."
    where = ", ".join(filter(None, (address.region, address.country)))
    cause = f"no town called {quoted(city)} is known" + f" in {quoted(where)}" * bool(where)
    if suggest:
        from rapidfuzz import fuzz, process

        index, name = towns.by_name(towns.ALL, country), key(city.partition(",")[0])
        alike = process.extract(name, list(index), scorer=fuzz.ratio, score_cutoff=75, limit=20)
        near = [(score, town) for known, score, _ in alike for town in index[known]]
        # Each tenfold in population makes up for a few points of likeness.
        near.sort(key=lambda pair: -pair[0] - 4 * np.log10(pair[1].population + 1))
        if near:
            remedy = f"Did you mean {_choices(town for _, town in near[:3])}? If not, give lat and lon."
    return NotFound("city", cause, remedy)


def _choices(found: Iterable[Town]) -> str:
    return listing([quoted(town.label) for town in found], "or", most=8)
