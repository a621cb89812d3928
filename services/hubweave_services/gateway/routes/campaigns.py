"""A study's campaign file, and what is read by it."""

import json
import zlib
from contextlib import suppress
from typing import Annotated, Any

from fastapi import APIRouter, Query, Response
from pydantic import BaseModel, Field

from hubweave.errors import InputError
from hubweave_services.gateway.editing import Edit, edited, settings_in
from hubweave_services.gateway.refusals import RefusalError
from hubweave_services.gateway.routes.transfer import as_json
from hubweave_services.gateway.studies import revision_of
from hubweave_services.gateway.workbench import Bench, NamedStudy

router = APIRouter(tags=["Campaigns"])


class State(BaseModel):
    name: str
    digest: str = Field(description="Changes with any of the study's files.")
    files: dict[str, int] = Field(description="Each file's size in bytes.")
    text: str = Field(description="The campaign file.")
    revision: str = Field(description="Of that text. A change names the revision that it was made to.")
    settings: dict[str, Any] | None = Field(description="The text as data; null if it is broken.")


class NewText(BaseModel):
    revision: str
    text: str = Field(pattern=r"^[^\x00]*$")


class Edits(BaseModel):
    revision: str
    edits: list[Edit] = Field(max_length=1_000)


class Check(BaseModel):
    problems: list[str]
    notes: list[str]
    caveats: list[str]


@router.get("/studies/{name}")
def show_study(study: NamedStudy) -> State:
    text, settings = study.text(), None
    with suppress(InputError):  # the check reports it
        settings = settings_in(text)
    files = {name: path.stat().st_size for name, path in study.files().items()}
    return State(
        name=study.name,
        digest=study.digest(),
        files=files,
        text=text,
        revision=revision_of(text),
        settings=settings,
    )


@router.put("/studies/{name}/campaign")
def replace_campaign(bench: Bench, study: NamedStudy, new: NewText) -> State:
    bench.studies.rewrite(study, new.revision, lambda _: new.text)
    return show_study(study)


@router.patch("/studies/{name}/campaign")
def edit_campaign(bench: Bench, study: NamedStudy, change: Edits) -> State:
    """Keeps the file's comments."""
    bench.studies.rewrite(study, change.revision, lambda text: edited(text, change.edits))
    return show_study(study)


@router.get("/studies/{name}/check")
async def check_study(bench: Bench, study: NamedStudy) -> Check:
    """What `hubweave check` finds. A study without problems can be run."""
    try:
        return Check(**(await bench.readings.of(study)).check)
    except InputError as error:
        return Check(problems=list(map(str, error.problems)), notes=[], caveats=[])


@router.get("/studies/{name}/reading")
async def show_reading(bench: Bench, study: NamedStudy) -> Response:
    """For the page: the problems with their cells, and the first network's tables, totals and map."""
    return as_json((await bench.readings.of(study)).view)


@router.get("/studies/{name}/tables/{table}")
async def show_rows(
    bench: Bench, study: NamedStudy, table: int, page: Annotated[int, Query(ge=0)] = 0
) -> Response:
    """A hundred rows of one of the reading's tables, each with its number in the file. Both count from 0."""
    tables = (await bench.readings.of(study)).pages
    if not 0 <= table < len(tables) or page >= len(tables[table]):
        raise RefusalError(
            404, f"Table {table}, page {page}", "the study has no such page", "Choose one under Data."
        )
    return as_json(zlib.decompress(tables[table][page]))


@router.get("/forms")
async def show_forms(bench: Bench) -> Response:
    """For the page: the JSON Schema of all that its forms edit."""
    return as_json(json.dumps(await bench.readers.call("forms.schemas")).encode())
