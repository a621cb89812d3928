"""A greenfield study: what is asked, and the sites that answer it."""

from typing import Annotated, Literal

from pydantic import Field

from hubweave.limits import MAX_GREENFIELD_COUNTS, MAX_GREENFIELD_SITES
from hubweave.model.campaign import Seconds
from hubweave.model.disruption import Listed
from hubweave.model.network import Network
from hubweave.model.schema import Frozen, NotBool, Positive

SiteCount = Annotated[int, Field(ge=1, le=MAX_GREENFIELD_SITES), NotBool]
At = Literal["anywhere", "towns", "customers"]
DistanceUnit = Literal["km", "miles"]


class Question(Frozen):
    """Either numbers of sites, which include those that stay, or a share of demand to put within a distance."""

    count: Annotated[tuple[SiteCount, ...], Field(max_length=MAX_GREENFIELD_COUNTS), Listed] = ()
    within: Positive | None = None
    share: Annotated[float, Field(gt=0, le=1), NotBool] | None = None  # None: all
    at: At = "anywhere"
    distance_unit: DistanceUnit | None = None  # None: that of the network's lane rule
    time_limit: Seconds = 10  # for each count


class PlacedSite(Frozen):
    """A new site has the same ID in every count that has it."""

    id: str
    name: str
    position: tuple[float, float]  # (lon, lat) or (x, y)
    is_new: bool
    demand: float  # of the customers that are nearest to it
    customers: int
    mean_distance: float
    water: str | None = None  # "the sea" or "a lake", if that is where it landed


class Placement(Frozen):
    """One set of sites, with every customer served from the nearest."""

    sites: tuple[PlacedSite, ...]
    demand_distance: float
    mean_distance: float
    longest_distance: float
    share_within: float | None = None  # of demand, where the question has a distance
    bound: float | None = None  # no sites of this count have a lower demand × distance
    fewest: int | None = None  # no fewer sites reach the share
    proven: bool = False  # it meets the one of these two that the question is about

    @property
    def count(self) -> int:
        return len(self.sites)


class Greenfield(Frozen):
    format: Literal[1] = 1
    question: Question
    network: Network  # the input, with the new sites of all counts as candidates: ready to design
    placements: tuple[Placement, ...]  # by rising count
    today: Placement | None = None  # the hubs marked `current`
    caveats: tuple[str, ...] = ()
