"""Results on standard output, as plain text."""

import math
import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from rich.cells import cell_len

from hubweave.model.network import lane_label, lane_name
from hubweave.output.answer.wording import amount, level
from hubweave.text import listing, printable

if TYPE_CHECKING:
    from hubweave.simulation.replay import Run
    from hubweave_services.client import Status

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
