"""Makes the decision from a network's results."""

from typing import Literal

from hubweave.model.decision import Decision, WorstOutage
from hubweave.model.design import Design
from hubweave.model.results import Results
from hubweave.model.schema import Frozen
from hubweave.output.answer.view import NetworkView, views
from hubweave.output.decision.actions import actions
from hubweave.output.decision.caveats import caveats
from hubweave.output.decision.differences import differences, is_better
from hubweave.output.formats import RESULT_FORMAT


class DecisionsFile(Frozen):
    format: Literal[3] = RESULT_FORMAT
    decisions: tuple[Decision, ...]


def decisions(results: Results) -> tuple[Decision, ...]:
    """What the results advise, for each network."""
    return tuple(map(decide, views(results)))


def decisions_json(results: Results) -> str:
    return DecisionsFile(decisions=decisions(results)).model_dump_json(indent=1)


def decide(view: NetworkView) -> Decision:
    name, design, baseline = view.verdict.network, view.advised, view.baseline
    if design is None:
        return Decision(network=name, design=None, caveats=caveats(view))
    found = differences(view, baseline, design) if baseline and baseline is not design else []
    tested = sorted(view.campaign.disruptions, key=lambda one: one != view.main_disruption)
    return Decision(
        network=name,
        design=design.id,
        baseline=baseline.id if baseline else None,
        chosen_for=view.advice[1],
        actions=tuple(actions(view, design)),
        better=tuple(one for one in found if is_better(one)),
        worse=tuple(one for one in found if not is_better(one)),
        caveats=caveats(view),
        cost=design.cost,
        expected_total_cost=view.expected_total_cost(design),
        resilience={one.name: level for one in tested if (level := view.resilience(design, one)) is not None},
        worst_outage=_worst_outage(view, design),
    )


def _worst_outage(view: NetworkView, design: Design) -> WorstOutage | None:
    """The one that loses most before it is back, unless a part without a recovery time leaves less service."""
    if not (weak := view.weak_points.get(design.id)) or not weak.singles:
        return None
    untimed = [one for one in weak.singles if one.recovery_time is None and one.service < 1]
    worst = min([*weak.exposed[:1], *untimed[:1]] or weak.singles[:1], key=lambda one: one.service)
    return WorstOutage(
        element=worst.elements[0],
        service=worst.service,
        time_to_survive=worst.time_to_survive,
        recovery_time=worst.recovery_time,
        unmet_demand=worst.unmet_demand if view.network.span else None,
    )
