"""The words that people use for tables, columns and kinds of node."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from hubweave.input.fields import FIELDS
from hubweave.input.files.sheets import Cell

KIND_WORDS = {
    "suppliers": "supplier|plant|factory|factories|vendor|manufacturer|producer|source|origin",
    "hubs": "hub|pi hub|warehouse|wh|dc|distribution cent(?:er|re)|depot|facility|facilities|cross ?dock|terminal",
    "customers": "customer|cust|client|store|retailer|market|shop|demand point|destination",
}
# Words that name a kind only in a `type` column.
_TYPE_WORDS = {
    "suppliers": "supply(point|node)?|production(site)?|manufacturing(site)?|mfg|mill",
    "hubs": "[rcnl]dc|fc|fulfill?mentcent(er|re)|trans+hipment(point|node)?|intermediate|storage",
    "customers": "demand(node|zone)?|sink|consumer|outlet|buyer",
}
_ANY_KIND = {kind: re.compile(rf"\b(?:{words})s?\b") for kind, words in KIND_WORDS.items()}
_PLACE = "site|location|node"
_SUBJECT = re.compile(rf"({'|'.join(KIND_WORDS.values()).replace(' ?', '').replace(' ', '')}|{_PLACE})s?(.*)")
_KEY = "id|code|no|nr|num|number|key|ref"
_LANE_WORDS = re.compile(
    r"\b(lane|route|arc|edge|link|leg|connection|distance|freight|transport\w*|shipping)s?\b"
)
AXES = frozenset({"x", "y", "lat", "lon"})
_GOODS = (
    "unit|container|pallet|ton(ne)?|m?t|kg|teu|item|piece|each|ea|case|carton|box|barrel|bb?l|bottle|lb|pound|cwt"
    "|m3|cbm|lit(er|re)|gallon"
)
_SAME_GOODS = dict.fromkeys(("item", "piece", "each", "ea"), "unit") | dict.fromkeys(
    ("t", "mt", "ton"), "tonne"
)
_ACTIVITY = "production|manufacturing|making|purchas(e|ing)|procurement|sourcing|processing|assembly|material"

# For each field, its headers from the surest to the least sure. Headers are compared without spaces.
# A field of the model that is not listed here is still read, under its own name.
_COMMON = {
    "fixed_cost": (
        "fixedcosts?",
        "fixed|fixcosts?|fixed(operating|opening|lane)costs?|(opening|setup)costs?|costs?fixed|fixedcharge",
        "costs?(to|of)(open(ing)?|build(ing)?|setup)|(open|build|startup|fixedstartup)costs?"
        "|fixed(annual|yearly|monthly|weekly|running|opening|production|facility|site|plant|warehouse|dc)costs?",
    ),
    "unit_cost": (
        "unitcosts?",
        "(freight|transport|unit|handling|shipping)?rates?|var(iable)?(costs?)?|handling(costs?)?|costs?variable"
        "|(variable|handling|transport(ation)?|freight|shipping)?(costs?|rate)per(unit|container|pallet|ton(ne)?|t|kg|teu)"
        "|unit(handling|transport(ation)?|shipping)costs?",
        f"(unit|var(iable)?)?({_ACTIVITY}|operating|delivery)?(handling|shipping|transport)?(costs?|rate|price)per({_GOODS})"
        f"|(unit|var(iable)?)({_ACTIVITY}|operating)(costs?|price)",
    ),
    "capacity": ("capacity", "(throughput|production|handling)capacity|throughput(limit)?|cap|capacitylimit"),
    "status": ("status",),
    "emissions": (
        "emissions?",
        f"(unit)?((kg|t)?(co2(eq?)?|ghg)|carbon)?(emissions?|(kg|t)?co2(eq?)?)(factor)?(per({_GOODS}))?",
    ),
    "current": (
        "(is)?(current|existing)(site|facility|plant|warehouse|dc|hub|supplier|lane|route|size|network|flag|yn)?",
        "(is)?(initial(ly)?|currently|already)open|(open|inuse|used)(today|now)|(initial|current)(state|status)",
    ),
    "failure_probability": (
        "failureprobability",
        "(failure|fail|disruption)prob(ability)?|probability(offailure)?",
    ),
    "recovery_time": ("recoverytime", "recovery|timetorecover|ttr|mttr|repairtime"),
    "cost": ("(transport(ation)?|freight|shipping|lane|operating)?costs?|freight|price",),
}
_SITE = _COMMON | {
    "unit_cost": (*_COMMON["unit_cost"], f"({_ACTIVITY})costs?"),
    "size": ("sizes?|size(name|option|class|id)", "(capacity)?(option|tier|level)|variant|configuration"),
}
_POSITION = {
    "x": ("x", "xcoord(inate)?|coord(inate)?x|xpos(ition)?|easting"),
    "y": ("y", "ycoord(inate)?|coord(inate)?y|ypos(ition)?|northing"),
    "lat": ("lat|latitude",),
    "lon": ("lon|lng|long|longitude",),
}
_STOCK = {
    "stock": (
        "stock",
        "(safety|buffer|initial|opening)?(stock|inventory)(onhand|level)?|onhand(stock|inventory)?",
    ),
    "days_of_cover": (
        "daysofcover",
        "(stock|inventory)?cover(days)?|days(of)?(cover|stock|inventory|supply|onhand)|(stock|inventory)days",
    ),
    "holding_cost": ("holdingcosts?", f"(unit)?(stock|inventory)?(holding|carrying)costs?(per({_GOODS}))?"),
    "max_stock": ("max(imum)?stock", "max(imum)?inventory|(stock|inventory)limit"),
}
_AMOUNT = "quantity|qty|volume|amount|units"
_HEADERS: dict[str, dict[str, tuple[str, ...]]] = {
    "suppliers": _POSITION
    | {
        "supply": (
            "supply",
            f"supply(value|capacity|limit|{_AMOUNT})|availablesupply",
            "|".join(_COMMON["capacity"]),
            f"production|output|{_AMOUNT}",
        )
    }
    | _SITE
    | {"unit_cost": (*_SITE["unit_cost"], "(unit|purchase|buying)?price")}
    | _STOCK,
    "hubs": _POSITION | _SITE | _STOCK,
    "customers": _POSITION
    | {
        "demand": ("demand", f"demand(value|{_AMOUNT})", _AMOUNT),
        "single_source": ("(is)?(single|sole)sourc(ed?|ing)(required|flag)?",),
    }
    | _STOCK,
    "locations": _POSITION,
    "lanes": _COMMON
    | {
        "distance": ("distance", "dist|length|(road|transport)distance", "km|kilomet(er|re)s|miles|mileage"),
        "mode": ("mode", "(transport(ation)?|shipping|freight)mode|mode(name|oftransport)"),
    },
}
# The costs, limits and demands, each with the words by which a header says that it is that one. Under any other
# header, the reading is a guess.
TELLING_WORDS = {
    "demand": "demand",
    "capacity": r"capac|\bcap\b|throughput",
    "supply": r"suppl[yi](?!er)|capac|\bcap\b|throughput",
    "fixed_cost": r"fix|open|set ?up|build|start ?up",
    "unit_cost": r"unit|\bper (?!year|annum|month|week|day)|\bvar|rate|handling",
}
_ENDS = {
    "from": "from|origin|orig|source|src|start|shipfrom",
    "to": "to|destination|dest|dst|target|end|shipto",
}
TYPE_HEADERS = re.compile("(node|site|location|facility)?(type|kind|role)")
PRODUCT_HEADERS = re.compile(
    "(product|sku|item|commodity|material|article)(name|id|code|no|number|family|group)?"
)
AMOUNT_HEADERS = re.compile(_AMOUNT)

_PADDING = re.compile(
    r"^((annual|yearly|monthly|weekly|daily|total|max|maximum) )+"
    r"|( (in|per (year|month|week|day)|km|mi|miles|eur|usd|gbp|units|t"
    r"|tonnes|tons|kg|teu|pallets|containers|days|deg|degrees|pct))+$"
)
_PER_DISTANCE = re.compile(
    r"\bper (\w+ )?(t?km|mi|miles?|kilomet\w+|distance)\b|\b(ton(ne)?|t|pallet) ?(km|mi|miles?)\b"
)
_A_COST = re.compile(r"cost|rate|price|tariff|freight|charge|^((usd|eur|gbp) )?per ")
_OF_A_VEHICLE = re.compile(r"\b(fixed|truck(load)?|vehicle|load|trip|shipment|ftl|\d+)\b")
_CODES = re.compile(r"zip|post|plz|phone|fax|\b(id|no|nr|number|code|cent(er|re))\b|^year\b")


class Meaning(NamedTuple):
    field: str
    rank: int  # where several columns could give a field, the lowest rank does
    kind: str | None = None  # of the nodes at a lane's end, where the header says so


def words(text: str) -> str:
    """Lower case, without accents or punctuation: `Fixed_Cost/Unit` is `fixed cost per unit`."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200]).replace("/", " per ")
    letters = "".join(
        c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c)
    )
    return " ".join(re.findall(r"[^\W_]+", letters))


