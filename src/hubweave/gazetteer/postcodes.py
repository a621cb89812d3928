"""The ZIP codes of the United States and its territories."""

import re
from functools import cache
from typing import NamedTuple

from hubweave.gazetteer.spelling import keys

COUNTRIES = ("US", "PR", "VI", "GU", "AS", "MP")
# A spreadsheet drops leading zeros, and may add a decimal point.
_ZIP = re.compile(r"(\d{3,5})(?:\.0|[- ]?\d{4})?")


class PostalArea(NamedTuple):
    city: str
    state: str
    lon: float
    lat: float

    @property
    def label(self) -> str:
        return f"{self.city}, {self.state}, US"


def postal_area(postcode: str) -> PostalArea | None:
    written = _ZIP.fullmatch(postcode.strip())
    return _areas().get(written[1].zfill(5)) if written else None


@cache
def postal_towns() -> dict[str, list[PostalArea]]:
    """By the key of their name, with one area in each state. They include places too small for the list of towns."""
    areas = list({(area.city, area.state): area for area in _areas().values()}.values())
    index: dict[str, list[PostalArea]] = {}
    for area, known in zip(areas, keys([area.city for area in areas]), strict=True):
        index.setdefault(known, []).append(area)
    return index


@cache
def _areas() -> dict[str, PostalArea]:
    """Military codes, which have no position, are left out."""
    import zipcodes

    return {
        one["zip_code"]: PostalArea(one["city"], one["state"], float(one["long"]), float(one["lat"]))
        for one in zipcodes.list_all()  # type: ignore[no-untyped-call]
        if float(one["lat"] or 0)
    }
