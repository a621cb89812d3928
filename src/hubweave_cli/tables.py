"""Results on standard output, as plain text."""

import math
import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from rich.cells import cell_len

from hubweave.model.design import Design
from hubweave.model.network import lane_label, lane_name
from hubweave.model.results import Results
from hubweave.output.answer.findings import findings_by_topic
from hubweave.output.answer.view import NetworkView, views
from hubweave.output.answer.wording import amount, level, percent
from hubweave.output.folder import REPORT_FILE
from hubweave.text import listing, printable

if TYPE_CHECKING:
    from hubweave.simulation.replay import Run
    from hubweave_services.client import Status

SCREEN = (120, 48)  # columns and lines, where there is no terminal
SHORTEST_SCREEN = 24
MOST_DESIGNS_LISTED = 6
MOST_DISRUPTIONS_LISTED = 4
LONGEST_HEADING = 18
# Left to the report, in this order, where the answer is longer than the screen.
DETAILS = (
    "Numbers of failures",
    "Hyperconnection",
    "Products",
    "Service",
    "Hub rule",
    "Number of hubs",
    "Weakest point",
)
BAR_WIDTH = 40
GUTTER = "  "


def show_table(header: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1) -> None:
    """The first columns are text, and the rest numbers. Columns that do not fit a terminal go on below."""
    cells = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    space = shutil.get_terminal_size().columns if sys.stdout.isatty() else math.inf

    def padded(cell: str, column: int) -> str:
        gap = " " * (widths[column] - cell_len(cell))
        return cell + gap if column < text_columns else gap + cell

    for columns in _blocks(widths, space):
        for row in cells:
            print(GUTTER.join(padded(cell, i) for i, cell in enumerate(row) if i in columns).rstrip())
        print()


def _blocks(widths: Sequence[int], space: float) -> list[list[int]]:
    """The columns in groups that fit the space, each led by the first column."""
    blocks = [[0]]
    for column in range(1, len(widths)):
        used = sum(widths[taken] + len(GUTTER) for taken in blocks[-1])
        if len(blocks[-1]) > 1 and used + widths[column] > space:
            blocks.append([0])
        blocks[-1].append(column)
    return blocks


def show_results(results: Results, folder: Path) -> None:
    """The answer, on one screen. The report has the rest."""
    columns, lines = shutil.get_terminal_size(SCREEN)
    width, space, networks = min(columns, SCREEN[0]), max(lines, SHORTEST_SCREEN), views(results)
    if len(networks) == 1:
        _show_answer(networks[0], width, space - 3)
    else:
        _show_networks(networks, width, space - 8)
    print(f"Results are in {printable(str(folder))}. Open {printable(str(folder / REPORT_FILE))}")


def _show_answer(view: NetworkView, width: int, space: int) -> None:
    said = {topic: _bullet(text, width) for topic, text in findings_by_topic(view).items()}
    designs = view.distinct
    if len(designs) > min(MOST_DESIGNS_LISTED, space - 3 - sum(map(len, said.values()))):
        designs = [design for design, _ in view.shortlist][:MOST_DESIGNS_LISTED]
    left_out: list[str] = []
    for topic in DETAILS:
        if topic in said and len(designs) + 3 + sum(map(len, said.values())) > space:
            left_out.append(topic.lower())
            del said[topic]
            said[""] = _bullet(f"The report also covers: {listing(left_out)}.", width)
    if designs:
        of_all = f" of {len(designs)} of the {len(view.distinct):,} designs" * (designs != view.distinct)
        print(f"Cost{of_all}{', and resilience by disruption' * bool(view.rows)}:")
        _show_designs([(view, design) for design in designs], width)
    print(*(line for bullet in said.values() for line in bullet), "", sep="\n")


def _show_networks(networks: list[NetworkView], width: int, space: int) -> None:
    chosen = [(view, view.featured) for view in networks if view.featured]
    doubts = [
        f"{verdict} {listing(names, most=4)}."
        for verdict, names in (
            ("No design was found for", [one.network.name for one in networks if not one.featured]),
            (
                "The report has caveats on the input of",
                [one.network.name for one in networks if one.network.all_caveats],
            ),
        )
        if names
    ]
    if chosen:
        shown = f"the first {space} of {len(chosen):,} networks" if len(chosen) > space else "each network"
        print(f"The design to build for {shown}. The report has the reasons.")
        _show_designs(chosen[:space], width)
    for doubt in doubts:
        print(*_bullet(doubt, width), sep="\n")


