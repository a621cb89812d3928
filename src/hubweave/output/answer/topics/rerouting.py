"""Which lanes the stress tests could use."""

from hubweave.model.design import Design
from hubweave.model.network import Network
from hubweave.output.answer.units import duration
from hubweave.output.answer.view import NetworkView

RULES = {
    "free": "In a disruption, goods may also take any lane between open sites that has no fixed cost",
    "active": "In a disruption, goods keep to the design's own lanes",
}


def answer(view: NetworkView, _: Design) -> str | None:
    is_usual = view.campaign.reroute == "free" and not view.campaign.reroute_delay and not view.is_papers
    if is_usual or not (view.rows or view.weak_points):
        return None
    rule = view.campaign.reroute
    return f"{RULES[rule]} (`reroute: {rule}`).{delay(view.campaign.reroute_delay, view.network)}"


def delay(time: float, network: Network) -> str:
    return (
        f" Lanes that are idle in normal times start after {duration(time, network)} (`reroute_delay`)."
        if time
        else ""
    )
