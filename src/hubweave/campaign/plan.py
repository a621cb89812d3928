"""Which designs a campaign needs. The plan grows as designs are solved, for the sweep starts at φ*."""

from collections.abc import Mapping

from hubweave.campaign.model import DesignSettings
from hubweave.design.model import Design, Variant, design_id
from hubweave.naming import token
from hubweave.network.model import Network
from hubweave.results.model import WeakPoints
from hubweave.schema import Frozen

AUTO_EXTRA_HUBS = 5


class DesignTask(Frozen):
    """One solve. Its hub count is None for the φ* design, for its H design, and for reinforcement."""

    network: str
    variant: Variant
    hub_count: int | None = None

    @property
    def key(self) -> str:
        if self.variant == "reinforced":
            return f"{token(self.network)}-reinforced"
        return design_id(self.network, self.variant, self.hub_count)

    @property
    def basic(self) -> "DesignTask":
        return DesignTask(network=self.network, variant="basic", hub_count=self.hub_count)


class Outcome(Frozen):
    """What a task gave: one design, or any number of reinforced ones."""

    task: DesignTask
    designs: tuple[Design, ...]
    weak_points: tuple[WeakPoints, ...] = ()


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
