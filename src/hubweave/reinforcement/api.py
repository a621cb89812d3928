"""Reinforced designs, for a caller or for a campaign."""

from collections.abc import Sequence

from hubweave.design.routing import require_demand_met
from hubweave.graph.building import graph_of
from hubweave.input.checks.disruption import check_disruption
from hubweave.input.checks.network import check_network
from hubweave.model.campaign import LEVERS, Lever, Objective, Reinforcement, Settings
from hubweave.model.design import Design
from hubweave.model.disruption import Disruption, Horizon
from hubweave.model.network import Network
from hubweave.model.schema import CountAmong, Reroute, Units
from hubweave.model.validation import validated
from hubweave.reinforcement.reinforcing import Reinforcing
from hubweave.simulation.api import DEFAULTS


def reinforce(
    network: Network,
    design: Design,
    disruption: Disruption | Sequence[Disruption],
    budget: float | None = None,
    *,
    target_resilience: float | None = None,
    time_limit: float = 10,
    seed: int = DEFAULTS.seed,
    units: Units = DEFAULTS.units,
    horizon: Horizon = DEFAULTS.horizon,
    also_from: Sequence[Design] = (),
    objective: Objective = "resilience",
    shortage_cost: float | None = None,
    levers: Sequence[Lever] = LEVERS,
    reroute: Reroute = DEFAULTS.reroute,
    count_among: CountAmong = DEFAULTS.count_among,
    reroute_delay: float = DEFAULTS.reroute_delay,
) -> tuple[Design, ...]:
    """Up to five designs, ever dearer and more resilient, costing at most `budget` (0.5) more than `design`.

    With `target_resilience`, the cheapest ones found just below and above it, and the budget defaults to 3. With
    the objective "total_cost", the one design whose cost and expected shortages are least. Several disruptions
    count by their rates. There are no designs where no change helps. `also_from` are more to start the search from.
    """
    disruptions = [disruption] if isinstance(disruption, Disruption) else list(disruption)
    wanted: dict[str, object] = {
        "against": [one.name for one in disruptions],
        "budget": budget,
        "target_resilience": target_resilience,
    }
    wanted |= {"time_limit": time_limit, "objective": objective, "levers": levers}
    given: dict[str, object] = {
        "seed": seed,
        "units": units,
        "horizon": horizon,
        "reroute": reroute,
        "count_among": count_among,
    }
    given |= {"reroute_delay": reroute_delay, "shortage_cost": shortage_cost, "disruptions": disruptions}
    wish = validated(Reinforcement, wanted, "reinforce")
    settings = validated(Settings, {**given, "runs": "auto", "design": {"reinforce": wish}}, "reinforce")
    check_network(network)
    for one in disruptions:
        check_disruption(network, one)
    for start in (design, *also_from):
        require_demand_met(graph_of(network, settings.units), start)
    return reinforce_in_campaign(settings, network, [design, *also_from])


def reinforce_in_campaign(
    settings: Settings, network: Network, solved: Sequence[Design]
) -> tuple[Design, ...]:
    """The first of `solved` is the parent, and the rest are more places to start."""
    if settings.design.reinforce is None:
        return ()
    return Reinforcing(network, solved, settings).designs()
