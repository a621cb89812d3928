"""Two campaigns' results side by side: which inputs differ, and what that did to the advised designs."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from hubweave.model.campaign import Campaign
from hubweave.model.figures import RankedRow
from hubweave.model.network import KINDS, Network, lane_label
from hubweave.model.results import Results
from hubweave.model.today import site_changes, sites_of
from hubweave.output.answer.units import money, per_span
from hubweave.output.answer.view import NetworkView, views
from hubweave.output.answer.wording import level, percent
from hubweave.text import counted, figure, listing

MOST_ALIKE = 5  # elements that are told one by one, where the same field differs in each
NONE = "–"
Row = tuple[str, str, str]  # a subject, with its value before and after


@dataclass(frozen=True)
class Contrast:
    inputs: list[Row]
    outcomes: list[tuple[str, str, str, str]]  # each with the change in words


def contrast(before: Results, after: Results) -> Contrast:
    """Networks are paired by name, or with each other where each campaign has one."""
    inputs = list(_differences("", _settings(before.campaign), _settings(after.campaign)))
    old, new = ({view.network.name: view for view in views(results)} for results in (before, after))
    is_single = len(old) == len(new) == 1
    if is_single:
        old = dict(zip(new, old.values(), strict=True))
    outcomes = []
    for name in old | new:
        if name not in old or name not in new:
            inputs.append((f"network {name}", *_presence(name in old)))
            continue
        whose = "" if is_single else f"{name}: "
        inputs += [(whose + row[0], *row[1:]) for row in _network_rows(old[name].network, new[name].network)]
        outcomes += [(whose + row[0], *row[1:]) for row in _outcomes(old[name], new[name])]
    return Contrast(inputs, outcomes)


def _settings(campaign: Campaign) -> dict[str, Any]:
    data = campaign.model_dump(mode="json", exclude={"networks", "format"})
    return data | {key: {one.pop("name"): one for one in data[key]} for key in ("disruptions", "cases")}


def _presence(was_there: bool) -> tuple[str, str]:
    return ("present", NONE) if was_there else (NONE, "present")


def _differences(subject: str, before: Any, after: Any) -> Iterator[Row]:
    if before == after:
        return
    if isinstance(before, dict) and isinstance(after, dict):
        for key in before | after:
            yield from _differences(f"{subject} › {key}" if subject else key, before.get(key), after.get(key))
    else:
        yield subject, _shown(before), _shown(after)


def _shown(value: Any) -> str:
    match value:
        case None | []:
            return NONE
        case bool():
            return "yes" if value else "no"
        case int() | float():
            return figure(value)
        case dict():
            own = (f"{key}: {_shown(one)}" for key, one in value.items() if one not in (None, [], {}))
            return f"({', '.join(own)})"
        case list():
            return listing(list(map(_shown, value)))
    return str(value)


def _network_rows(before: Network, after: Network) -> Iterator[Row]:
    apart = {*KINDS, "lanes", "name", "caveats"}
    yield from _differences("", *(one.model_dump(mode="json", exclude=apart) for one in (before, after)))
    for kind in (*KINDS, "lanes"):
        old, new = (
            {lane_label(one.name) if kind == "lanes" else one.id: one for one in getattr(network, kind) or ()}
            for network in (before, after)
        )
        alike: dict[str, list[Row]] = defaultdict(list)
        for name in old | new:
            if name not in old or name not in new:
                alike["removed" if name in old else "added"].append(
                    (f"{kind} › {name}", *_presence(name in old))
                )
            elif old[name] != new[name]:
                was, now = (one[name].model_dump(mode="json") for one in (old, new))
                for field in was:
                    alike[field] += _differences(f"{kind} › {name} › {field}", was[field], now[field])
        for field, rows in alike.items():
            yield from rows[:MOST_ALIKE]
            if rows[MOST_ALIKE:]:
                yield f"{kind} › {field}: {counted(len(rows) - MOST_ALIKE, 'more difference')}", "…", "…"


def _outcomes(before: NetworkView, after: NetworkView) -> Iterator[tuple[str, str, str, str]]:
    old, new = before.advised, after.advised
    if old is None or new is None:
        yield "Advised design", old.id if old else "none found", new.id if new else "none found", ""
        return
    pairs = (before, old), (after, new)
    moved = site_changes(sites_of(old), sites_of(new))
    steps = [
        f"{verb} {listing([view.label(site) for site in sites])}"
        for verb, view, sites in (
            ("opens", after, moved.opened),
            ("closes", before, moved.closed),
            ("resizes", after, moved.resized),
        )
        if sites
    ]
    was, now = (listing([view.site_label(*site) for site in sites_of(one).items()]) for view, one in pairs)
    yield "Sites", was, now, "; ".join(steps) or "the same"
    was, now = (money(one.cost or 0, view.network) + per_span(view.network) for view, one in pairs)
    extra = (new.cost or 0) - (old.cost or 0)
    share = f" ({percent(abs(extra) / old.cost)})" if old.cost else ""
    change = f"{money(abs(extra), after.network)}{share} {'more' if extra > 0 else 'less'}"
    if (before.network.currency, before.network.span) != (after.network.currency, after.network.span):
        change = "not comparable: the currency or the span differs"
    yield "Cost", was, now, change if abs(extra) > 1e-9 * (old.cost or 0) else "the same"
    stated = [{one.name: one for one in view.campaign.disruptions} for view in (before, after)]
    for name in stated[0] | stated[1]:
        rows = [view.row(one, own.get(name)) for (view, one), own in zip(pairs, stated, strict=True)]
        first, second = (row.resilience if row else None for row in rows)
        if first is None or second is None:
            change = "tested in one run only" if first != second else ""
        elif stated[0][name] != stated[1][name] or before.campaign.horizon != after.campaign.horizon:
            change = "not comparable: the disruption or the horizon differs"
        elif level(first) == level(second):
            change = "the same"
        else:
            lows, highs = zip(*(_interval(row) for row in rows if row), strict=True)
            change = "higher" if second > first else "lower"
            change += ", but their 95% intervals overlap" * (max(lows) <= min(highs))
        was, now = (NONE if one is None else level(one) for one in (first, second))
        yield f"Resilience under “{name}”", was, now, change


def _interval(row: RankedRow) -> tuple[float, float]:
    mean = row.resilience or 0
    return mean if row.resilience_low is None else row.resilience_low, row.resilience_high or mean
