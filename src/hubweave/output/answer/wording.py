"""Numbers, names and lists as a planner reads them."""

import math

from hubweave.model.design import Design
from hubweave.model.disruption import Disruption
from hubweave.text import counted, printable

LONGEST_PHRASE = 60


def amount(value: float) -> str:
    """A cost or a quantity: whole from 1,000 up, and to four significant digits below."""
    if not value:
        return "0"
    text = f"{value:,.{min(9, max(0, 3 - math.floor(math.log10(abs(value)))))}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def level(value: float) -> str:
    """A resilience or a difference of two: three decimals, or as many as tell it from 0 and from 1."""
    return _distinct(value, 3, (0, 1))


def percent(share: float) -> str:
    """Never 0% or 100% for a share that is not quite that."""
    return _distinct(100 * share, 0 if abs(share) >= 0.1 else 1, (0, 100)).removesuffix(".0") + "%"


def _distinct(value: float, decimals: int, ends: tuple[float, float]) -> str:
    for places in range(decimals, 8):
        if abs(round(value, places)) not in ends:
            return f"{value:,.{places}f}"
    return f"{round(value) + 0.0:,.{decimals}f}"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def title(design: Design) -> str:
    """As in "basic, 4 hubs" or "reinforced #2, 5 hubs". Distinct within a network."""
    rank = design.id.rpartition("-")[2]
    kind = f"reinforced #{rank}" if design.variant == "reinforced" and rank.isdigit() else design.variant
    return kind if design.hub_count is None else f"{kind}, {counted(design.hub_count, 'hub')}"


def called(design: Design) -> str:
    """A design's name within a sentence."""
    if design.variant == "reinforced":
        return title(design).partition(",")[0].replace("reinforced", "reinforced design")
    hubs = "" if design.hub_count is None else f" with {counted(design.hub_count, 'hub')}"
    return f"the {design.variant} design{hubs}"


def when(disruption: Disruption) -> str:
    """As in "when lanes fail", or "under “port-strike”"."""
    if disruption.targets == (disruption.name,):
        return "when demand surges" if disruption.name == "customers" else f"when {disruption.name} fail"
    name = printable(disruption.name)
    return f"under “{name if len(name) <= LONGEST_PHRASE else name[: LONGEST_PHRASE - 1] + '…'}”"


def because(reason: str | None) -> str:
    return f": {printable(reason).rstrip('.')}." if reason else "."
