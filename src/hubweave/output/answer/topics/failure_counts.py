"""What a number of failures does to a comparison of designs with different numbers of hubs."""

from hubweave.model.design import Design
from hubweave.model.disruption import Disruption
from hubweave.output.answer.view import NetworkView
from hubweave.output.answer.wording import capitalised, when
from hubweave.text import listing


def answer(view: NetworkView, _: Design) -> str | None:
    advised, baseline = view.advised, view.baseline
    if not (view.is_papers or (advised and baseline and advised.hub_count != baseline.hub_count)):
        return None
    counted = [one for one in view.campaign.disruptions if _compares_by_count(view, one)]
    parts = "parts in use" if view.campaign.count_among == "working" else "parts"
    effects = (
        (
            [when(one) for one in counted if one.count],
            "as many parts are struck in a large design as in a small one, so each part of the large one is safer",
        ),
        (
            [when(one) for one in counted if not one.count],
            f"from one to all of a design's {parts} are struck, so a larger design also loses more at once",
        ),
    )
    sentences = [f"{capitalised(listing(whens, most=3))}, {effect}." for whens, effect in effects if whens]
    advice = "To compare numbers of hubs on equal terms, give each part a `probability`."
    return " ".join([*sentences, advice]) if sentences else None


def _compares_by_count(view: NetworkView, disruption: Disruption) -> bool:
    if (
        disruption.probability is not None
        or disruption.region
        or not {"hubs", "lanes"} & {*disruption.targets}
    ):
        return False
    return len({design.hub_count for design in view.solved if view.row(design, disruption)}) > 1
