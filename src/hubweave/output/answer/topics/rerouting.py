"""Which lanes the stress tests could use."""

from hubweave.model.design import Design
from hubweave.output.answer.view import NetworkView
from hubweave.output.answer.wording import amount

RULES = {
    "free": "In a disruption, goods may also take any lane between open sites that has no fixed cost",
    "active": "In a disruption, goods keep to the design's own lanes",
}


def answer(view: NetworkView, _: Design) -> str | None:
    if not view.rows and not view.weak_points:
        return None
    rule = view.campaign.reroute
    return f"{RULES[rule]} (`reroute: {rule}`).{delay(view.campaign.reroute_delay)}"


def delay(time: float) -> str:
    return (
        f" Lanes that are idle in normal times start at time {amount(time)} (`reroute_delay`)."
        if time
        else ""
    )
