"""A greenfield study in words and as one table, for the terminal and the report alike."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from hubweave.model.greenfield import Greenfield, PlacedSite, Placement
from hubweave.output.answer.distances import distance_unit, length_text
from hubweave.output.answer.wording import amount, percent
from hubweave.text import counted, listing

MUCH = (
    0.1  # of the mean distance with the fewest sites, that a further site must save to be said to help much
)
MOST_NAMED = 8


def title(study: Greenfield, placement: Placement) -> str:
    sites = counted(placement.count, "site")
    return f"Today's {sites}" if placement is study.today else sites


def overview(study: Greenfield) -> tuple[list[str], list[list[str]]]:
    """The header, and a row for today's sites and for each count."""
    unit = f" ({unit})" if (unit := distance_unit(study.network)) else ""
    shown = [*filter(None, [study.today]), *study.placements]
    columns = {
        "Sites": [f"{one.count:,}" + " today" * (one is study.today) for one in shown],
        f"Mean distance{unit}": [amount(one.mean_distance) for one in shown],
        f"Longest{unit}": [amount(one.longest_distance) for one in shown],
        "Demand × distance": [amount(one.demand_distance) for one in shown],
    }
    if savings := list(map(amount, _savings(study.placements))):
        columns[f"Saved by each added site{unit}"] = ["–"] * (len(shown) - len(savings)) + savings
    if within := study.question.within:
        columns[f"Within {amount(within)}{unit}"] = [percent(one.share_within or 0) for one in shown]
    return list(columns), list(map(list, zip(*columns.values(), strict=True)))


def headline(study: Greenfield) -> str:
    chosen, within = featured(study), study.question.within
    sites = counted(chosen.count, "site")
    if within:
        distance = length_text(within, distance_unit(study.network))
        return f"With {sites}, {percent(chosen.share_within or 0)} of demand is within {distance}"
    return f"With {sites}, the mean distance to a customer is {_length(study, chosen.mean_distance)}"


def findings(study: Greenfield) -> list[str]:
    """What follows the headline."""
    names = [site.name + " (stays)" * (not site.is_new) for site in featured(study).sites]
    where = f"The site{' is' if len(names) == 1 else 's are'} {listing(names, most=MOST_NAMED)}."
    return [text for text in (where, _further_sites(study), _against_today(study), _proof(study)) if text]


def caveats(study: Greenfield) -> list[str]:
    return [*_in_water(study), *study.caveats]


def featured(study: Greenfield) -> Placement:
    """The count past which no site helps much, or else the largest."""
    much = MUCH * study.placements[0].mean_distance
    helping = [index + 1 for index, saving in enumerate(_savings(study.placements)) if saving > much]
    return study.placements[max(helping, default=0)]


def site_label(site: PlacedSite) -> str:
    return f"{site.name} ({site.id})" if site.is_new else site.name


def _savings(placements: Sequence[Placement]) -> list[float]:
    """The mean distance that each added site saves, from each count to the next."""
    return [(a.mean_distance - b.mean_distance) / (b.count - a.count) for a, b in pairwise(placements)]


def _length(study: Greenfield, distance: float) -> str:
    return f"{amount(distance)} {distance_unit(study.network) or ''}".strip()


def _further_sites(study: Greenfield) -> str | None:
    chosen, first, savings = featured(study), study.placements[0], _savings(study.placements)
    if not savings or not chosen.mean_distance:
        return None
    if later := savings[study.placements.index(chosen) :]:
        return (
            f"Past {counted(chosen.count, 'site')}, another stops helping much: it saves at most "
            f"{_length(study, max(later))}, under {percent(MUCH)} of the mean distance with {first.count}."
        )
    return f"Another site may still help much, as the last saves {_length(study, savings[-1])}. Try larger counts too."


def _against_today(study: Greenfield) -> str | None:
    if not (today := study.today):
        return None
    other = next((one for one in study.placements if one.count == today.count), featured(study))
    text = f"With today's {counted(today.count, 'site')} the mean distance is {_length(study, today.mean_distance)}"
    text += ", if each customer is served from the nearest."
    change = other.mean_distance / today.mean_distance - 1 if today.mean_distance else None
    if change is None:
        return text
    how = (
        "the same"
        if abs(change) < 1e-4
        else f"{percent(abs(change))} {'shorter' if change < 0 else 'longer'}"
    )
    return f"{text} With the {other.count} found here it is {how}."


def _proof(study: Greenfield) -> str:
    question, placements = study.question, study.placements
    among = {"anywhere": "", "towns": " in towns", "customers": " at customers' places"}[question.at]
    if question.within:
        (found,) = placements
        fewest = (
            f"It is proven that no fewer sites{among} can reach that share."
            if found.proven
            else f"These are the fewest sites{among} that a search found. That no fewer will do is not proven"
            + (f", but it takes at least {found.fewest}." if (found.fewest or 0) > 1 else ".")
        )
        return f"{fewest} The mean distance is the shortest found for it, and is not proven."
    proven, others = ([one for one in placements if one.proven == state] for state in (True, False))
    sentences = []
    if proven:
        sentences.append(f"For {_counts(proven)}, it is proven that no other sites{among} do better.")
    if others:
        text = f"For {_counts(others)}, these are the best places that a search found. They are not proven the best"
        if all(one.bound for one in others):
            gap = max(1 - (one.bound or 0) / one.demand_distance for one in others)
            text += f", but no sites{among} can be over {percent(gap)} better"
        sentences.append(f"{text}.")
    return " ".join(sentences)


def _counts(placements: Sequence[Placement]) -> str:
    counts = listing([f"{one.count:,}" for one in placements])
    return f"{counts} site{'s' * (counts != '1')}"


def _in_water(study: Greenfield) -> Iterator[str]:
    for water in ("the sea", "a lake"):
        wet = {
            site_label(site): None for one in study.placements for site in one.sites if site.water == water
        }
        if wet:
            sites = (
                f"The site {next(iter(wet))} lies" if len(wet) == 1 else f"The sites {listing(list(wet))} lie"
            )
            yield f"{sites} in {water}. `--at towns` or `--at customers` keeps sites on land."
