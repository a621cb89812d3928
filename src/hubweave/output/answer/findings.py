"""What else the results show, beyond the decision, in plain sentences."""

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

# Each is given the network's results and its cheapest design, and gives a short paragraph, or None if it has
# nothing to say. `--explain` and the workbook show them in this order, and the page beside their charts.
TOPICS: dict[str, Callable[[NetworkView, Design], str | None]] = {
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


def findings(results: Results, network_name: str) -> list[str]:
    """A short paragraph for each question that the results of this network answer."""
    return list(findings_by_topic(NetworkView(results, network_name)).values())


def findings_by_topic(view: NetworkView) -> dict[str, str]:
    cheapest = view.cheapest
    return {topic: text for topic, answer in TOPICS.items() if cheapest and (text := answer(view, cheapest))}
