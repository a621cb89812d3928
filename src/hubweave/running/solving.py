"""Carries out one design task."""

from collections.abc import Mapping

from hubweave.design.basic import design_basic
from hubweave.design.hyperconnection import hyperconnect
from hubweave.model.campaign import Settings
from hubweave.model.design import Design
from hubweave.model.network import Network
from hubweave.model.tasks import DesignTask, Outcome
from hubweave.running.plan import is_wanted
from hubweave.simulation.criticality import weak_points


def solve_task(
    settings: Settings, network: Network, task: DesignTask, done: Mapping[str, Outcome]
) -> Outcome:
    """`done` holds the network's outcomes so far."""
    designs = _solve(settings, network, task, done)
    tested = [design for design in designs if design.solved and is_wanted(settings.design, design)]
    found = tuple(
        weak_points(network, design, units=settings.units, reroute=settings.reroute) for design in tested
    )
    return Outcome(task=task, designs=designs, weak_points=found)


def _solve(
    settings: Settings, network: Network, task: DesignTask, done: Mapping[str, Outcome]
) -> tuple[Design, ...]:
    limit, gap, units = settings.design.time_limit, settings.design.gap, settings.units
    earlier = [design for key in sorted(done) for design in done[key].designs if design.solved]
    if task.variant == "basic":
        hints = [design for design in earlier if design.variant == "basic"]
        free = done.get(DesignTask(network=network.name, variant="basic").key)
        return (
            design_basic(
                network,
                task.hub_count,
                limit,
                gap=gap,
                units=units,
                hints=hints,
                hub_rule=settings.design.hub_rule,
                cheapest=free.designs[0] if free else None,
            ),
        )
    if task.variant == "hyperconnected":
        return (hyperconnect(network, done[task.basic.key].designs[0], limit, gap=gap, units=units),)
    from hubweave.reinforcement.api import reinforce_in_campaign

    return reinforce_in_campaign(settings, network, earlier)
