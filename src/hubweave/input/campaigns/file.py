"""Reads a campaign from a campaign file, or makes one from networks, and applies the command's flags."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from hubweave.errors import InputError, Problem, refuse
from hubweave.graph.feasibility import require_feasible
from hubweave.input.campaigns.cases import check_cases
from hubweave.input.campaigns.entries import NetworkEntry, expand, read_entry
from hubweave.input.campaigns.flags import Flags, Overlay
from hubweave.input.checks.campaign import campaign_notes, check_campaign
from hubweave.input.checks.disruption import disruption_problems
from hubweave.input.files.decoding import AnyPath
from hubweave.input.files.documents import Document, read_document
from hubweave.input.networks import is_document, network_in
from hubweave.input.options import ReadingOptions
from hubweave.input.pricing import with_caveats
from hubweave.input.tables.cells import holds_figures
from hubweave.input.tables.vocabulary import is_code
from hubweave.input.use import NetworkReading, TablesAccount, TablesError
from hubweave.limits import MAX_DISRUPTIONS, MAX_NETWORKS
from hubweave.model.campaign import FORMAT_1_RULES, PAPER_DISRUPTIONS, Campaign, Settings
from hubweave.model.cases import Cases
from hubweave.model.disruption import Disruption
from hubweave.model.network import Network
from hubweave.model.places import Locate, below, within
from hubweave.model.schema import Format
from hubweave.model.validation import validated
from hubweave.text import listing, names, quoted

__all__ = ["Flags", "inspect_campaign", "read_campaign", "read_customers"]
Reader = Callable[[], NetworkReading]


class _CampaignFile(Settings):
    format: Format = 2
    networks: Any  # read one by one
    cases: Cases = ()
    strict: bool = False  # for all its networks
    provenance: Any = None  # written into a results folder's campaign.json


@dataclass(frozen=True)
class CampaignReading:
    """What was read, even where it cannot be run: `problems` then says why."""

    campaign: Campaign | None
    networks: tuple[NetworkReading, ...]
    notes: tuple[str, ...]
    problems: tuple[Problem, ...]
    from_file: bool
    refused: tuple[TablesAccount, ...] = ()  # of the networks that could not be read

    @property
    def accounts(self) -> tuple[TablesAccount, ...]:
        return (*(reading.account for reading in self.networks), *self.refused)

    @property
    def details(self) -> tuple[str, ...]:
        """Those of the notes that say how tables were read, and leave nothing in doubt."""
        return tuple(note for account in self.accounts for note in account.notes)


def read_campaign(
    inputs: AnyPath | Sequence[AnyPath], flags: Flags | None = None
) -> tuple[Campaign, tuple[str, ...]]:
    """A campaign that passed every check, and the notes to show the user.

    `inputs` are one campaign file, or one or more networks.
    """
    paths = [inputs] if isinstance(inputs, str | os.PathLike) else inputs
    reading = inspect_campaign([Path(path) for path in paths], flags or Flags())
    if reading.campaign is None:
        raise InputError(*reading.problems)
    return reading.campaign, reading.notes


def read_customers(path: Path, settings: dict[str, Any]) -> tuple[Network, tuple[str, ...]]:
    """The one network of a path or a campaign file, which need have no sites; and the notes to show the user."""
    notes: list[str] = []
    document = read_document(path, notes) if is_document(path) else None
    readers = _readers([path], document, settings | {"needs_sites": False})
    if len(readers) != 1:
        raise InputError(Problem(str(path), f"it holds {len(readers)} networks", "Give just one."))
    if document and _is_campaign(document) and (others := document.data.keys() - {"networks", "format"}):
        notes.append(f"{path}: only its network is used, and not its {names(sorted(map(str, others)))}.")
    try:
        reading = readers[0]()
    except TablesError as error:
        tables = error.account.tables
        if document or len(tables) != 1 or tables[0].holds not in ("", "customers") or "tables" in settings:
            raise
        return _read_list(path, settings | {"tables": {tables[0].name: "customers"}})
    return reading.network, (*notes, *reading.notes)


def _read_list(path: Path, settings: dict[str, Any]) -> tuple[Network, tuple[str, ...]]:
    """A lone table lists the customers, whatever its name. If no header names the demand, its only figures are that."""
    try:
        return read_customers(path, settings)
    except TablesError as error:
        table = error.account.tables[0]
        unread = (
            pair for pair in enumerate(table.columns) if not pair[1].field and not is_code(pair[1].label)
        )
        figures = [
            column.label for i, column in unread if holds_figures(cells[i] for _, cells in table.cells)
        ]
        if len(figures) != 1 or "columns" in settings or any(one.field == "demand" for one in table.columns):
            raise
    network, notes = read_customers(path, settings | {"columns": {"customers": {"demand": figures[0]}}})
    return with_caveats(network, [*network.caveats, f"Guessed: {quoted(figures[0])} as the demand."]), notes


def inspect_campaign(paths: Sequence[Path], flags: Flags) -> CampaignReading:
    notes: list[str] = []
    document = read_document(paths[0], notes) if len(paths) == 1 and is_document(paths[0]) else None
    file = document if document and _is_campaign(document) else None
    overlay = Overlay(
        _with_its_own_rules(file.data, notes) if file else {"networks": None},
        file.locate if file else within("campaign"),
        flags,
    )
    problems, settings = overlay.problems, None
    with _collecting(problems):
        settings = validated(_CampaignFile, _without_reading_settings(overlay), overlay.locate)
    readings: list[NetworkReading] = []
    refused: list[TablesError] = []
    with _collecting(problems):
        for read in _readers(
            paths,
            document,
            overrides_of(flags) | ({"strict": True} if settings and settings.strict else {}),
        ):
            try:
                readings.append(read())
            except InputError as error:
                problems += error.problems
                refused += [error] if isinstance(error, TablesError) else []
    notes += [note for reading in readings for note in reading.notes]
    notes += [note for error in refused for note in error.account.notes] + overlay.notes
    all_read, campaign = not problems, None
    for reading in readings:
        with _collecting(problems):
            require_feasible(reading.network, settings.units if settings else "continuous")
    if settings and all_read:
        with _collecting(problems):
            campaign = _assemble(settings, readings, overlay.locate, notes)
    else:
        problems += _misfits(overlay, readings)
    return CampaignReading(
        campaign=None if problems else campaign,
        networks=tuple(readings),
        notes=tuple(notes),
        problems=tuple(dict.fromkeys(problems)),
        from_file=bool(file),
        refused=tuple(error.account for error in refused),
    )


def _with_its_own_rules(data: dict[str, Any], notes: list[str]) -> dict[str, Any]:
    """The campaign.json of a results folder of format 1 gets the rules that made its figures, unless it names any."""
    if data.get("format") != 1 or "provenance" not in data:
        return data
    if rules := [f"`{key}: {rule}`" for key, rule in FORMAT_1_RULES.items() if key not in data]:
        notes.append(
            f"Hubweave 0.1 stored this campaign, so it keeps that release's {listing(rules)}. Unmet demand, "
            "times to recover and intervals are measured more exactly now; docs/results.md lists what else can differ."
        )
    return FORMAT_1_RULES | data


def _without_reading_settings(overlay: Overlay) -> dict[str, Any]:
    """Messages name these settings, so users put them at the top; that is reported with where they belong."""
    misplaced = [
        key
        for key in overlay.data
        if key in NetworkEntry.model_fields.keys() - _CampaignFile.model_fields.keys()
    ]
    for key in misplaced:
        remedy = f"Put it beside that network's path: `networks: [{{path: FILE, {key}: ...}}]`."
        cause = f"unknown key {quoted(key)} for a campaign: it is a setting of one network"
        overlay.problems.append(Problem(overlay.locate((key,)), cause, remedy))
    return {key: value for key, value in overlay.data.items() if key not in misplaced}


def _misfits(overlay: Overlay, readings: Sequence[NetworkReading]) -> list[Problem]:
    """Where no campaign can be made, the sound disruptions are still held against the sound networks."""
    problems: list[Problem] = []
    stated = overlay.data.get("disruptions")
    for index, item in enumerate(stated[:MAX_DISRUPTIONS] if isinstance(stated, list) else ()):
        with suppress(ValidationError):  # reported already
            disruption, locate = Disruption.model_validate(item), below(overlay.locate, "disruptions", index)
            for reading in readings:
                problems += disruption_problems(reading.network, disruption, locate)
    return problems


@contextmanager
def _collecting(problems: list[Problem]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        problems += error.problems


def _is_campaign(document: Document) -> bool:
    keys = set(document.data)
    if "networks" in keys:
        return True
    return not keys & {"suppliers", "customers"} and bool(keys & {"network", "cases", *Settings.model_fields})


def overrides_of(flags: Flags) -> dict[str, Any]:
    """The reading settings that the command's options give to every network."""
    given = {"max_distance": flags.max_distance, "span": flags.span, "strict": flags.strict or None}
    overrides = {key: value for key, value in given.items() if value is not None}
    validated(ReadingOptions, overrides, lambda keys: "--" + str(keys[0]).replace("_", "-"))
    return overrides


