"""Takes away what Python lacks on Windows. With this folder on PYTHONPATH, every interpreter runs it at its start."""

import asyncio
import multiprocessing.context
import os
import signal
import socket
import subprocess
import sys
import warnings
from functools import partial

WINDOWS_SIGNALS = {"SIGABRT", "SIGFPE", "SIGILL", "SIGINT", "SIGSEGV", "SIGTERM", "SIG_DFL", "SIG_IGN"}
MISSING = {
    os: "fork forkpty killpg setpgid setsid getpgid getuid geteuid sched_getaffinity mkfifo nice O_DIRECTORY",
    signal: "alarm pause pthread_kill pthread_sigmask setitimer siginterrupt sigwait",
    socket: "AF_UNIX",
}

# Windows has pairs of sockets too, and an event loop needs one.
socket.socketpair = partial(socket.socketpair, socket.AF_UNIX)

for name in ("fcntl", "grp", "pty", "pwd", "readline", "resource", "syslog", "termios", "tty"):
    sys.modules[name] = None
for module, names in MISSING.items():
    for name in names.split():
        vars(module).pop(name, None)
for name in [name for name in vars(signal) if name.startswith("SIG") and name not in WINDOWS_SIGNALS]:
    delattr(signal, name)
del multiprocessing.context._concrete_contexts["fork"]
asyncio.SelectorEventLoop.add_signal_handler = asyncio.AbstractEventLoop.add_signal_handler


def refuse_what_windows_refuses(event, arguments):
    """It opens no folder, and neither moves nor removes a file that is open, here or, by OPEN_IN_EXCEL, there."""
    if event == "open" and isinstance(arguments[0], str | os.PathLike) and os.path.isdir(arguments[0]):  # noqa: PTH112
        if sys._getframe(1).f_globals["__name__"].startswith("hubweave"):
            raise PermissionError(13, "Permission denied", arguments[0])
    elif event in ("os.remove", "os.rename") and os.path.isdir("/proc/self/fd"):  # noqa: PTH112
        held = {os.path.realpath(entry.path) for entry in os.scandir("/proc/self/fd")}
        held.add(os.environ.get("OPEN_IN_EXCEL"))
        if held & {os.path.realpath(path) for path in arguments[:2] if not isinstance(path, int)}:
            raise PermissionError(13, "The file is being used by another process", arguments[0])


def popen(self, *arguments, preexec_fn=None, _popen=subprocess.Popen.__init__, **options):
    if preexec_fn:
        raise ValueError("preexec_fn is not supported on Windows platforms")
    _popen(self, *arguments, **options)


sys.addaudithook(refuse_what_windows_refuses)
subprocess.Popen.__init__ = popen
warnings.simplefilter("ignore", EncodingWarning)
warnings.filterwarnings(
    "error", category=EncodingWarning, module="hubweave"
)  # its default there is not UTF-8
