"""Runs, their results, and greenfield studies."""

import asyncio
import shutil
from typing import Any

from fastapi import APIRouter, Response
from fastapi.responses import FileResponse

from hubweave_services.gateway.records import ShownRun
from hubweave_services.gateway.routes.transfer import GIVES_FILE, as_json, sent
from hubweave_services.gateway.studies import RUNS
from hubweave_services.gateway.workbench import Bench, NamedStudy

GREENFIELD, SUMMARY = f"{RUNS}/greenfield", "summary.json"

router = APIRouter(prefix="/studies/{name}", tags=["Runs"])


@router.get("/runs")
def list_runs(bench: Bench, study: NamedStudy) -> list[ShownRun]:
    return bench.runs.of(study)


@router.post("/runs", status_code=201)
async def start_run(bench: Bench, study: NamedStudy) -> ShownRun:
    """Runs the study as it stands. Later changes do not reach the run."""
    folder = await bench.runs.start(bench.studies, study)
    return await asyncio.to_thread(show_run, bench, study, folder.name)


@router.get("/runs/{id}")
def show_run(bench: Bench, study: NamedStudy, id: str) -> ShownRun:
    return bench.runs.show(bench.runs.folder_of(study, id), study.digest())


@router.post("/runs/{id}/cancel")
async def cancel_run(bench: Bench, study: NamedStudy, id: str) -> ShownRun:
    await bench.runs.cancel(bench.runs.folder_of(study, id))
    return await asyncio.to_thread(show_run, bench, study, id)


@router.delete("/runs/{id}", status_code=204)
async def delete_run(bench: Bench, study: NamedStudy, id: str) -> None:
    """Cancels it if need be, and deletes its results for good."""
    await bench.runs.cancel(folder := bench.runs.folder_of(study, id))
    await asyncio.to_thread(shutil.rmtree, folder, ignore_errors=True)


@router.get("/runs/{id}/files/{file}", **GIVES_FILE)
def download_result(bench: Bench, study: NamedStudy, id: str, file: str) -> FileResponse:
    return sent(bench.runs.folder_of(study, id), file, is_result=True)


@router.get("/runs/{id}/answer")
async def show_answer(bench: Bench, study: NamedStudy, id: str) -> Response:
    """For the page: each network's decision in words, with its map."""
    return as_json(await bench.readers.call("answers.answer", bench.runs.folder_of(study, id)))


@router.get("/runs/{id}/against/{other}")
async def compare_runs(bench: Bench, study: NamedStudy, id: str, other: str) -> Response:
    """For the page: which inputs differ from the other run's, and what that did to sites, cost and resilience."""
    folders = (bench.runs.folder_of(study, each) for each in (other, id))
    return as_json(await bench.readers.call("answers.comparison", *folders))


@router.post("/greenfield")
async def place_sites(bench: Bench, study: NamedStudy, question: dict[str, Any]) -> Response:
    """Takes the keywords of the library's `greenfield`, and answers once the sites are placed."""
    digest, summary = await asyncio.to_thread(study.digest), study.folder / GREENFIELD / SUMMARY
    await bench.workers.call("answers.greenfield", study.folder, question, summary, digest)
    return show_greenfield(study)


@router.get("/greenfield")
def show_greenfield(study: NamedStudy) -> Response:
    """The latest answer, or null."""
    summary = study.folder / GREENFIELD / SUMMARY
    return as_json(summary.read_bytes() if summary.is_file() else b"null")


@router.get("/greenfield/files/{file}", **GIVES_FILE)
def download_greenfield_result(study: NamedStudy, file: str) -> FileResponse:
    return sent(study.folder / GREENFIELD, file, is_result=True)
