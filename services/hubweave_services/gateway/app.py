"""The web application: the routes, the page, and one form for every refusal."""

import time
from pathlib import Path
from typing import Any

from fastapi import APIRouter, Depends, FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.security import HTTPBearer
from prometheus_client import Histogram
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from hubweave import __version__
from hubweave.errors import HubweaveError, InputError
from hubweave.output.report.bundle import HELPERS, asset, panel_scripts
from hubweave_services.gateway.access import PROBES, Gate
from hubweave_services.gateway.refusals import Refused, refusal
from hubweave_services.gateway.routes import campaigns, runs, studies
from hubweave_services.gateway.workbench import Workbench
from hubweave_services.runtime.monitoring import DURATIONS, Monitor

API = "/api/v1"
PAGE = Path(__file__).with_name("page")
MEDIA = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


def make_app(workbench: Workbench, monitor: Monitor, token: str, hosts: frozenset[str]) -> ASGIApp:
    app = FastAPI(
        title="Hubweave",
        version=__version__,
        openapi_url=f"{API}/openapi.json",
        docs_url=None,  # these two load their scripts from elsewhere
        redoc_url=None,
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.workbench = workbench
    refused: dict[int | str, dict[str, Any]] = {"4XX": {"model": Refused}, 503: {"model": Refused}}
    bearer = Depends(HTTPBearer(auto_error=False))  # only for the description: the gate checks the token
    for module in (studies, campaigns, runs):
        app.include_router(module.router, prefix=API, responses=refused, dependencies=[bearer])
    app.include_router(_page(monitor), include_in_schema=False)
    for kind in (HTTPException, RequestValidationError, HubweaveError, OSError, ClientDisconnect):
        app.add_exception_handler(kind, _refuse)
    return _timed(Gate(app, token, hosts), monitor)


def _page(monitor: Monitor) -> APIRouter:
    """The page's own files, and the report's scripts and styles, by which it draws maps and tables."""
    files = {path.relative_to(PAGE).as_posix(): path.read_text("utf-8") for path in PAGE.rglob("*.*")}
    files["report.js"] = "\n".join(['"use strict";', *map(asset, (*HELPERS, *panel_scripts()))])
    files["report.css"] = "\n".join(map(asset, ("page.css", "charts.css")))
    router = APIRouter()

    @router.get("/page/{file:path}")
    async def page_file(file: str) -> Response:
        if file not in files:
            raise HTTPException(404)
        return Response(files[file], media_type=MEDIA[Path(file).suffix])

    @router.get("/")
    async def index() -> Response:
        return await page_file("index.html")

    async def probe(request: Request) -> Response:
        status, body = monitor.answer(request.scope["path"])
        return Response(body, status, media_type="text/plain")

    for path in PROBES:
        router.get(path)(probe)
    return router


async def _refuse(_: Request, error: Exception) -> Response:
    match error:
        case HTTPException():
            answer = refusal(error.status_code, [error.detail])
            answer.headers.update(error.headers or {})
            return answer
        case RequestValidationError():
            return refusal(
                422, (f"{'.'.join(map(str, one['loc']))}: {one['msg']}." for one in error.errors())
            )
        case InputError():
            return refusal(422, error.problems)
        case FileNotFoundError():
            return refusal(409, ["The study was moved or changed meanwhile. Try again."])
        case OSError():
            return refusal(
                503, [f"The studies' folder: {error.strerror}. Check its disk and its permissions."]
            )
    return refusal(503 if isinstance(error, HubweaveError) else 400, [error])


def _timed(app: ASGIApp, monitor: Monitor) -> ASGIApp:
    seconds = Histogram(
        "hubweave_gateway_request_seconds",
        "Time until a request's answer starts",
        ["status"],
        buckets=DURATIONS,
        registry=monitor.registry,
    )

    async def timed(scope: Scope, receive: Receive, send: Send) -> None:
        began = time.monotonic()

        async def noting(message: Message) -> None:
            if message["type"] == "http.response.start":
                seconds.labels(message["status"]).observe(time.monotonic() - began)
            await send(message)

        await app(scope, receive, noting)

    return timed
