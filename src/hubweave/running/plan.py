"""Which designs a campaign needs. The plan grows as designs are solved, for the sweep starts at φ*.

Today's network comes first, as all others are compared with it. With cases, each one's first designs are then
drafted, and all are priced in each case, before any is final and the plan of that case goes on. The sites of
all further designs are priced in a second round, at the end.
"""

from collections.abc import Iterable, Mapping

from hubweave.model.campaign import Campaign, DesignSettings
from hubweave.model.design import Design, DesignStatus, design_id
from hubweave.model.network import Network
from hubweave.model.tasks import DesignTask, Outcome, task_of
from hubweave.model.today import has_today
from hubweave.running.regret import first_counts, has_unpriced

AUTO_EXTRA_HUBS = 5


def planned_tasks(campaign: Campaign, network: Network, done: Mapping[str, Outcome]) -> list[DesignTask]:
    """Every task of the network that is done or can start, given the outcomes so far by their tasks' keys."""

    def are_done(tasks: Iterable[DesignTask]) -> bool:
        return all(task.key in done for task in tasks)

    settings, is_marked = campaign.design, has_today(network)
    todays = [task_of(network.name, case, "current") for case in campaign.case_names]
    tasks, begun = todays * is_marked, [today for today in todays if not is_marked or today.key in done]
    if not campaign.cases:
        return tasks + [task for today in begun for task in _designs(settings, network, today, done)]
    tasks += [today.beside("basic", count, "draft") for today in begun for count in first_counts(settings)]
    if not are_done(tasks):
        return tasks
    tasks += (pricings := [today.beside("basic", stage="pricing") for today in todays])
    for pricing in pricings:
        tasks += _designs(settings, network, pricing, done) if pricing.key in done else ()
    if are_done(tasks) and has_unpriced(campaign, network, done):
        tasks += [today.beside("basic", stage="repricing") for today in todays]
    return tasks


def _designs(
    settings: DesignSettings, network: Network, case: DesignTask, done: Mapping[str, Outcome]
) -> list[DesignTask]:
    """Those of the case that this task is of, but for today's."""

    def solved(task: DesignTask) -> bool:
        return task.key in done and done[task.key].designs[0].solved

    counts, cheapest = first_counts(settings), case.beside("basic")
    if settings.hubs in ("auto", "all") and solved(cheapest):
        fewest, most = done[cheapest.key].designs[0].hub_count or 0, done[cheapest.key].usable_hubs
        most = usable_hubs(network) if most is None else most
        counts += range(
            fewest + 1, (most if settings.hubs == "all" else min(most, fewest + AUTO_EXTRA_HUBS)) + 1
        )
    tasks = []
    for count in counts:
        tasks.append(basic := case.beside("basic", count))
        if "hyperconnected" in settings.variants and solved(basic):
            tasks.append(case.beside("hyperconnected", count))
    if not isinstance(settings.hubs, str) or solved(cheapest):
        for limit in sorted(set(settings.max_changes)):  # each starts from the one before
            tasks.append(limited := case.beside("limited", max_changes=limit))
            if limited.key not in done:
                break
    if settings.reinforce and all(task.key in done for task in tasks) and any(map(solved, tasks)):
        tasks.append(case.beside("reinforced"))
    return tasks


def usable_hubs(network: Network) -> int:
    return sum(hub.status != "closed" for hub in network.hubs)


def is_wanted(settings: DesignSettings, design: Design) -> bool:
    """A basic design that is only there to be hyperconnected is not tested."""
    return design.variant != "basic" or "basic" in settings.variants


def unsolved(
    task: DesignTask, reason: str, done: Mapping[str, Outcome], status: DesignStatus = "no_solution"
) -> Outcome:
    """The outcome of a task that was given up."""
    if task.stage in ("pricing", "repricing"):
        return Outcome(task=task, designs=())
    parent = done[task.basic.key].designs[0] if task.variant == "hyperconnected" else None
    hub_count = parent.hub_count if parent else task.hub_count
    by_count = task.variant in ("basic", "hyperconnected")
    design = Design(
        id=design_id(task.label, task.variant, hub_count) if by_count else task.key,
        network=task.network,
        case=task.case,
        variant=task.variant,
        parent=parent.id if parent else None,
        hub_count=hub_count,
        max_changes=task.max_changes,
        status=status,
        reason=reason,
    )
    return (
        Outcome(task=task, designs=(), drafts=(design,))
        if task.stage
        else Outcome(task=task, designs=(design,))
    )
