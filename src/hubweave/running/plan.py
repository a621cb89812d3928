"""Which designs a campaign needs. The plan grows as designs are solved, for the sweep starts at φ*."""

from collections.abc import Mapping

from hubweave.model.campaign import DesignSettings
from hubweave.model.design import Design, design_id
from hubweave.model.network import Network
from hubweave.model.tasks import DesignTask, Outcome

AUTO_EXTRA_HUBS = 5


def planned_tasks(
    settings: DesignSettings, network: Network, done: Mapping[str, Outcome]
) -> list[DesignTask]:
    """Every task of the network that is done or can start, given the outcomes so far by their tasks' keys."""

    def solved(task: DesignTask) -> bool:
        return task.key in done and done[task.key].designs[0].solved

    counts: list[int | None] = (
        [None] if isinstance(settings.hubs, str) else list(dict.fromkeys(settings.hubs))
    )
    cheapest = DesignTask(network=network.name, variant="basic")
    if settings.hubs in ("auto", "all") and solved(cheapest):
        fewest = done[cheapest.key].designs[0].hub_count or 0
        most = sum(hub.status != "closed" for hub in network.hubs)
        counts += range(
            fewest + 1, (most if settings.hubs == "all" else min(most, fewest + AUTO_EXTRA_HUBS)) + 1
        )
    tasks = []
    for count in counts:
        tasks.append(basic := DesignTask(network=network.name, variant="basic", hub_count=count))
        if "hyperconnected" in settings.variants and solved(basic):
            tasks.append(DesignTask(network=network.name, variant="hyperconnected", hub_count=count))
    if settings.reinforce and all(task.key in done for task in tasks) and any(map(solved, tasks)):
        tasks.append(DesignTask(network=network.name, variant="reinforced"))
    return tasks


def is_wanted(settings: DesignSettings, design: Design) -> bool:
    """A basic design that is only there to be hyperconnected is not tested."""
    return design.variant == "reinforced" or design.variant in settings.variants


def unsolved(task: DesignTask, reason: str, done: Mapping[str, Outcome]) -> Outcome:
    """The outcome of a task that was given up."""
    parent = done[task.basic.key].designs[0] if task.variant == "hyperconnected" else None
    hub_count = parent.hub_count if parent else task.hub_count
    design = Design(
        id=task.key if task.variant == "reinforced" else design_id(task.network, task.variant, hub_count),
        network=task.network,
        variant=task.variant,
        parent=parent.id if parent else None,
        hub_count=hub_count,
        status="no_solution",
        reason=reason,
    )
    return Outcome(task=task, designs=(design,))