@lru_cache(maxsize=16384)
def key_of(text: str) -> str:
    return words(text).replace(" ", "")


def kinds_in(text: str) -> list[str]:
    """The kinds of node that a name mentions, upstream first."""
    return [kind for kind, pattern in _ANY_KIND.items() if pattern.search(words(text))]


def is_per_distance(header: str) -> bool:
    return bool(_PER_DISTANCE.search(words(header)))


def is_for_a_vehicle(text: str) -> bool:
    """Or for anything else than one unit over one unit of distance."""
    return bool(_OF_A_VEHICLE.search(words(text)))


def is_rate_per_distance(text: str) -> bool:
    return is_per_distance(text) and bool(_A_COST.search(words(text))) and not is_for_a_vehicle(text)


def goods_in(header: str) -> str | None:
    """What a cost is for each of, as "container" in `Freight ($/Container)`."""
    found = re.search(rf"\bper ({_GOODS})s?\b", words(header))
    return _SAME_GOODS.get(found[1], found[1]) if found else None


def is_code(header: str) -> bool:
    return bool(_CODES.search(words(header)))


def speaks_of_lanes(text: str) -> bool:
    return bool(_LANE_WORDS.search(words(text)))


@lru_cache(maxsize=4096)
def kind_called(text: str) -> str | None:
    """The kind that a table's name, or any other text, names and no more."""
    if _LANE_WORDS.fullmatch(words(text)):
        return "lanes"
    return _kind_of_word(key_of(text))


