"""The assumptions and doubts that could overturn a decision, a sentence or two each."""

from collections.abc import Iterator

import numpy as np

from hubweave.model.campaign import PAPER_DISRUPTIONS
from hubweave.model.design import Design
from hubweave.model.disruption import Disruption
from hubweave.model.distributions import Distribution
from hubweave.model.schema import BASE
from hubweave.model.today import is_marked, sites_of
from hubweave.output.answer.cases import Cases, case_called
from hubweave.output.answer.costs import slack
from hubweave.output.answer.moves import moves
from hubweave.output.answer.topics.cheapest import least_possible
from hubweave.output.answer.topics.reinforcement import none_found
from hubweave.output.answer.topics.total_cost import doubts
from hubweave.output.answer.units import duration, money, quantity
from hubweave.output.answer.view import NetworkView
from hubweave.output.answer.wording import because, called, capitalised, level, percent, when
from hubweave.text import counted, listing, printable

WIDE_GAP = 0.01  # of the cost


def caveats(view: NetworkView) -> tuple[str, ...]:
    """What was asked and not had comes first, then the input's own caveats."""
    own = tuple(map(printable, view.network.all_caveats))
    if (design := view.advised) is None:
        reasons = (one.reason for one in view.designs.values() if one.reason and one is not view.today)
        return f"No design was found{because(next(reasons, None))}", *own
    further = _span, _horizon, _cases, _gaps, _runs, _idle_disruptions
    return *_unmet_wishes(view, design), *own, *(text for find in further for text in find(view, design))


def _unmet_wishes(view: NetworkView, design: Design) -> Iterator[str]:
    settings = view.campaign.design
    if view.state != "completed":
        yield "The campaign did not complete, so a better design may be missing."
    if not view.is_admissible(design):
        limit = counted(max(settings.max_changes, default=0), "change")
        yield f"No design was found that meets all demand and requirements within {limit}, so this one takes more."
    if (target := view.verdict.target_resilience) is not None and not view.reaching_target:
        yield f"No design found reaches the target resilience of {target:.12g} {view.when_main}."
    elif (
        settings.reinforce and not any(one.variant == "reinforced" for one in view.solved) and target is None
    ):
        yield none_found(view, settings.reinforce)
    if closed := [
        view.label(site.id) for site in view.network.sites if is_marked(site) and site.status == "closed"
    ]:
        names = listing(closed, most=3)
        yield f"“Today” is taken without {names}, for `status: closed`. To price that closure, make it a case."
    if view.today and view.today.shortfall:
        short = quantity(view.today.shortfall, view.network)
        yield f"Today's network falls short of demand by {short}, so its cost and resilience are not compared."
    elif view.today and not view.today.solved:
        yield f"Today's network could not be costed{because(view.today.reason)}"


def _span(view: NetworkView, design: Design) -> Iterator[str]:
    weak, network = view.weak_points.get(design.id), view.network
    if network.span is None and (view.expected_total_cost(design) is not None or (weak and weak.exposed)):
        yield (
            f"Without a `span`, all demand counts as that of one {printable(network.time_unit)}, which may greatly "
            "overstate shortages. For yearly figures and outages in days, set `span: 365`."
        )


def _horizon(view: NetworkView, design: Design) -> Iterator[str]:
    horizon, network = view.campaign.horizon.max_recovery_time, view.network
    lengths = [(_length(view, one), when(one)) for one in view.campaign.disruptions if view.row(design, one)]
    if (longest := max(lengths, default=(0, "")))[0] > horizon:
        yield (
            f"Outages last {duration(longest[0], network)} {longest[1]}, but only the first "
            f"{duration(horizon, network)} count. Raise `horizon: {{max_recovery_time: ...}}`."
        )


def _length(view: NetworkView, disruption: Disruption) -> float:
    """Of an outage: the longest that is stated, or a typical one. Where shortages decide, a long one."""
    if disruption.events:
        return max(event.recovery_time for event in disruption.events)
    if isinstance(law := disruption.recovery_time, Distribution):
        is_priced = view.advice[1] == "total_cost" and disruption.rate
        return float(law.quantile(np.array([0.9 if is_priced else 0.5]))[0])
    in_use = {site for one in (view.advised, view.baseline) if one for site in sites_of(one)}
    kinds = [kind for kind in disruption.targets if kind != "customers"]
    parts = (part for kind in kinds for part in getattr(view.network, kind) or ())
    return max(
        (one.recovery_time or 0 for one in parts if not hasattr(one, "id") or one.id in in_use), default=0
    )


def _cases(view: NetworkView, design: Design) -> Iterator[str]:
    cases = Cases(view)
    if not (own := cases.records.get(design.id)) or not own.unserved:
        return
    text = f"It cannot serve {listing(list(map(case_called, own.unserved)), most=3)}."
    if (best := cases.steadiest) and not best.unserved and best.worst:
        regret = money(best.worst.regret or 0, view.network)
        way = moves(cases.label, sites_of(design), cases.sites(best.design), most=3)
        name = best.design.id if best.design.case == BASE else f"for {case_called(best.design.case)}"
        which = "Today's network" if best.design is view.today else f"The design {name} ({way})"
        text += f" {which} serves every case, and costs at most {regret} more than each one's cheapest."
    yield text


def _gaps(view: NetworkView, design: Design) -> Iterator[str]:
    cheapest, today, advice = view.cheapest, view.today, "A longer `--time-limit` may settle that."
    start = design if design.variant == "limited" else cheapest
    bound = design.bound if design.variant == "limited" else least_possible(view)
    if start and start.cost and bound is not None and start.cost - bound > WIDE_GAP * start.cost:
        saving = f"{money(start.cost - bound, view.network)} ({percent(1 - bound / start.cost)})"
        than = "" if start is design else f" than {called(start)}"
        yield f"A design may exist that costs up to {saving} less{than}. {advice}"
    if today and today.solved and 0 < (today.cost or 0) - (design.cost or 0) <= slack(today):
        yield f"Today's sites may be as cheap, with better lanes and flows than were found. {advice}"


def _runs(view: NetworkView, design: Design) -> Iterator[str]:
    if view.advice[1] == "total_cost" and (rivals := doubts(view, design)):
        names = listing([called(one) for one in rivals], "or", most=3)
        yield f"{capitalised(names)} may be as cheap with shortages. More `--runs` or time may tell them apart."
    low, target = view.main_resilience(design, "resilience_low") or 0, view.verdict.target_resilience or 0
    if view.advice[1] == "target" and low < target * (1 - 1e-12):
        reached = level(view.main_resilience(design) or 0)
        yield f"Its resilience of {reached} is within sampling error of the target. More `--runs` would settle it."


def _idle_disruptions(view: NetworkView, _: Design) -> Iterator[str]:
    for one in view.idle_disruptions if view.campaign.disruptions != PAPER_DISRUPTIONS else ():
        why = "no design uses what it names"
        if one.targets:
            why = "nothing is within its reach" if one.region else "nothing has a chance to fail"
        if one.targets and not any(
            getattr(view.network, kind, ()) or kind == "lanes" for kind in one.targets
        ):
            why = f"the network has no {listing(one.targets, 'or')}"
            why += "; its sources are hubs, so use `target: hubs`" * view.network.hubs_are_sources
        yield f"The disruption “{printable(one.name)}” strikes nothing, and has no figure: {why}."
