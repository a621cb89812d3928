"""Reads a study as `hubweave check` does, and puts what was read as plain data for the page."""

import json
import re
import zlib
from collections.abc import Iterator
from contextlib import chdir, contextmanager, suppress
from pathlib import Path
from typing import Any

from hubweave.errors import MOST_PROBLEMS_SHOWN, InputError, Problem, refuse
from hubweave.input.campaigns.entries import expand, read_entry, resolve
from hubweave.input.campaigns.file import CampaignReading, Flags, inspect_campaign
from hubweave.input.checks.network import TRY_GREENFIELD
from hubweave.input.describing import describe_network
from hubweave.input.files.documents import read_document
from hubweave.input.files.sheets import text_of
from hubweave.input.files.yaml_data import parse_yaml
from hubweave.input.options import ReadingOptions
from hubweave.input.tables.columns import fields_of
from hubweave.input.use import NetworkReading, TablesAccount, TablesError, TableUse, caveats_of
from hubweave.model.places import within
from hubweave.output.report.drawing import network_map
from hubweave.text import quoted
from hubweave_services.gateway.readings import PAGE_ROWS, Reading
from hubweave_services.gateway.studies import CAMPAIGN

MOST_CELLS = 20  # that one problem links to
_OFFER = re.compile(r"`\w+: [^`]+`(?:(?:,| and) `\w+: [^`]+`)*")


@contextmanager
def in_study(folder: Path) -> Iterator[list[Any]]:
    """Work in the study's folder, so that messages name its files alone. Gives the entries of its networks."""
    with chdir(folder):
        document = read_document(Path(CAMPAIGN), [])
        stated = document.data.get("networks") or []
        entries = stated if isinstance(stated, list) else [stated]
        refuse(
            Problem(
                document.locate(("networks", index)),
                f"{quoted(str(name))} lies outside the study",
                "Upload the file, and give its name alone.",
            )
            for index, entry in enumerate(entries)
            for name in ((entry.get("path"), entry.get("places")) if isinstance(entry, dict) else (entry,))
            if isinstance(name, str | int) and _leaves(folder, str(name))
        )
        yield [each for entry in entries for each in expand(entry, Path())]


def _leaves(folder: Path, name: str) -> bool:
    try:
        return not resolve(name, folder).resolve().is_relative_to(folder.resolve())
    except (OSError, ValueError, RuntimeError):  # no path at all, or a loop of links
        return True


def inspect(folder: Path) -> Reading:
    try:
        with in_study(folder) as entries:
            whole = inspect_campaign([Path(CAMPAIGN)], Flags())
            first, account = _first_network(whole, entries)
    except InputError as error:
        whole = CampaignReading(None, (), (), error.problems, from_file=True)
        entries, first, account = [], None, TablesAccount()
    assumed = {str(each.problem) for each in account.assumptions}
    in_view = {
        "problems": [_problem(problem) for problem in whole.problems[:MOST_PROBLEMS_SHOWN]],
        "problem_count": len(whole.problems),
        "assumptions": [_problem(each.problem) | {"topic": each.topic} for each in account.assumptions],
        "in_short": list(caveats_of(account.assumptions)),
        "notes": [note for note in whole.notes if note not in assumed],
        "caveats": list(first.network.all_caveats) if first else [],
        "networks": len(entries),
        "time_unit": first.network.time_unit if first else None,
        "totals": [line.strip() for line in describe_network(first.network)] if first else [],
        "map": network_map(first.network) if first else None,
        "tables": [_table(table) for table in account.tables],
    }
    caveats = [caveat for each in whole.networks for caveat in each.network.all_caveats]
    return Reading(
        check={"problems": list(map(str, whole.problems)), "notes": list(whole.notes), "caveats": caveats},
        view=json.dumps(in_view).encode(),
        pages=[list(_pages(table)) for table in account.tables],
    )


def _first_network(whole: CampaignReading, entries: list[Any]) -> tuple[NetworkReading | None, TablesAccount]:
    """The one that the page shows. A list of customers is shown too, though it cannot be run yet."""
    if whole.networks and len(whole.networks) >= len(entries):
        return whole.networks[0], whole.networks[0].account
    if len(entries) > 1 or any(TRY_GREENFIELD in problem.remedy for problem in whole.problems):
        try:
            first = read_entry(entries[0], Path(), within(CAMPAIGN), {"needs_sites": False})
        except InputError as error:
            return None, error.account if isinstance(error, TablesError) else TablesAccount()
        return first, first.account
    return None, next(iter(whole.refused), TablesAccount())


def _problem(problem: Problem) -> dict[str, Any]:
    return {
        "place": str(problem.place),
        "text": str(problem),
        "cells": [cell._asdict() for cell in problem.cells[:MOST_CELLS]],
        "offers": list(_offers(problem.remedy)),
    }


def _offers(remedy: str) -> Iterator[dict[str, Any]]:
    """The reading settings that a message offers for pasting. Those that it joins by "and" go together."""
    for offer in _OFFER.findall(remedy):
        with suppress(InputError):
            settings = parse_yaml("\n".join(re.findall("`([^`]+)`", offer)), "")
            ReadingOptions.stated(settings, within(""))
            if "queries" in settings or not re.search(r"\b(FIELD|TABLE|HEADER|NUMBER|NAME|WORD|ID)\b", offer):
                yield {"text": offer.replace("`", ""), "settings": settings}


def _table(table: TableUse) -> dict[str, Any]:
    return {
        "name": table.name,
        "place": table.place,
        "holds": table.holds,
        "is_guess": table.is_guess,
        "rows": len(table.cells),
        "page_starts": [number for number, _ in table.cells[::PAGE_ROWS]],
        "spans": _spans(table),
        "totals": table.totals,
        "columns": [vars(column) for column in table.columns],
        "fields": fields_of(table.holds),
    }


def _spans(table: TableUse) -> list[list[int]]:
    """The stretches of the file's rows that it has, since kinds of node may share a file."""
    spans: list[list[int]] = []
    for number, _ in table.cells:
        if spans and number == spans[-1][1] + 1:
            spans[-1][1] = number
        else:
            spans.append([number, number])
    return spans


def _pages(table: TableUse) -> Iterator[bytes]:
    for start in range(0, len(table.cells) or 1, PAGE_ROWS):
        rows = [
            [number, list(map(text_of, cells))] for number, cells in table.cells[start : start + PAGE_ROWS]
        ]
        yield zlib.compress(json.dumps({"rows": rows}).encode(), 1)


def freeze(folder: Path, target: Path) -> None:
    """Store the campaign as it stands, with its networks read in, so that later edits cannot reach its run."""
    with in_study(folder):
        reading = inspect_campaign([Path(CAMPAIGN)], Flags())
    if reading.campaign is None:
        raise InputError(*reading.problems)
    target.write_text(
        f"{json.dumps(reading.notes)}\n{reading.campaign.with_one_measure().model_dump_json()}", "utf-8"
    )
