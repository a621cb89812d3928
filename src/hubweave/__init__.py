"""Design supply networks, stress-test them, and price their resilience.

Names are imported on first use, so that `import hubweave` is instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hubweave.campaign.direct import run_campaign as run_campaign
    from hubweave.campaign.model import Campaign as Campaign
    from hubweave.campaign.reading import read_campaign as read_campaign
    from hubweave.design.basic import design_basic as design_basic
    from hubweave.design.hyperconnection import hyperconnect as hyperconnect
    from hubweave.design.model import Design as Design
    from hubweave.disruption.model import Disruption as Disruption
    from hubweave.disruption.model import Event as Event
    from hubweave.disruption.model import Horizon as Horizon
    from hubweave.disruption.model import Region as Region
    from hubweave.errors import HubweaveError as HubweaveError
    from hubweave.errors import InputError as InputError
    from hubweave.network.model import Customer as Customer
    from hubweave.network.model import Hub as Hub
    from hubweave.network.model import Lane as Lane
    from hubweave.network.model import LaneRule as LaneRule
    from hubweave.network.model import Network as Network
    from hubweave.network.model import Supplier as Supplier
    from hubweave.network.reading import read_network as read_network
    from hubweave.reinforcement.api import reinforce as reinforce
    from hubweave.resilience.criticality import weak_points as weak_points
    from hubweave.resilience.replay import replay as replay
    from hubweave.resilience.simulation import SimulationResult as SimulationResult
    from hubweave.resilience.simulation import compare as compare
    from hubweave.resilience.simulation import simulate as simulate
    from hubweave.results.comparison import paper_table as paper_table
    from hubweave.results.folder import read_results as read_results
    from hubweave.results.folder import write_results as write_results
    from hubweave.results.results import Results as Results

__version__ = "0.1.0"

_PUBLIC = {
    "campaign.direct": ("run_campaign",),
    "campaign.model": ("Campaign",),
    "campaign.reading": ("read_campaign",),
    "design.basic": ("design_basic",),
    "design.hyperconnection": ("hyperconnect",),
    "design.model": ("Design",),
    "disruption.model": ("Disruption", "Event", "Horizon", "Region"),
    "errors": ("HubweaveError", "InputError"),
    "network.model": ("Customer", "Hub", "Lane", "LaneRule", "Network", "Supplier"),
    "network.reading": ("read_network",),
    "reinforcement.api": ("reinforce",),
    "resilience.criticality": ("weak_points",),
    "resilience.replay": ("replay",),
    "resilience.simulation": ("SimulationResult", "compare", "simulate"),
    "results.comparison": ("paper_table",),
    "results.folder": ("read_results", "write_results"),
    "results.results": ("Results",),
}
_HOMES = {name: module for module, names in _PUBLIC.items() for name in names}


def __dir__() -> list[str]:
    return [*_HOMES, "__version__"]


if not TYPE_CHECKING:
    __all__ = list(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'hubweave' has no attribute {name!r}")
        return getattr(import_module(f"hubweave.{_HOMES[name]}"), name)
