"""Numbers, names and lists as a planner reads them."""

import math
from decimal import ROUND_HALF_UP, Decimal, localcontext

from hubweave.model.campaign import Reinforcement
from hubweave.model.design import Design
from hubweave.model.disruption import Disruption
from hubweave.text import counted, printable

LONGEST_PHRASE = 60
FINEST = 1e-12  # a share that is nearer than this to none or to all is rounding


def round_off(value: float, digits: int = 10) -> float:
    """To this many significant digits."""
    return float(f"{value:.{digits}g}")


def amount(value: float) -> str:
    """A cost or a quantity: whole from 1,000 up, and to four significant digits below."""
    if not value:
        return "0"
    text = _fixed(value, min(9, max(0, 3 - math.floor(math.log10(abs(value))))))
    return text.rstrip("0").rstrip(".") if "." in text else text


def level(value: float) -> str:
    """A resilience: three decimals, or as many as tell it from 0 and from 1."""
    return _distinct(value, 3, 1)


def rough_level(value: float) -> str:
    """A resilience at a glance."""
    return "over 0.999" if 0.9995 <= value < 1 - FINEST else _fixed(value, 3)


def difference(value: float) -> str:
    """Of two resiliences, to two digits at least."""
    return level(value) if abs(value) >= 0.009 else _distinct(value, 2, 1)


def percent(share: float) -> str:
    """Never 0% or 100% for a share that is not quite that."""
    return _distinct(100 * share, 0 if abs(share) >= 0.1 else 1, 100).removesuffix(".0") + "%"


def decimals_for(value: float, least: int, whole: float = 1) -> int:
    """At least `least`. Very near 0 or the whole, as many as give two digits of the difference."""
    off = min(abs(value), abs(whole - abs(value)))
    if off <= FINEST * whole or off >= 0.999 * 10**-least:
        return least
    return 1 - math.floor(math.log10(off))


def _distinct(value: float, least: int, whole: float) -> str:
    places = decimals_for(value, least, whole)
    text = _fixed(value, places)
    return text.rstrip("0").rstrip(".") if places > least else text


def _fixed(value: float, places: int) -> str:
    """Halves are rounded up, as the page's scripts round them."""
    with localcontext(rounding=ROUND_HALF_UP):
        return f"{Decimal(str(value)):z,.{places}f}"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def title(design: Design) -> str:
    """As in "basic, 4 hubs" or "reinforced #2, 5 hubs". Distinct within a network."""
    if design.variant == "current":
        return "today's network"
    if design.max_changes:
        return f"within {counted(design.max_changes, 'change')}"
    rank = design.id.rpartition("-")[2]
    kind = f"reinforced #{rank}" if design.variant == "reinforced" and rank.isdigit() else design.variant
    return kind if design.hub_count is None else f"{kind}, {_hubs(design.hub_count)}"


def called(design: Design) -> str:
    """A design's name within a sentence."""
    if design.variant in ("current", "limited"):
        return title(design).replace("within", "the design within")
    if design.variant == "reinforced":
        return title(design).partition(",")[0].replace("reinforced", "reinforced design")
    hubs = "" if design.hub_count is None else f" with {_hubs(design.hub_count)}"
    return f"the {design.variant} design{hubs}"


def parent_called(reinforce: Reinforcement) -> str:
    return "today's network" if reinforce.start == "current" else "the cheapest design"


def _hubs(count: int) -> str:
    return counted(count, "hub") if count else "no hubs"


def when(disruption: Disruption) -> str:
    """As in "when lanes fail", or "under “port-strike”"."""
    if disruption.targets == (disruption.name,):
        return "when demand surges" if disruption.name == "customers" else f"when {disruption.name} fail"
    name = printable(disruption.name)
    return f"under “{name if len(name) <= LONGEST_PHRASE else name[: LONGEST_PHRASE - 1] + '…'}”"


def because(reason: str | None) -> str:
    return f": {printable(reason).rstrip('.')}." if reason else "."
