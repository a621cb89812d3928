"""All that has to be done to get a design."""

from collections.abc import Iterator

from hubweave.model.decision import Action
from hubweave.model.design import Design
from hubweave.model.network import LaneName, lane_label
from hubweave.model.today import site_changes, sites_of, sites_today
from hubweave.output.answer.sites import chooses_suppliers
from hubweave.output.answer.view import NetworkView


def actions(view: NetworkView, design: Design) -> Iterator[Action]:
    if design is not view.today:
        yield from _at_sites(view, design)
        yield from _of_stock(view, design)
        yield from _on_lanes(view, design)


def _at_sites(view: NetworkView, design: Design) -> Iterator[Action]:
    today, after, standby = view.today, sites_of(design), view.standbys(design)
    if today:
        before = sites_today(view.network, today)
    else:
        before = (
            {} if chooses_suppliers(view) or not design.open_hubs else dict.fromkeys(design.open_suppliers)
        )
    changes = site_changes(before, after)
    yield from (
        Action(kind="open", element=one, size=after[one]) for one in changes.opened if one not in standby
    )
    yield from (Action(kind="close", element=one) for one in changes.closed)
    yield from (Action(kind="resize", element=one, size=after[one]) for one in changes.resized)
    if today:
        yield from (Action(kind="standby", element=one) for one in standby if one not in view.standbys(today))


def _of_stock(view: NetworkView, design: Design) -> Iterator[Action]:
    """What reinforcement adds to the network's own stock, the largest amounts first."""
    added: dict[tuple[str, str | None], float] = {}
    for step in design.steps:
        for node, volume in step.stock.items():
            only = view.network.products[0].size if len(view.network.products) == 1 else 1
            units: list[tuple[str | None, float]] = [*step.stock_by_product.get(node, {}).items()]
            for product, amount in units or [(None, volume / only)]:
                added[node, product] = added.get((node, product), 0) + amount
    for (node, product), amount in sorted(added.items(), key=lambda item: -item[1]):
        if amount > 1e-9 * design.stock.get(node, amount * 1e9):
            yield Action(kind="stock", element=node, product=product, amount=amount)


def _on_lanes(view: NetworkView, design: Design) -> Iterator[Action]:
    """Only where lanes are decided: if they have fixed costs, are marked as today's, or are all that a disruption
    can use. Otherwise goods simply take the cheapest way between the open sites."""
    if not (baseline := view.baseline) or not baseline.solved:
        return
    are_paid = any(one.cost_parts and one.cost_parts.lane_fixed_cost for one in (baseline, design))
    if not (
        are_paid or view.campaign.reroute == "active" or any(one.current for one in view.network.lanes or ())
    ):
        return
    before, after = ([lane.name for lane in one.lanes] for one in (baseline, design))

    def lacking(lanes: list[LaneName], others: list[LaneName]) -> list[str]:
        return [lane_label(name) for name in sorted({*lanes} - {*others})]

    yield from (Action(kind="add_lane", element=name) for name in lacking(after, before))
    if baseline is view.today:
        yield from (Action(kind="drop_lane", element=name) for name in lacking(before, after))
