"""Studies and their files."""

import asyncio
import shutil
from datetime import UTC, datetime
from typing import Literal

from fastapi import APIRouter, Request
from fastapi.responses import FileResponse
from pydantic import BaseModel
from starlette.background import BackgroundTask

from hubweave_services.gateway.records import RECORD
from hubweave_services.gateway.routes.transfer import GIVES_FILE, TAKES_FILE, received, sent
from hubweave_services.gateway.studies import CAMPAIGN, RUNS, Study
from hubweave_services.gateway.workbench import Bench, NamedStudy

router = APIRouter(tags=["Studies"])


class Named(BaseModel):
    name: str


class NewStudy(Named):
    source: Literal["example", "large example", "template"] = "example"


class Listed(Named):
    changed: datetime
    runs: int


class Deleted(Named):
    id: str


class Listing(BaseModel):
    studies: list[Listed]
    trash: list[Deleted]


def _listed(study: Study) -> Listed:
    changed = max(path.stat().st_mtime for path in (study.folder / CAMPAIGN, *study.files().values()))
    runs = len(list(study.folder.glob(f"{RUNS}/*/{RECORD}")))
    return Listed(name=study.name, changed=datetime.fromtimestamp(changed, UTC), runs=runs)


@router.get("/studies")
def list_studies(bench: Bench) -> Listing:
    trash = [Deleted(id=entry, name=study.name) for entry, study in bench.studies.trash().items()]
    return Listing(studies=list(map(_listed, bench.studies.all())), trash=trash)


@router.post("/studies", status_code=201)
async def start_from_an_example(bench: Bench, new: NewStudy) -> Named:
    with bench.studies.creating(new.name) as folder:
        await bench.readers.call("folders.example", folder, new.source)
    return Named(name=new.name)


@router.post("/studies/{name}/copies", status_code=201)
def copy_study(bench: Bench, study: NamedStudy, new: Named) -> Named:
    """The copy has no runs."""
    bench.studies.copy(study, new.name)
    return new


@router.delete("/studies/{name}")
async def delete_study(bench: Bench, study: NamedStudy) -> Deleted:
    """Cancels its runs, and moves it to the trash."""
    await bench.runs.cancel(study.folder)
    return Deleted(id=bench.studies.discard(study), name=study.name)


@router.post("/trash/{id}/restore")
def restore_study(bench: Bench, id: str) -> Named:
    return Named(name=bench.studies.restore(id))


@router.delete("/trash/{id}", status_code=204)
def delete_for_good(bench: Bench, id: str) -> None:
    shutil.rmtree(bench.studies.in_trash(id).folder.parent)


@router.get("/studies/{name}/zip", **GIVES_FILE)
async def download_study(bench: Bench, study: NamedStudy) -> FileResponse:
    await bench.readers.call("folders.pack", study.folder, archive := bench.studies.scratch_path())
    return FileResponse(archive, filename=f"{study.name}.zip", background=BackgroundTask(archive.unlink))


@router.put("/studies/{name}/zip", status_code=201, **TAKES_FILE)
async def upload_study(bench: Bench, name: str, request: Request) -> Named:
    """Makes a new study of a zip."""
    with bench.studies.creating(name) as folder:
        async with received(request, bench.studies.scratch_path()) as upload:
            await bench.readers.call("folders.unpack", upload, folder)
    return Named(name=name)


@router.put("/studies/{name}/files/{file:path}", **TAKES_FILE)
async def upload_file(bench: Bench, name: str, file: str, request: Request) -> Named:
    """Stores the body. Makes the study, and a campaign file for it, if there is none."""
    await asyncio.to_thread(
        bench.studies.place_for, name, file, int(request.headers.get("content-length", 0))
    )
    async with received(request, bench.studies.scratch_path()) as upload:
        await asyncio.to_thread(bench.studies.store, name, file, upload)
    return Named(name=file)


@router.get("/studies/{name}/files/{file:path}", **GIVES_FILE)
def download_file(study: NamedStudy, file: str) -> FileResponse:
    return sent(study.folder, file)


@router.delete("/studies/{name}/files/{file:path}", status_code=204)
def remove_file(bench: Bench, study: NamedStudy, file: str) -> None:
    bench.studies.remove_file(study, file)
