"""Which product is hit hardest. Where products share scarce capacity, that is a range."""

from hubweave.model.design import Design
from hubweave.output.answer.view import NetworkView
from hubweave.output.answer.wording import capitalised, level, when
from hubweave.text import printable


def answer(view: NetworkView, cheapest: Design) -> str | None:
    design, disruption = view.advised or cheapest, view.main_disruption
    row = view.row(design, disruption)
    if disruption is None or row is None or len(row.products) < 2:
        return None
    name, own = min(row.products.items(), key=lambda item: (item[1].resilience_low, item[1].resilience_high))
    if own.resilience_low >= 1 - 1e-12:
        return None
    low, high = level(own.resilience_low), level(own.resilience_high)
    opening = f"{capitalised(when(disruption))}, no product"
    where = f"in {view.name(design)} than “{printable(name)}”"
    if low == high:
        return f"{opening} fares worse {where}, with a resilience of {low}."
    return f"{opening} can fare worse {where}: from {low} at worst to {high} if it is served first."
