"""Carries out one design task."""

from collections.abc import Iterable, Mapping, Sequence

from hubweave.design.basic import design_basic
from hubweave.design.fixed_sites import design_current
from hubweave.design.hyperconnection import hyperconnect
from hubweave.design.limited import design_limited
from hubweave.errors import InputError
from hubweave.model.campaign import Settings
from hubweave.model.design import Design
from hubweave.model.network import Network
from hubweave.model.schema import BASE
from hubweave.model.tasks import DesignTask, Outcome
from hubweave.running.plan import is_wanted, unsolved, usable_hubs
from hubweave.running.pricing import price_rivals
from hubweave.running.regret import Rival, drafted
from hubweave.simulation.criticality import weak_points


def solve_task(
    settings: Settings,
    network: Network,
    task: DesignTask,
    done: Mapping[str, Outcome],
    rivals: Sequence[Rival] = (),
) -> Outcome:
    """`network` is as the task's case has it, and `done` holds that case's outcomes so far."""

    def owned(designs: Iterable[Design]) -> tuple[Design, ...]:
        owner = {"network": task.network, "case": task.case} if task.case != BASE else {}
        return tuple(design.model_copy(update=owner) for design in designs)

    if task.stage in ("pricing", "repricing"):
        prices, better = price_rivals(settings, network, task, done, rivals)
        return Outcome(task=task, designs=(), drafts=owned(better), prices=prices)
    if task.variant == "reinforced" and not _reinforcement_starts(settings, task, done)[0].solved:
        return unsolved(task, "it is to start from today's network, which has no design", done)
    try:
        designs = owned(_solve(settings, network, task, done))
    except InputError as error:
        if task.case == BASE:  # which was checked
            raise
        return unsolved(task, error.problems[0].cause, done, "infeasible")
    if task.stage:
        return Outcome(task=task, designs=(), drafts=designs)
    tested = [design for design in designs if design.solved and is_wanted(settings.design, design)]
    rules = settings.model_dump(include={"units", "reroute", "reroute_delay", "shortage_cost"})
    found = tuple(weak_points(network, design, **rules) for design in tested)
    return Outcome(task=task, designs=designs, weak_points=found, usable_hubs=usable_hubs(network))


def _solve(
    settings: Settings, network: Network, task: DesignTask, done: Mapping[str, Outcome]
) -> tuple[Design, ...]:
    limit, gap, units = settings.design.time_limit, settings.design.gap, settings.units
    today, cheapest = _design_of(task.beside("current"), done), _design_of(task.beside("basic"), done)
    if task.variant == "current":
        return (design_current(network, limit, gap=gap, units=units),)
    if task.variant == "basic":
        if task.stage is None and (draft := drafted(task, done)):
            return (draft,)
        return (
            design_basic(
                network,
                task.hub_count,
                limit,
                gap=gap,
                units=units,
                hints=_earlier(done, "basic"),
                hub_rule=settings.design.hub_rule,
                cheapest=cheapest if task.hub_count else today,  # with a free count, only a place to start
            ),
        )
    if task.variant == "hyperconnected":
        return (hyperconnect(network, done[task.basic.key].designs[0], limit, gap=gap, units=units),)
    if task.max_changes:
        hints = _earlier(done, "limited")
        return (
            design_limited(
                network,
                task.max_changes,
                limit,
                gap=gap,
                units=units,
                current=today,
                cheapest=cheapest,
                hints=hints,
            ),
        )
    from hubweave.reinforcement.api import reinforce_in_campaign

    return reinforce_in_campaign(settings, network, _reinforcement_starts(settings, task, done))


def _design_of(task: DesignTask, done: Mapping[str, Outcome]) -> Design | None:
    return done[task.key].designs[0] if task.key in done else None


def _earlier(done: Mapping[str, Outcome], variant: str) -> list[Design]:
    """Drafts count while there are no final designs."""
    outcomes = [done[key] for key in sorted(done)]
    final = [design for one in outcomes for design in one.designs if design.variant == variant]
    drafts = [design for one in outcomes for design in one.drafts if design.variant == variant]
    return [design for design in final or drafts if design.solved]


def _reinforcement_starts(settings: Settings, task: DesignTask, done: Mapping[str, Outcome]) -> list[Design]:
    """The designs from which reinforcement starts, the parent first."""
    limited = _earlier(done, "limited")
    if settings.design.reinforce and settings.design.reinforce.start == "current":
        return [*done[task.beside("current").key].designs, *limited]
    return sorted(_earlier(done, "basic") or limited, key=lambda design: design.cost or 0)
