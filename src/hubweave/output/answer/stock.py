"""What is assumed of a network's stock, in words."""

from hubweave.model.network import Network
from hubweave.output.answer.units import duration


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
