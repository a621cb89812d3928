"""Files on their way in and out."""

import asyncio
import os
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Any

from fastapi import Request
from fastapi.responses import FileResponse, Response

from hubweave.text import quoted
from hubweave_services.gateway.paths import inside
from hubweave_services.gateway.refusals import RefusalError

_BYTES = {"content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}}
TAKES_FILE: dict[str, Any] = {"openapi_extra": {"requestBody": _BYTES}}
GIVES_FILE: dict[str, Any] = {"response_class": Response, "responses": {200: {"content": {"*/*": {}}}}}
# A stored page gets an origin of its own, so its scripts reach neither the cookie nor the routes.
SANDBOX = (
    "sandbox allow-scripts allow-popups allow-modals; default-src 'none'; img-src data:; "
    "style-src 'unsafe-inline'; script-src 'unsafe-inline'; form-action 'none'; frame-ancestors 'self'"
)


@asynccontextmanager
async def received(request: Request, path: Path) -> AsyncIterator[Path]:
    """The body in a file. It is never whole in memory."""
    try:
        with path.open("wb") as file:
            async for chunk in request.stream():
                file.write(chunk)
            file.flush()
            await asyncio.to_thread(os.fsync, file.fileno())
        yield path
    finally:
        await asyncio.to_thread(path.unlink, missing_ok=True)


def sent(folder: Path, file: str, *, is_result: bool = False) -> FileResponse:
    """Only a result's report is shown in the browser; any other file is a download."""
    if not (path := inside(folder, file)).is_file():
        raise RefusalError(404, quoted(file), "there is no such file", "Check its name.")
    shown = "inline" if is_result and file == "report.html" else "attachment"
    headers = {"content-security-policy": SANDBOX}
    return FileResponse(path, headers=headers, filename=path.name, content_disposition_type=shown)


def as_json(encoded: bytes) -> Response:
    return Response(encoded, media_type="application/json")