@lru_cache(maxsize=4096)
def kind_of_type(text: str) -> str | None:
    """The kind that a cell of a `type` column names, as `Regional warehouse` does."""
    own = (kind for kind, known in _TYPE_WORDS.items() if re.fullmatch(f"(?:{known})s?", key_of(text)))
    return kind_called(text) or next(own, None) or (kinds[0] if len(kinds := kinds_in(text)) == 1 else None)


def _kind_of_word(word: str) -> str | None:
    patterns = ((kind, known.replace(" ?", "").replace(" ", "")) for kind, known in KIND_WORDS.items())
    return next((kind for kind, known in patterns if re.fullmatch(f"(?:{known})s?", word)), None)


@lru_cache(maxsize=16384)
def meaning(header: str, kind: str) -> Meaning | None:
    """What a column holds in a table of this kind."""
    if len(header) > 80 or not any(map(str.isalpha, header)):
        return None
    if is_per_distance(header) and kind == "lanes" and re.search(r"emission|co2|ghg", key_of(header)):
        return (
            None if re.search("truck|vehicle|trip", key_of(header)) else Meaning("emissions_per_distance", 0)
        )
    if is_per_distance(header):
        return (
            Meaning("unit_cost_per_distance", 0) if kind == "lanes" and is_rate_per_distance(header) else None
        )
    bare = words(re.sub(r"\(.*?\)|\[.*?\]", " ", header))
    if kind in KIND_WORDS and re.search(r"\b(stock|inventory|cover)\b", words(header)):
        return _stock(header, bare, kind)
    for form in dict.fromkeys([words(header), _PADDING.sub("", words(header)), bare, _PADDING.sub("", bare)]):
        key = form.replace(" ", "")
        if found := _figure(key, kind) or (_lane_end(key) if kind == "lanes" else _label(key, kind)):
            return found
    return _by_own_name(header, kind)


