"""The answer in plain sentences."""

from collections.abc import Callable

from hubweave.model.design import Design
from hubweave.model.results import Results
from hubweave.output.answer.topics import (
    cases,
    cheapest,
    emissions,
    failure_counts,
    hub_counts,
    hub_rule,
    hyperconnection,
    products,
    reinforcement,
    rerouting,
    service,
    survival,
    target,
    today,
    total_cost,
    weakest_point,
)
from hubweave.output.answer.view import NetworkView
from hubweave.output.answer.wording import because
from hubweave.text import printable

# Each is given the network's results and its cheapest design, and gives a short paragraph, or None if it has
# nothing to say. The terminal, the page and the workbook show them in this order.
TOPICS: dict[str, Callable[[NetworkView, Design], str | None]] = {
    "Against today": today.answer,
    "Best moves": today.best_moves,
    "Cheapest design": cheapest.answer,
    "Cases": cases.costs,
    "Which design holds up": cases.holding_up,
    "Sites across cases": cases.sites,
    "Sweeps": cases.sweeps,
    "Service": service.answer,
    "Number of hubs": hub_counts.answer,
    "Hub rule": hub_rule.answer,
    "Hyperconnection": hyperconnection.answer,
    "Reinforcement": reinforcement.answer,
    "Target": target.answer,
    "Expected total cost": total_cost.answer,
    "Emissions": emissions.answer,
    "Products": products.answer,
    "Time to survive": survival.answer,
    "Weakest point": weakest_point.answer,
    "Rerouting": rerouting.answer,
    "Numbers of failures": failure_counts.answer,
}
CAVEATS = "Check the input"


def findings(results: Results, network_name: str) -> list[str]:
    """A short paragraph for each question that the results of this network answer."""
    return list(findings_by_topic(NetworkView(results, network_name)).values())


def findings_by_topic(view: NetworkView) -> dict[str, str]:
    """The input's caveats come last, with or without a design."""
    if view.cheapest is None:
        reason = next(
            (design.reason for design in view.designs.values() if design.reason and design is not view.today),
            None,
        )
        found = {"No design": f"No design was found{because(reason)}"}
    else:
        found = {topic: text for topic, answer in TOPICS.items() if (text := answer(view, view.cheapest))}
    caveats = printable(" ".join(view.network.all_caveats))
    return found | {CAVEATS: caveats} if caveats else found
