"""Which sites are priced in every case, and the regrets that follow from those prices."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from hubweave.model.campaign import Campaign, DesignSettings
from hubweave.model.cases import Regret
from hubweave.model.design import Design
from hubweave.model.network import Network
from hubweave.model.schema import BASE
from hubweave.model.tasks import DesignTask, Outcome, Price, task_of
from hubweave.model.today import Sites, sites_of, sites_today

NOT_PRICED = Price(reason="it was not priced, as that work was cancelled or given up")


class Rival(NamedTuple):
    """A design whose sites are priced in every case."""

    design: str
    case: str
    sites: Sites


def digest(sites: Sites) -> str:
    return hashlib.sha256(json.dumps(sorted(sites.items())).encode()).hexdigest()[:24]


def first_counts(settings: DesignSettings) -> list[int | None]:
    """The hub counts that need no other design first. The cheapest design is among them."""
    return [None] if isinstance(settings.hubs, str) else list(dict.fromkeys(settings.hubs))


def drafted(task: DesignTask, done: Mapping[str, Outcome], *, is_final: bool = True) -> Design | None:
    """A basic task's draft or, if `is_final`, the design that took its place."""
    draft, pricing = (task.beside("basic", task.hub_count, "draft"), task.beside("basic", stage="pricing"))
    if draft.key not in done:
        return None
    better = done[pricing.key].drafts if is_final and pricing.key in done else ()
    return next((one for one in better if task.hub_count in (None, one.hub_count)), done[draft.key].drafts[0])


def rivals_for(campaign: Campaign, task: DesignTask, done: Mapping[str, Outcome]) -> list[Rival]:
    """Those that the task has to price. `done` holds the outcomes of all the network's cases."""
    if task.stage not in ("pricing", "repricing"):
        return []
    network, is_final = campaign.network(task.network), task.stage == "repricing"
    priced = done[task.beside("basic", stage="pricing").key].prices if is_final else {}
    rivals = _rivals(campaign, network, done, is_final)
    distinct = {digest(rival.sites): rival for rival in reversed(rivals)}
    return [rival for key, rival in sorted(distinct.items()) if key not in priced]


def has_unpriced(campaign: Campaign, network: Network, done: Mapping[str, Outcome]) -> bool:
    """Whether any design has other sites than today's and the drafts, which were priced first."""
    return bool(rivals_for(campaign, task_of(network.name, BASE, "basic", stage="repricing"), done))


def regrets(
    campaign: Campaign, network: Network, done: Mapping[str, Outcome], only: str | None = None
) -> Iterator[Regret]:
    """Case by case, or in one. A case that has not been priced has no rows."""
    leaders = _leaders(campaign, network, done, is_final=True)
    rivals = [(rival, digest(rival.sites)) for rival in _rivals(campaign, network, done, is_final=True)]
    for case in campaign.case_names if only is None else [only]:
        tasks = [task_of(network.name, case, "basic", stage=stage) for stage in ("pricing", "repricing")]
        if tasks[0].key not in done:
            continue
        prices = {
            key: price for task in tasks if task.key in done for key, price in done[task.key].prices.items()
        }
        if own := leaders.get(case):
            price = prices.get(key := digest(sites_of(own)), NOT_PRICED)
            if price.cost is None or (own.cost or 0) < price.cost:
                prices[key] = Price(cost=own.cost, bound=price.bound or own.bound)
        found = [(rival, prices.get(key, NOT_PRICED)) for rival, key in rivals]
        least = min((price.cost for _, price in found if price.cost is not None), default=0)
        for rival, price in found:
            regret = None if price.cost is None else price.cost - least
            yield Regret(network=network.name, design=rival.design, case=case, regret=regret, **dict(price))


def _leaders(
    campaign: Campaign, network: Network, done: Mapping[str, Outcome], is_final: bool
) -> dict[str, Design]:
    """The cheapest design of each case that has one, or its cheapest draft."""
    found: dict[str, list[Design]] = {case: [] for case in campaign.case_names}
    for outcome in done.values():
        task = outcome.task
        if (task.network, task.variant, task.stage) == (network.name, "basic", None if is_final else "draft"):
            found[task.case] += (design for design in outcome.designs or outcome.drafts if design.solved)
    return {
        case: min(designs, key=lambda design: (float(f"{design.cost:.10g}"), design.hub_count))
        for case, designs in found.items()
        if designs
    }


def _rivals(campaign: Campaign, network: Network, done: Mapping[str, Outcome], is_final: bool) -> list[Rival]:
    """Today's design, then each case's cheapest, and once designs are final all the others."""
    today = done.get(task_of(network.name, BASE, "current").key)
    designs = {design.id: design for design in _leaders(campaign, network, done, is_final).values()}
    for key in sorted(done) if is_final else ():
        if done[key].task.network == network.name and done[key].task.variant != "current":
            designs |= {design.id: design for design in done[key].designs if design.solved}
    return [
        *(Rival(one.id, BASE, sites_today(network, one)) for one in (today.designs if today else ())),
        *(Rival(design.id, design.case, sites_of(design)) for design in designs.values()),
    ]