def _bullet(text: str, width: int) -> list[str]:
    return textwrap.TextWrapper(width, "- ", "  ", break_on_hyphens=False).wrap(printable(text))


def _show_designs(designs: Sequence[tuple[NetworkView, Design]], width: int) -> None:
    """With as many disruptions as fit, the main one first."""
    first = designs[0][0]
    columns = [
        ["design", *(design.id for _, design in designs)],
        ["lanes", *(f"{len(design.lanes):,}" for _, design in designs)],
        ["cost", *(amount(design.cost or 0) for _, design in designs)],
    ]
    if any(design.hub_count for _, design in designs):
        columns.insert(1, ["hubs", *(f"{design.hub_count:,}" for _, design in designs)])
    if any(design.emissions is not None for _, design in designs):
        columns.append(
            ["emissions", *("" if one.emissions is None else amount(one.emissions) for _, one in designs)]
        )
    if any(design.status == "feasible" and design.gap for _, design in designs):
        columns.append(["gap", *("" if one.gap is None else percent(one.gap) for _, one in designs)])
    tested = sorted(first.campaign.disruptions, key=lambda one: one != first.main_disruption)
    for rank, disruption in enumerate(tested[:MOST_DISRUPTIONS_LISTED] if first.rows else ()):
        values = (view.resilience(design, disruption) for view, design in designs)
        name = disruption.name
        heading = (
            f"{name} {'surge' if name == 'customers' else 'fail'}" if (name,) == disruption.targets else name
        )
        heading = heading if len(heading) <= LONGEST_HEADING else f"{heading[: LONGEST_HEADING - 1]}…"
        column = [heading, *("" if value is None else level(value) for value in values)]
        if rank and sum(max(map(cell_len, cells)) + len(GUTTER) for cells in [*columns, column]) > width:
            break
        columns.append(column)
    header, *rows = zip(*columns, strict=True)
    show_table(header, rows)


def show_statuses(statuses: Sequence["Status"]) -> None:
    if not statuses:
        print("There are no campaigns.")
        return
    lines = [
        [
            one.campaign,
            one.state,
            textwrap.shorten(", ".join(one.networks), 40, placeholder=" ..."),
            f"{one.designs_done:,} of {one.designs_total:,}",
            f"{one.runs_done:,} of {one.runs_total:,}",
        ]
        for one in statuses
    ]
    show_table(["campaign", "state", "networks", "designs", "runs"], lines, text_columns=3)
    for one in statuses:
        if one.reason:
            print(printable(f"{one.campaign}: {one.reason}"))


def show_run(run: "Run") -> None:
    print(
        printable(
            f"Run {run.run} of {run.design} under {run.disruption}: resilience {level(run.resilience)}"
        ),
        end="\n\n",
    )
    lines = [
        [
            failure.kind + (f" of {failure.product}" if failure.product else ""),
            failure.id if failure.to is None else lane_label(lane_name(failure.id, failure.to, failure.mode)),
            f"{failure.loss if failure.kind == 'customer' else -failure.loss:+.0%}",
            f"{failure.recovery_time:.2f}",
        ]
        for failure in run.failures
    ]
    if lines:
        show_table(["struck", "", "change", "recovery time"], lines, text_columns=2)
    else:
        print("Nothing that this design uses was struck.\n")
    points = zip(run.times, run.service, strict=True)
    curve = [
        [f"{time:.2f}", f"{service:.1%}", f"{'#' * round(BAR_WIDTH * service):<{BAR_WIDTH}}"]
        for time, service in points
    ]
    for line, left in zip(curve, run.stock, strict=False):
        line.insert(1, amount(float(f"{left:.4g}")))
    show_table(["time", *["stock left"] * bool(run.stock), "service", ""], curve, text_columns=0)
    if run.runs_out:
        print(printable(f"Stock runs out at {listing(run.runs_out, most=8)}."))