def _readers(paths: Sequence[Path], document: Document | None, overrides: dict[str, Any]) -> list[Reader]:
    if document and not _is_campaign(document):
        return [partial(network_in, document, ReadingOptions.stated(overrides, within("settings")), [])]
    entries: Any = [str(path) for path in paths]
    folder, locate = Path(), within("the inputs")
    if document:
        if "networks" not in document.data:
            return []  # reported with the other settings
        entries, folder = document.data["networks"], document.path.parent
        entries = entries if isinstance(entries, list) else [entries] if entries else []
        locate = below(document.locate, "networks")
    readers: list[Reader] = [
        partial(read_entry, each, folder, below(locate, index), overrides)
        for index, entry in enumerate(entries[: MAX_NETWORKS + 1])
        for each in expand(entry, folder)
    ]
    if not 1 <= len(readers) <= MAX_NETWORKS:
        cause = "there are too many networks" if readers else "there is no network"
        raise InputError(Problem(locate(()), cause, f"Give 1 to {MAX_NETWORKS:,}."))
    return readers


def _assemble(
    settings: _CampaignFile, readings: list[NetworkReading], locate: Locate, notes: list[str]
) -> Campaign:
    networks = tuple(reading.network for reading in readings)
    campaign = Campaign(
        **{key: getattr(settings, key) for key in (*Settings.model_fields, "cases")}, networks=networks
    )
    check_campaign(campaign, locate)
    check_cases(campaign, locate)
    for kind, reason in (("suppliers", "the hubs are the sources"), ("hubs", "there are no hubs")):
        added = (change.add for case in campaign.cases for change in case.changes if change.add)
        if not any(getattr(holder, kind) for holder in (*networks, *added)):
            campaign = _without_failures_of(kind, reason, campaign, locate, notes)
    notes += campaign_notes(campaign)
    return campaign


def _without_failures_of(
    kind: str, reason: str, campaign: Campaign, locate: Locate, notes: list[str]
) -> Campaign:
    idle = next(disruption for disruption in PAPER_DISRUPTIONS if disruption.target == kind)
    if idle not in campaign.disruptions:
        return campaign
    kept = tuple(disruption for disruption in campaign.disruptions if disruption != idle)
    if not kept or (campaign.design.reinforce and idle.name in campaign.design.reinforce.names):
        place = locate(("design", "reinforce", "against") if kept else ("disruptions", 0))
        other = "hubs" if kind == "suppliers" else "suppliers"
        refuse([Problem(place, f"no {kind[:-1]} can fail, as {reason}", f"Choose {other} or lanes.")])
    notes.append(f"The disruption {quoted(kind)} is left out, as {reason}.")
    return campaign.model_copy(update={"disruptions": kept})
