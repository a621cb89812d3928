"""Metrics that every service has, and the HTTP endpoints /metrics, /healthz and /readyz."""

import errno
import socket
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any

from prometheus_client import (
    CONTENT_TYPE_LATEST,
    CollectorRegistry,
    Counter,
    Gauge,
    Histogram,
    ProcessCollector,
    generate_latest,
)

from hubweave.errors import HubweaveError

STUCK_SECONDS = 120  # without a turn of the event loop
DURATIONS = (0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000, 3600)


class Monitor:
    def __init__(self, role: str) -> None:
        self.registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)

        def counter(name: str, meaning: str) -> Counter:
            return Counter(f"hubweave_{name}", meaning, ["role"], registry=registry).labels(role)

        self.done = counter("jobs_done", "Jobs finished")
        self.redelivered = counter("redeliveries", "Jobs received again after a failure or a lost worker")
        self.given_up = counter("jobs_given_up", "Jobs given up as malformed or after too many tries")
        self.seconds = Histogram(
            "hubweave_job_seconds", "Time spent on a job", ["role"], buckets=DURATIONS, registry=registry
        ).labels(role)
        self.has_bus: Callable[[], bool] = lambda: False
        self.is_ready: Callable[[], bool] = lambda: False
        ready = Gauge("hubweave_ready", "1 while the service can take jobs", ["role"], registry=registry)
        ready.labels(role).set_function(lambda: self.is_ready())
        self.has_started, self.jobs_in_hand = False, 0
        self.last_turn = time.monotonic()

    def answer(self, path: str) -> tuple[HTTPStatus, bytes]:
        if path == "/metrics":
            return HTTPStatus.OK, generate_latest(self.registry)
        checks = {
            "/healthz": lambda: time.monotonic() - self.last_turn < STUCK_SECONDS,
            "/readyz": self.is_ready,
        }
        if path not in checks:
            return HTTPStatus.NOT_FOUND, b"not found\n"
        return (HTTPStatus.OK, b"ok\n") if checks[path]() else (HTTPStatus.SERVICE_UNAVAILABLE, b"not ok\n")

    def serve(self, host: str, port: int) -> None:
        answer = self.answer

        class Handler(BaseHTTPRequestHandler):
            timeout = 10

            def handle(self) -> None:
                with suppress(ConnectionError):  # a scraper that gave up would put a traceback in the log
                    super().handle()

            def do_GET(self) -> None:
                status, body = answer(self.path.partition("?")[0])
                self.send_response(status)
                self.send_header("Content-Type", CONTENT_TYPE_LATEST)
                self.send_header("Content-Length", str(len(body)))
                self.end_headers()
                self.wfile.write(body)

            def log_message(self, format: str, *args: Any) -> None:
                """Probes and scrapes are not worth a line each."""

        try:
            server = _listen(host, port, Handler)
        except OSError as error:
            cause = f"cannot serve metrics on {host}:{port} ({error.strerror})"
            raise HubweaveError(f"{cause}. Choose another --metrics-port or HUBWEAVE_METRICS_HOST.") from None
        threading.Thread(target=server.serve_forever, daemon=True).start()


class _DualStackServer(ThreadingHTTPServer):
    address_family = socket.AF_INET6

    def server_bind(self) -> None:
        self.socket.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 0)
        super().server_bind()


def _listen(host: str, port: int, handler: type[BaseHTTPRequestHandler]) -> ThreadingHTTPServer:
    """`::` is every address of both families, or of IPv4 alone where the kernel has no IPv6."""
    try:
        return (_DualStackServer if ":" in host else ThreadingHTTPServer)((host, port), handler)
    except OSError as error:
        if host == "::" and error.errno == errno.EAFNOSUPPORT:
            return _listen("0.0.0.0", port, handler)
        raise
