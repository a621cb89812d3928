"""The one gate before every route. It denies by default, and checks the Host, the token, the Origin and the size."""

import hmac
import re

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import HTMLResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from hubweave.limits import MAX_FILE_BYTES
from hubweave.text import quoted
from hubweave_services.gateway.refusals import RefusalError, refusal, too_large
from hubweave_services.gateway.settings import MAX_TEXT_BYTES

PROBES = ("/healthz", "/readyz")
HEADERS = {
    "content-security-policy": "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
    "cache-control": "no-store",
    "cross-origin-resource-policy": "same-origin",
    "referrer-policy": "same-origin",
    "x-content-type-options": "nosniff",
}
_UPLOAD = re.compile(r"/api/v1/studies/[^/]+/(files/.+|zip)")
_SIGN_IN = """<!doctype html><html lang="en"><meta charset="utf-8"><title>Hubweave</title>
<meta name="viewport" content="width=device-width, initial-scale=1"><h1>Hubweave</h1>
<p>Open the address that <code>hubweave web</code> printed at its latest start, or enter the token.</p>
<form><label>Token <input name="token" type="password" required autofocus></label> <button>Open</button></form>"""


class Gate:
    def __init__(self, app: ASGIApp, token: str, hosts: frozenset[str]) -> None:
        self._app, self._token, self._hosts = app, token, hosts

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":  # it has no other kind of route
            return
        request, cookie = Request(scope), None

        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in HEADERS.items():
                    headers.setdefault(name, value)
                if cookie:
                    headers.append("set-cookie", cookie)
            await send(message)

        answer: ASGIApp = self._app
        try:
            cookie = None if scope["path"] in PROBES else self._admit(request)
            receive = _limited(request, receive)
        except RefusalError as error:
            answer = _denial(scope, error)
        await answer(scope, receive, send_guarded)

    def _admit(self, request: Request) -> str | None:
        """Raises unless the request may pass. Returns the cookie for which a token in the address is traded."""
        headers = request.headers
        host = headers.get("host", "").lower()
        found = re.fullmatch(r"(.*?)(?::([0-9]{1,5}))?", host)
        if not found or found[1] not in self._hosts:
            remedy = "If it is the gateway's own, add it to HUBWEAVE_GATEWAY_HOSTS."
            raise RefusalError(403, "Host", f"{quoted(host)} is not a name that is allowed", remedy)
        name = f"hubweave-{found[2] or 'default'}"  # a browser sends a host's cookies to all its ports
        scheme, _, bearer = headers.get("authorization", "").partition(" ")
        is_program = scheme.lower() == "bearer" and self._is_token(bearer)
        is_read = request.method in ("GET", "HEAD")
        if is_read and request.scope["path"] == "/" and self._is_token(request.query_params.get("token")):
            secure = "; Secure" * (headers.get("x-forwarded-proto") == "https")
            return f"{name}={self._token}; Path=/; HttpOnly; SameSite=Strict{secure}"
        if not (is_program or self._is_token(request.cookies.get(name))):
            remedy = "Open the address that `hubweave web` printed, or send `Authorization: Bearer TOKEN`."
            raise RefusalError(401, "Token", "it is missing or wrong", remedy)
        origin, site = headers.get("origin"), headers.get("sec-fetch-site")
        signs = [origin.lower() in (f"http://{host}", f"https://{host}")] if origin is not None else []
        signs += [site == "same-origin"] if site is not None else []
        if not is_read and not (all(signs) and (signs or is_program)):
            cause = "the request does not come from the workbench's own page"
            raise RefusalError(403, "Origin", cause, "Use that page, or a program that sends the token.")
        return None

    def _is_token(self, given: str | None) -> bool:
        return hmac.compare_digest((given or "").encode(errors="replace"), self._token.encode())


def _denial(scope: Scope, error: RefusalError) -> Response:
    is_visitor = error.status_code == 401 and scope["path"] == "/"
    answer = HTMLResponse(_SIGN_IN, 401) if is_visitor else refusal(error.status_code, [error.detail])
    if error.status_code == 401:
        answer.headers["www-authenticate"] = "Bearer"
    return answer


def _limited(request: Request, receive: Receive) -> Receive:
    """A body that states too great a length is refused unread, and any other once it passes the limit."""
    is_upload = request.method == "PUT" and _UPLOAD.fullmatch(request.scope["path"])
    most, received = MAX_FILE_BYTES if is_upload else MAX_TEXT_BYTES, 0
    excess = too_large("The upload" if is_upload else "The request", most)
    if int(request.headers.get("content-length", 0)) > most:
        raise excess

    async def counting() -> Message:
        nonlocal received
        message = await receive()
        if (received := received + len(message.get("body", b""))) > most:
            raise excess
        return message

    return counting
