"""Results on standard output, as plain text."""

import math
import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from rich.cells import cell_len

from hubweave.model.figures import RankedRow
from hubweave.model.results import Results
from hubweave.output.answer.findings import findings
from hubweave.output.comparison import Averages, TableRow, paper_table
from hubweave.output.folder import REPORT_FILE
from hubweave.text import printable

if TYPE_CHECKING:
    from hubweave.simulation.replay import Run
    from hubweave_services.client import Status

MOST_DESIGNS_LISTED = 80
BAR_WIDTH = 40
GUTTER = "  "


def show_table(header: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1) -> None:
    """The first columns are text, and the rest numbers. Columns that do not fit a terminal go on below."""
    cells = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    room = shutil.get_terminal_size().columns if sys.stdout.isatty() else math.inf

    def padded(cell: str, column: int) -> str:
        gap = " " * (widths[column] - cell_len(cell))
        return cell + gap if column < text_columns else gap + cell

    for columns in _blocks(widths, room):
        for row in cells:
            print(GUTTER.join(padded(cell, i) for i, cell in enumerate(row) if i in columns).rstrip())
        print()


def _blocks(widths: Sequence[int], room: float) -> list[list[int]]:
    """The columns in groups that fit the room, each led by the first column."""
    blocks = [[0]]
    for column in range(1, len(widths)):
        used = sum(widths[taken] + len(GUTTER) for taken in blocks[-1])
        if len(blocks[-1]) > 1 and used + widths[column] > room:
            blocks.append([0])
        blocks[-1].append(column)
    return blocks


def show_results(results: Results, folder: Path) -> None:
    if len(results.designs) <= MOST_DESIGNS_LISTED:
        _show_designs(results)
    if table := [row for row in paper_table(results) if row.basic and row.hyperconnected]:
        print("Basic (B) and hyperconnected (H) designs, averaged over hub counts:")
        show_paper_table(table)
    if len(results.designs) <= MOST_DESIGNS_LISTED:
        width = min(shutil.get_terminal_size((120, 0)).columns, 120)
        bullets = textwrap.TextWrapper(width, "- ", "  ", break_on_hyphens=False)
        for network in results.campaign.networks:
            print(f"{printable(network.name)}:")
            for sentence in findings(results, network.name):
                print(bullets.fill(printable(sentence)))
            print()
    print(f"Results are in {printable(str(folder))}. Open {printable(str(folder / REPORT_FILE))}")


def _show_designs(results: Results) -> None:
    by_design: dict[str, list[RankedRow]] = {}
    for row in results.rows:
        by_design.setdefault(row.design, []).append(row)
    names = [disruption.name for disruption in results.campaign.disruptions]
    lines = []
    for design, rows in by_design.items():
        first = rows[0]
        described = [
            design,
            first.status,
            _whole(first.hub_count),
            _whole(first.lane_count),
            _money(first.cost),
        ]
        tested = ["" if row.resilience is None else f"{row.resilience:.4f} ({row.risk:.4f})" for row in rows]
        lines.append(described + tested[: len(names)])
    print("Cost, and resilience (risk) under each disruption:")
    show_table(["design", "status", "open hubs", "lanes", "cost", *names], lines, text_columns=2)


def show_paper_table(table: Iterable[TableRow]) -> None:
    def figures(averages: Averages | None) -> list[str]:
        if averages is None:
            return [""] * 4
        costs = [_money(averages.optimal_cost), _money(averages.average_cost)]
        return [*costs, f"{averages.resilience:.4f}", f"{averages.risk:.4f}"]

    lines = []
    for row in table:
        gaps = [row.gap(figure) for figure in ("optimal_cost", "average_cost", "resilience", "risk")]
        lines.append([row.disruption, row.group, "B", *figures(row.basic)])
        lines.append(["", "", "H", *figures(row.hyperconnected)])
        lines.append(["", "", "gap", *("" if gap is None else f"{round(gap, 4) + 0:+.2%}" for gap in gaps)])
    header = ["disruption", "network", "", "optimal cost", "average cost", "resilience", "risk"]
    show_table(header, lines, text_columns=3)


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
        printable(f"Run {run.run} of {run.design} under {run.disruption}: resilience {run.resilience:.4f}"),
        end="\n\n",
    )
    lines = [
        [
            failure.kind,
            failure.id if failure.to is None else f"{failure.id} → {failure.to}",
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
        [f"{time:.2f}", f"{level:.1%}", f"{'#' * round(BAR_WIDTH * level):<{BAR_WIDTH}}"]
        for time, level in points
    ]
    show_table(["time", "service", ""], curve, text_columns=0)


def _whole(number: int | None) -> str:
    return "" if number is None else f"{number:,}"


def _money(amount: float | None) -> str:
    if amount is None:
        return ""
    return f"{amount:,.1f}" if amount >= 100 else f"{amount:.4g}"
