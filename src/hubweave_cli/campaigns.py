"""Commands that run, submit, follow and fetch campaigns."""

from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from hubweave.errors import InputError
from hubweave_cli import options

if TYPE_CHECKING:
    from hubweave.model.campaign import Campaign
    from hubweave_services.runtime.bus import Bus

Answer = TypeVar("Answer")


def run(
    context: typer.Context,
    inputs: options.Inputs,
    out: options.Out = Path("results"),
    nats: options.Nats = None,
    workers: Annotated[
        int | None,
        typer.Option(min=1, max=256, help="Design workers, and evaluators; one each for each core."),
    ] = None,
    overwrite: options.Overwrite = False,
    runs: options.Runs = None,
    precision: options.Precision = None,
    seed: options.Seed = None,
    hubs: options.Hubs = None,
    variants: options.Variants = None,
    disrupt: options.Disrupt = None,
    time_limit: options.TimeLimit = None,
    gap: options.Gap = None,
    hub_rule: options.HubRule = None,
    max_changes: options.MaxChanges = None,
    engine: options.Engine = None,
    units: options.Units = None,
    max_distance: options.MaxDistance = None,
    reinforce: options.Reinforce = None,
    budget: options.Budget = None,
    target_resilience: options.Target = None,
    objective: options.Objective = None,
    levers: options.Levers = None,
    explain: options.Explain = False,
    json: options.Decisions = False,
    span: options.Span = None,
    strict: options.Strict = False,
    verbose: options.Verbose = False,
) -> None:
    """Design networks, stress-test them and write the results. The same command resumes an interrupted run."""
    campaign, notes = _read(inputs, context.params)

    from hubweave_cli.answer import show_results
    from hubweave_cli.running import run_to_folder
    from hubweave_services.runtime.settings import load_settings

    found = run_to_folder(campaign, notes, out, load_settings(nats_url=nats), workers, overwrite)
    show_results(found, out, explain=explain, as_json=json)
    _exit_by_state(found.id, found.state, found.reason)


def submit(
    context: typer.Context,
    inputs: options.Inputs,
    nats: options.Nats = None,
    key: Annotated[
        str | None,
        typer.Option(
            metavar="TEXT", help="Submitting the same campaign with this key again prints the same ID."
        ),
    ] = None,
    runs: options.Runs = None,
    precision: options.Precision = None,
    seed: options.Seed = None,
    hubs: options.Hubs = None,
    variants: options.Variants = None,
    disrupt: options.Disrupt = None,
    time_limit: options.TimeLimit = None,
    gap: options.Gap = None,
    hub_rule: options.HubRule = None,
    max_changes: options.MaxChanges = None,
    engine: options.Engine = None,
    units: options.Units = None,
    max_distance: options.MaxDistance = None,
    reinforce: options.Reinforce = None,
    budget: options.Budget = None,
    target_resilience: options.Target = None,
    objective: options.Objective = None,
    levers: options.Levers = None,
    span: options.Span = None,
    strict: options.Strict = False,
    verbose: options.Verbose = False,
) -> None:
    """Submit a campaign and print its ID. If it fails, the same command finishes that submission."""
    from hubweave_services import client
    from hubweave_services.runtime.connection import BusError

    campaign, notes = _read(inputs, context.params)

    async def submit_once(bus: "Bus") -> None:
        campaign_id = await client.claim_id(bus, campaign, key)
        try:
            await client.submit(bus, campaign_id, campaign, notes)
        except BusError as error:
            raise BusError(
                f"{error}\nThe same command finishes the submission of campaign {campaign_id}."
            ) from None
        print(campaign_id, flush=True)
        with suppress(BusError):
            await client.release_claim(bus, campaign_id, campaign)

    _on_bus(nats, submit_once)


def status(
    campaign: Annotated[
        str | None, typer.Argument(metavar="[ID]", help="Without it, every campaign.")
    ] = None,
    nats: options.Nats = None,
    json: options.Json = False,
) -> None:
    """Show how far campaigns have come."""
    from hubweave_cli.tables import show_statuses
    from hubweave_services import client

    if campaign is None:
        statuses = _on_bus(nats, client.all_statuses)
    else:
        statuses = [_on_bus(nats, lambda bus: client.status(bus, campaign))]
    if json:
        objects = ",".join(one.model_dump_json() for one in statuses)
        typer.echo((f"[{objects}]" if campaign is None else objects).encode())  # UTF-8 on any console
    else:
        show_statuses(statuses)


def watch(campaign: options.CampaignId, nats: options.Nats = None, json: options.Json = False) -> None:
    """Follow a campaign to its end, and exit with its status. With --json, print each event on a line."""
    from hubweave_cli.progress import print_events, show_progress

    end = _on_bus(nats, lambda bus: (print_events if json else show_progress)(bus, campaign))
    _exit_by_state(campaign, end.state, end.reason)
    if not json:
        print(f"campaign {campaign} completed")


def cancel(campaign: options.CampaignId, nats: options.Nats = None) -> None:
    """Stop a campaign. What it has finished can still be fetched."""
    from hubweave_services import client

    state = _on_bus(nats, lambda bus: client.cancel(bus, campaign)).state
    print(
        f"campaign {campaign} is cancelled"
        if state == "cancelled"
        else f"campaign {campaign} had already {state}"
    )


def results(
    campaign: options.CampaignId,
    out: options.Out = Path("results"),
    nats: options.Nats = None,
    overwrite: options.Overwrite = False,
    explain: options.Explain = False,
    json: options.Decisions = False,
) -> None:
    """Fetch the results of a campaign that has ended."""
    from hubweave_cli.answer import show_results
    from hubweave_cli.running import fetch_to_folder

    found = _on_bus(nats, lambda bus: fetch_to_folder(bus, campaign, out, overwrite))
    show_results(found, out, explain=explain, as_json=json)
    _exit_by_state(found.id, found.state, found.reason)


def delete(campaign: options.CampaignId, nats: options.Nats = None) -> None:
    """Remove a campaign that has ended from the bus, with its events and results."""
    from hubweave_services import client

    _on_bus(nats, lambda bus: client.delete(bus, campaign))
    print(f"campaign {campaign} is deleted")


def _read(inputs: list[Path], parameters: dict[str, Any]) -> tuple["Campaign", tuple[str, ...]]:
    from hubweave.input.campaigns.file import Flags, inspect_campaign
    from hubweave_cli.inputs import notes_to_show
    from hubweave_cli.progress import tell

    flags = Flags(**{flag.name: parameters[flag.name] for flag in fields(Flags)})
    reading = inspect_campaign([Path(path) for path in inputs], flags)
    if reading.campaign is None:
        raise InputError(*reading.problems)
    for note in notes_to_show(reading, verbose=parameters["verbose"]):
        tell(f"note: {note}")
    return reading.campaign, reading.notes


def _on_bus(url: str | None, action: Callable[["Bus"], Awaitable[Answer]]) -> Answer:
    import asyncio

    from hubweave_services.runtime.bus import open_bus
    from hubweave_services.runtime.settings import load_settings

    async def connected() -> Answer:
        async with open_bus(load_settings(nats_url=url), "hubweave") as bus:
            return await action(bus)

    return asyncio.run(connected())


def _exit_by_state(campaign: str, state: str, reason: str | None) -> None:
    from hubweave.errors import HubweaveError

    if state != "completed":
        raise HubweaveError(
            f"campaign {campaign} " + (f"failed: {reason}" if state == "failed" else "was cancelled")
        )
