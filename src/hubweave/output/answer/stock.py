"""A design's stock, and times, as a planner reads them."""

from hubweave.model.network import Network
from hubweave.output.answer.wording import amount


def duration(time: float, network: Network) -> str:
    """As in "6 days"."""
    return f"{amount(time)} {network.time_unit}{'s' * (amount(time) != '1')}"


def stock_assumptions(network: Network) -> str:
    sentences = []
    if network.span is not None:
        sentences.append(f"Quantities and costs cover {duration(network.span, network)}.")
    if any(node.stock or node.days_of_cover or node.holding_cost is not None for node in network.nodes):
        sentences.append(
            "Stock is drawn with knowledge of the recovery, and so at best; it is not refilled, and transit takes "
            "no time. With stock, resilience is the exact area under the service curve."
        )
    return " ".join(sentences)
