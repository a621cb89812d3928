"""How long the advised design lasts without a part, against how long the part takes to recover."""

from hubweave.model.design import Design
from hubweave.model.figures import Outage
from hubweave.output.answer.units import duration, money, unmet
from hubweave.output.answer.view import NetworkView
from hubweave.text import counted


def answer(view: NetworkView, cheapest: Design) -> str | None:
    design = view.advised or cheapest
    if not (weak := view.weak_points.get(design.id)):
        return None
    limited = [one for one in weak.singles if one.time_to_survive is not None]
    if exposed := weak.exposed:
        text = f"{_without(view, exposed[0])}.{_loses(view, exposed[0])}"
        if others := len(exposed) - 1:
            verb = "takes" if others == 1 else "take"
            text += f" {counted(others, 'other part')} also {verb} longer to recover than you last."
        return text
    if not limited or not (design.stock or view.campaign.reroute_delay):
        return None
    if timed := [one for one in limited if one.recovery_time is not None]:
        closest = min(timed, key=lambda one: (one.time_to_survive or 0) - (one.recovery_time or 0))
        call = f"{_without(view, closest)}, the closest call."
        return f"You outlast every part's recovery, where its time is given. {call}"
    shortest = min(limited, key=lambda one: one.time_to_survive or 0)
    advice = "Give it a `recovery_time` to see if that is enough."
    return f"{_without(view, shortest)}, and no other part leaves less time. {advice}"


def _without(view: NetworkView, outage: Outage) -> str:
    part, time, recovery = outage.elements[0], outage.time_to_survive, outage.recovery_time
    name = view.label(part.id) if part.to is None else f"the lane {view.lane_label(part.name)}"
    text = f"Without {name} you {f'last {duration(time, view.network)}' if time else 'run short at once'}"
    if recovery is None:
        return text
    return f"{text}, and it takes {duration(recovery, view.network)} to recover"


def _loses(view: NetworkView, outage: Outage) -> str:
    """Without a `span`, the amount would mean nothing."""
    network, cost = view.network, outage.unmet_demand_cost
    priced = "" if cost is None else f", at a cost of {money(cost, network)}"
    return f" That loses {unmet(outage.unmet_demand or 0, network)}{priced}." if network.span else ""
