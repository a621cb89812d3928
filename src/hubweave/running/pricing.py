"""Prices other cases' sites in one case, and takes them over where they beat its own."""

from collections.abc import Mapping, Sequence

from hubweave.design.adoption import adopted
from hubweave.design.fixed_sites import allowed, demand_met, design_keeping
from hubweave.design.incumbent import EXACT
from hubweave.errors import InputError
from hubweave.model.campaign import Settings
from hubweave.model.design import Design
from hubweave.model.network import Network
from hubweave.model.tasks import DesignTask, Outcome, Price
from hubweave.model.today import Sites, site_changes, sites_of
from hubweave.running.regret import Rival, digest, drafted, first_counts
from hubweave.text import names

LEAST_SECONDS = 1  # for each set of sites, where the time limit has to be shared among many


def price_rivals(
    settings: Settings,
    network: Network,
    task: DesignTask,
    done: Mapping[str, Outcome],
    rivals: Sequence[Rival],
) -> tuple[dict[str, Price], list[Design]]:
    """The prices, and the designs that replace drafts."""
    limit, gap, units = settings.design.time_limit, settings.design.gap, settings.units
    limit = min(limit, max(limit / (len(rivals) or 1), LEAST_SECONDS))
    counts = first_counts(settings.design)
    drafts = {
        count: draft
        for count in counts
        if (draft := drafted(task.beside("basic", count), done, is_final=False))
    }
    known = {
        digest(sites_of(draft)): draft
        for draft in drafts.values()
        if draft.status == "optimal" and not draft.hub_rule
    }
    prices: dict[str, Price] = {}
    better: dict[int | None, Design] = {}
    for rival in rivals:
        sites = allowed(network, rival.sites)
        try:
            design = known.get(digest(sites)) or design_keeping(network, sites, limit, gap, units)
        except InputError as error:
            prices[digest(rival.sites)] = Price(reason=error.problems[0].cause)
            continue
        note = _difference(rival.sites, sites)
        met = demand_met(network, sites, units) if design.status == "infeasible" else None
        prices[digest(rival.sites)] = Price(
            cost=design.cost, bound=design.bound, reason=design.reason, note=note, demand_met=met
        )
        count = None if None in drafts else design.hub_count
        if (
            task.stage == "pricing"
            and count in drafts
            and _is_cheaper(design, better.get(count, drafts[count]))
        ):
            found_in = None if rival.case == task.case else rival.case
            if taken := adopted(network, design, drafts[count], gap, units, found_in=found_in):
                better[count] = taken
    return prices, list(better.values())


def _is_cheaper(design: Design, other: Design) -> bool:
    return design.cost is not None and (other.cost is None or design.cost < other.cost * (1 - EXACT))


def _difference(wanted: Sites, kept: Sites) -> str | None:
    changes = site_changes(wanted, kept)
    parts = (("without", changes.closed, "lacks or closes"), ("with", changes.opened, "forces open"))
    return (
        "; ".join(f"{word} {names(sites)}, which the case {why}" for word, sites, why in parts if sites)
        or None
    )
