"""The decision on standard output: a table of the designs that matter, and about a hundred words."""

import shutil
import textwrap
from collections.abc import Sequence
from pathlib import Path

import typer
from rich.cells import cell_len

from hubweave.model.decision import Decision
from hubweave.model.design import Design
from hubweave.model.results import Results
from hubweave.model.today import sites_of
from hubweave.output.answer.findings import findings_by_topic
from hubweave.output.answer.units import money
from hubweave.output.answer.view import NetworkView, views
from hubweave.output.answer.wording import amount, rough_level
from hubweave.output.decision.record import decide, decisions_json
from hubweave.output.decision.text import resilience_meaning, statement
from hubweave.output.folder import REPORT_FILE
from hubweave.text import counted, listing, printable
from hubweave_cli.tables import GUTTER, show_table

WIDEST = 120  # columns
MOST_DESIGNS, MOST_DISRUPTIONS, MOST_CAVEATS = 6, 4, 4
MOST_ANSWERS, MOST_NETWORKS = 2, 25  # that are worded, and that are listed
LONGEST_HEADING = 18


def show_results(results: Results, folder: Path, *, explain: bool = False, as_json: bool = False) -> None:
    if as_json:
        typer.echo(decisions_json(results).encode())  # UTF-8, whatever the console's code page
        return
    decided = [(view, decide(view)) for view in views(results)]
    if len(decided) <= MOST_ANSWERS or explain:
        for view, decision in decided:
            if len(decided) > 1:
                print(f"{printable(decision.network)}\n")
            _show_answer(view, decision, explain)
    else:
        _show_networks(decided)
    _say(f"Open {folder / REPORT_FILE}{'' if explain else ', or add --explain,'} for the rest.")


def _show_answer(view: NetworkView, decision: Decision, explain: bool) -> None:
    roles = {decision.baseline: "today" if view.today else "cheapest", decision.design: "advised"}
    twins = {(one.cost, *sites_of(one).items()) for one in view.solved if one.id in roles}
    others = [
        one
        for one in (view.distinct if explain else (design for design, _ in view.shortlist))
        if one.id in roles or (one.cost, *sites_of(one).items()) not in twins
    ]
    ranked = sorted(others, key=lambda design: design.id not in roles)[: None if explain else MOST_DESIGNS]
    _show_designs(
        [(view, one, roles.get(one.id, "")) for one in sorted(ranked, key=lambda one: one.cost or 0)]
    )
    said = statement(view, decision, in_full=explain)
    if decision.design:
        _say(f"{said.headline}. {said.cost}")
    for heading, text in said.lines.items():
        _say(f"{heading}: {text}", "- ")
    shown = (
        decision.caveats
        if explain or len(decision.caveats) <= MOST_CAVEATS
        else decision.caveats[: MOST_CAVEATS - 1]
    )
    for caveat in shown:
        _say(f"Check: {caveat}" if decision.design else caveat, "- ")
    if hidden := len(decision.caveats) - len(shown):
        _say(f"Check: {counted(hidden, 'more caveat')}, which --explain prints.", "- ")
    for topic, text in findings_by_topic(view).items() if explain else ():
        _say(f"{topic}: {text}", "- ")
    print()


def _show_networks(decided: list[tuple[NetworkView, Decision]]) -> None:
    advised = [(view, view.designs[one.design], "") for view, one in decided if one.design]
    if advised:
        which = (
            f"the first {MOST_NETWORKS} of {len(advised):,} networks"
            if advised[MOST_NETWORKS:]
            else "each network"
        )
        _say(f"The advised design for {which}.")
        _show_designs(advised[:MOST_NETWORKS])
    for verdict, names in (
        ("No design was found for", [one.network for _, one in decided if not one.design]),
        ("Something gets worse in", [one.network for _, one in decided if one.worse]),
        ("There are caveats on", [one.network for _, one in decided if one.design and one.caveats]),
    ):
        if names:
            _say(f"{verdict} {listing(names, most=4)}.", "- ")


def _width() -> int:
    return min(shutil.get_terminal_size((WIDEST, 24)).columns, WIDEST)


def _say(text: str, bullet: str = "") -> None:
    wrapper = textwrap.TextWrapper(
        _width(), bullet, " " * len(bullet), break_long_words=False, break_on_hyphens=False
    )
    print(wrapper.fill(printable(text)))


def _show_designs(designs: Sequence[tuple[NetworkView, Design, str]]) -> None:
    """Each with its role, and with as many disruptions as fit, the main one first."""
    if not designs:
        return
    first = designs[0][0]
    columns = [["design", *(f"{one.id} ({role})" if role else one.id for _, one, role in designs)]]
    if any(design.hub_count for _, design, _ in designs):
        columns.append(["hubs", *(f"{design.hub_count:,}" for _, design, _ in designs)])
    columns.append(["cost", *(money(design.cost or 0, view.network) for view, design, _ in designs)])
    if any(design.emissions is not None for _, design, _ in designs):
        columns.append(
            ["emissions", *("" if one.emissions is None else amount(one.emissions) for _, one, _ in designs)]
        )
    tested = [
        one for one in first.campaign.disruptions if any(view.row(design, one) for view, design, _ in designs)
    ]
    for rank, disruption in enumerate(
        sorted(tested, key=lambda one: one != first.main_disruption)[:MOST_DISRUPTIONS]
    ):
        values, name = (view.resilience(design, disruption) for view, design, _ in designs), disruption.name
        heading = (
            f"{name} {'surge' if name == 'customers' else 'fail'}" if (name,) == disruption.targets else name
        )
        heading = heading if len(heading) <= LONGEST_HEADING else f"{heading[: LONGEST_HEADING - 1]}…"
        column = [heading, *("" if value is None else rough_level(value) for value in values)]
        if rank and sum(max(map(cell_len, cells)) + len(GUTTER) for cells in [*columns, column]) > _width():
            break
        columns.append(column)
    if tested:
        _say(f"Cost, and resilience: {resilience_meaning(first)}.")
    header, *rows = zip(*columns, strict=True)
    show_table(header, rows)
