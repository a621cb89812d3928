"""Design supply networks, stress-test them, and price their resilience.

Names are imported on first use, so that `import hubweave` is instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hubweave.design.basic import design_basic as design_basic
    from hubweave.design.fixed_sites import design_current as design_current
    from hubweave.design.hyperconnection import hyperconnect as hyperconnect
    from hubweave.design.limited import design_limited as design_limited
    from hubweave.errors import HubweaveError as HubweaveError
    from hubweave.errors import InputError as InputError
    from hubweave.input.campaigns.file import read_campaign as read_campaign
    from hubweave.input.cases import case_network as case_network
    from hubweave.input.changes import apply_changes as apply_changes
    from hubweave.input.geocoding import geocode as geocode
    from hubweave.input.networks import read_network as read_network
    from hubweave.model.campaign import Campaign as Campaign
    from hubweave.model.cases import Case as Case
    from hubweave.model.cases import Sweep as Sweep
    from hubweave.model.changes import Change as Change
    from hubweave.model.decision import Decision as Decision
    from hubweave.model.design import Design as Design
    from hubweave.model.disruption import Disruption as Disruption
    from hubweave.model.disruption import Event as Event
    from hubweave.model.disruption import Horizon as Horizon
    from hubweave.model.disruption import Region as Region
    from hubweave.model.lane_rule import Band as Band
    from hubweave.model.lane_rule import LaneRule as LaneRule
    from hubweave.model.lane_rule import LegRule as LegRule
    from hubweave.model.network import Customer as Customer
    from hubweave.model.network import Hub as Hub
    from hubweave.model.network import Lane as Lane
    from hubweave.model.network import Network as Network
    from hubweave.model.network import ServiceLevel as ServiceLevel
    from hubweave.model.network import Size as Size
    from hubweave.model.network import Supplier as Supplier
    from hubweave.model.products import Product as Product
    from hubweave.model.results import Results as Results
    from hubweave.output.comparison import paper_table as paper_table
    from hubweave.output.decision.record import decisions as decisions
    from hubweave.output.folder import read_results as read_results
    from hubweave.output.folder import write_results as write_results
    from hubweave.output.siting.folder import write_greenfield as write_greenfield
    from hubweave.reinforcement.api import reinforce as reinforce
    from hubweave.running.direct import run_campaign as run_campaign
    from hubweave.simulation.api import SimulationResult as SimulationResult
    from hubweave.simulation.api import compare as compare
    from hubweave.simulation.api import simulate as simulate
    from hubweave.simulation.criticality import weak_points as weak_points
    from hubweave.simulation.replay import replay as replay
    from hubweave.siting.api import greenfield as greenfield

__version__ = "0.3.0"

_PUBLIC = {
    "running.direct": ("run_campaign",),
    "model.campaign": ("Campaign",),
    "input.campaigns.file": ("read_campaign",),
    "design.basic": ("design_basic",),
    "design.hyperconnection": ("hyperconnect",),
    "design.fixed_sites": ("design_current",),
    "design.limited": ("design_limited",),
    "model.cases": ("Case", "Sweep"),
    "input.cases": ("case_network",),
    "model.decision": ("Decision",),
    "output.decision.record": ("decisions",),
    "model.design": ("Design",),
    "model.disruption": ("Disruption", "Event", "Horizon", "Region"),
    "errors": ("HubweaveError", "InputError"),
    "model.lane_rule": ("Band", "LaneRule", "LegRule"),
    "model.network": ("Customer", "Hub", "Lane", "Network", "ServiceLevel", "Size", "Supplier"),
    "model.products": ("Product",),
    "model.changes": ("Change",),
    "input.changes": ("apply_changes",),
    "input.networks": ("read_network",),
    "reinforcement.api": ("reinforce",),
    "simulation.criticality": ("weak_points",),
    "simulation.replay": ("replay",),
    "simulation.api": ("SimulationResult", "compare", "simulate"),
    "output.comparison": ("paper_table",),
    "output.folder": ("read_results", "write_results"),
    "model.results": ("Results",),
    "input.geocoding": ("geocode",),
    "siting.api": ("greenfield",),
    "output.siting.folder": ("write_greenfield",),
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
