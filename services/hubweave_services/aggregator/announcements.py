"""Turns outcomes and rankings into public events that fit one message."""

from collections.abc import Iterable, Iterator, Sequence

from hubweave.model.cases import Regret
from hubweave.model.figures import Outage, RankedRow, Verdict
from hubweave.model.tasks import Outcome
from hubweave_proto.events import DesignSolved, Event, NetworkRanked, WeakPointsFound

OUTAGES_SHOWN = 10


def outcome_events(campaign: str, outcome: Outcome, largest_body: int) -> Iterator[Event]:
    def fits(event: Event) -> bool:
        return len(event.model_dump_json().encode()) <= largest_body

    def unnamed(outages: Sequence[Outage]) -> tuple[Outage, ...]:
        return tuple(outage.model_copy(update={"cut_off": (), "products": {}}) for outage in outages)

    for design in outcome.designs:
        solved = DesignSolved(campaign=campaign, design=design.id, **dict(design))
        brief = {name: type(value)() for name, value in design if isinstance(value, tuple | dict)} | {
            "truncated": True
        }
        yield solved if fits(solved) else solved.model_copy(update=brief)
    for points in outcome.weak_points:
        singles, pairs = points.singles[:OUTAGES_SHOWN], points.pairs[:OUTAGES_SHOWN]
        exposed = unnamed(points.exposed[:OUTAGES_SHOWN])
        found = WeakPointsFound(
            campaign=campaign,
            design=points.design,
            case=outcome.task.case,
            singles=singles,
            pairs=pairs,
            exposed=exposed,
        )
        brief = {"singles": unnamed(singles), "pairs": unnamed(pairs), "truncated": True}
        yield found if fits(found) else found.model_copy(update=brief)


def ranking_event(
    campaign: str, rows: Sequence[RankedRow], verdict: Verdict, regrets: Iterable[Regret] = ()
) -> NetworkRanked:
    def marked(column: str) -> dict[str, tuple[str, ...]]:
        designs: dict[str, tuple[str, ...]] = {}
        for row in rows:
            if getattr(row, column) and row.disruption is not None:
                designs[row.disruption] = (*designs.get(row.disruption, ()), row.design)
        return designs

    totals = {row.design: row.expected_total_cost for row in rows if row.expected_total_cost is not None}
    regret = {row.design: row.regret for row in regrets}
    return NetworkRanked(
        campaign=campaign,
        regret=regret,
        efficient=marked("efficient"),
        efficient_with_emissions=marked("efficient_with_emissions"),
        expected_total_cost=totals,
        **dict(verdict),
    )
