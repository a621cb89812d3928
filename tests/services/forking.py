"""Starts the real command in a fork of a process that has loaded everything, which saves seconds a start.

Each fork is a process of its own that runs `main` to the interpreter's exit, and can be signalled like any other.
"""

import atexit
import gc
import json
import os
import select
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path

from setproctitle import getproctitle

from hubweave_services.runtime.processes import die_with_parent

MOST_REQUEST_BYTES = 200_000
PRELOADED = (
    "hubweave.input.campaigns.file",
    "hubweave.running.solving",
    "hubweave.output.report.page",
    "hubweave.output.workbook",
    "hubweave.output.runs_file",
    "hubweave_cli.main",
    "hubweave_cli.running",
    "hubweave_cli.tables",
    "tests.services.faults",
)


class Forked:
    """`hubweave ARGUMENTS`, with as much of Popen's interface as the tests use. `fault` is a name in faults.py."""

    def __init__(self, arguments, environment, stdout, stderr, fault=None):
        self.args, self.returncode = list(map(str, arguments)), None
        self._news, far_end = socket.socketpair()
        request = json.dumps([self.args, environment, fault, str(Path.cwd())]).encode()
        with far_end:
            socket.send_fds(_server(), [request], [far_end.fileno(), stdout.fileno(), stderr.fileno()])
        self.pid = self._read_number()

    def _read_number(self):
        number = self._news.recv(4, socket.MSG_WAITALL)
        assert number, "the fork server has died"
        return int.from_bytes(number, signed=True)

    def poll(self, seconds=0):
        if self.returncode is None and select.select([self._news], [], [], seconds)[0]:
            with self._news:
                self.returncode = self._read_number()
        return self.returncode

    def wait(self, seconds=None):
        if self.poll(seconds) is None:
            raise subprocess.TimeoutExpired(self.args, seconds)
        return self.returncode

    def send_signal(self, number):
        if self.poll() is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, number)

    def terminate(self):
        self.send_signal(signal.SIGTERM)

    def kill(self):
        self.send_signal(signal.SIGKILL)


@cache
def _server():
    near_end, far_end = socket.socketpair()
    with far_end:
        server = subprocess.Popen(
            [sys.executable, "-m", __name__, str(far_end.fileno())],
            cwd=Path(__file__).parents[2],
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            stdin=subprocess.DEVNULL,
            pass_fds=[far_end.fileno()],
        )
    atexit.register(server.wait)
    atexit.register(near_end.close)  # which ends the server, and its forks with it
    return near_end


def _preload():
    from hubweave.kernels.kernel import KERNELS
    from hubweave_proto.subjects import ROLES
    from hubweave_services.runtime.serving import service_type

    for name in PRELOADED:
        import_module(name)
    for role in ROLES:
        service_type(role)
    for kernel in KERNELS:
        kernel.load()
    getproctitle()  # finds where the title is kept, which it cannot once a fork has replaced the environment
    gc.freeze()


def _fork_on_request(requests):
    """Tells each fork's ID and later its exit status. Returns only in a fork, with its request."""
    forks = {}
    while True:
        if select.select([requests], [], [], 0.02)[0]:
            request, handles, _, _ = socket.recv_fds(requests, MOST_REQUEST_BYTES, 3)
            if not request:
                os._exit(0)
            news, stdout, stderr = handles
            if (pid := os.fork()) == 0:
                die_with_parent()
                os.dup2(stdout, 1)
                os.dup2(stderr, 2)
                for handle in (requests.detach(), *handles, *forks.values()):
                    os.close(handle)
                return json.loads(request)
            os.close(stdout)
            os.close(stderr)
            forks[pid] = news
            _tell(news, pid)
        while forks and (ended := os.waitpid(-1, os.WNOHANG))[0]:
            _tell(news := forks.pop(ended[0]), os.waitstatus_to_exitcode(ended[1]))
            os.close(news)


def _tell(news, number):
    with suppress(OSError):
        os.write(news, number.to_bytes(4, signed=True))


def _become_the_command(arguments, environment, fault, folder):
    sys.argv[1:] = arguments
    sys.stdout, sys.stderr = (os.fdopen(handle, "w", buffering=1, closefd=False) for handle in (1, 2))
    os.environ.clear()
    os.environ.update(environment)
    os.chdir(folder)
    if fault:
        getattr(import_module("tests.services.faults"), fault)(role=arguments[1])
    import_module("hubweave_cli.main").main()


if __name__ == "__main__":
    _preload()
    _become_the_command(*_fork_on_request(socket.socket(fileno=int(sys.argv[1]))))