def _by_own_name(header: str, kind: str) -> Meaning | None:
    own = (field for field in FIELDS.get(kind, ()) if key_of(field) == key_of(header) and field != "products")
    return next((Meaning(field, 0) for field in own), None)


def _stock(header: str, bare: str, kind: str) -> Meaning | None:
    """Here "max" and a unit of time are no padding: `Stock (days)` is not a quantity, nor `Max stock` the stock."""
    time = re.search(r"\b(day|week|month)s\b", words(header))
    for form in (
        words(header),
        bare,
        re.sub(r"(?<=\w) (in|days|units|tonnes|pallets|containers)\b", "", bare),
    ):
        if found := _figure(form.replace(" ", ""), kind):
            if not time:
                return found
            return (
                Meaning("days_of_cover", found.rank)
                if time[1] == "day" and found.field in ("stock", "days_of_cover")
                else None
            )
    return _label(key_of(header), kind) or _by_own_name(header, kind)


def _figure(key: str, kind: str) -> Meaning | None:
    subject = _SUBJECT.fullmatch(key)
    own = subject and kind != "lanes" and _kind_of_word(subject[1]) in (kind, None)
    # `Warehouse Capacity` is a capacity. The subject's plural s may be the first letter of what follows.
    forms = [key, subject[2], key[len(subject[1]) :]] if subject and own else [key, key.removeprefix("lane")]
    for field, patterns in _HEADERS[kind].items():
        for rank, pattern in enumerate(patterns):
            if any(re.fullmatch(pattern, form) for form in forms):
                return Meaning(field, rank)
    return None


def _label(key: str, kind: str) -> Meaning | None:
    """An ID or a name. Rank 2 and above are names that serve as IDs where there is nothing better."""
    subject = _SUBJECT.fullmatch(key)
    named, rest = (_kind_of_word(subject[1]), subject[2]) if subject else (None, key)
    if named not in (kind, None):  # such as each customer's present warehouse
        return Meaning("id", 6) if re.fullmatch(f"({_KEY}|name)?", rest) else None
    if re.fullmatch(_KEY, rest):
        return Meaning("id", 0 if subject or rest == "id" else 1 if rest in ("code", "key", "ref") else 4)
    if subject and not rest:
        return Meaning("id", 2 if named else 4)
    return {"name": Meaning("id", 3), "label": Meaning("id", 4), "city": Meaning("id", 5)}.get(rest)


def _lane_end(key: str) -> Meaning | None:
    for end, starts in _ENDS.items():
        if found := re.fullmatch(f"(?:{starts})(.*?)({_KEY}|name|city|type|kind)?", key):
            kind = _kind_of_word(found[1])
            if kind or re.fullmatch(f"({_PLACE})?", found[1]):
                if found[2] in ("type", "kind"):
                    return Meaning(f"{end}_type", 0)
                kind = None if found[1] == "facility" else kind
                return Meaning(end, {"name": 1, "city": 2}.get(found[2], 0), kind)
    subject = _SUBJECT.fullmatch(key)
    if subject and (kind := _kind_of_word(subject[1])) and re.fullmatch(f"({_KEY}|name)?", subject[2]):
        return Meaning(kind, int(subject[2] == "name"), kind)
    return None


def header_score(cells: Iterable[Cell]) -> int:
    """How many different things a row's cells would name as headers."""
    fields = set()
    for cell in list(cells)[:200]:
        if isinstance(cell, str) and any(map(str.isalpha, cell)):
            found = next(
                filter(None, (meaning(cell, kind) for kind in ("hubs", "customers", "suppliers", "lanes"))),
                None,
            )
            end = meaning(cell, "lanes")
            if TYPE_HEADERS.fullmatch(key_of(cell)):
                fields.add("type")
            elif found and found.field not in ("size", "mode"):
                fields.add(end.field if end else found.field)
    return len(fields)
