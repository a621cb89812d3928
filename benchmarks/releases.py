"""Fresh installations of this checkout and of earlier releases, to be measured side by side."""

import os
import resource
import shutil
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
RELEASE_1, RELEASE_2 = "28eac7d", "3dcb7e5"
UV = shutil.which("uv", path=Path(sys.executable).parent) or "uv"


class Took(NamedTuple):
    seconds: float
    processor_seconds: float  # with its children's
    output: str


def timed(*command, cwd=None):
    def used():
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    own = {
        name: value for name, value in os.environ.items() if not name.startswith(("NUMBA_", "PYTHON", "MAKE"))
    }
    began, before = time.perf_counter(), used()
    done = subprocess.run(list(map(str, command)), cwd=cwd, env=own, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"{command} failed:\n{done.stderr}")
    return Took(time.perf_counter() - began, used() - before, done.stdout)


def clone(commit, folder):
    """Of what is committed."""
    timed("git", "clone", "--quiet", ROOT, folder)
    timed("git", "checkout", "--quiet", commit, cwd=folder)
    return folder


class Installation:
    """A commit in an environment of its own, on the pinned dependencies, with nothing compiled."""

    def __init__(self, commit, folder, *, by="git URL"):
        source, self.python = clone(commit, folder / "source"), folder / "bin/python"
        timed(UV, "venv", "--allow-existing", "--python", sys.executable, folder)
        if by == "wheel":
            timed(UV, "build", "--wheel", "--out-dir", folder, source)
        package = next(folder.glob("*.whl")) if by == "wheel" else f"git+{source.as_uri()}"
        pins = "--constraints", ROOT / "requirements.txt"
        timed(UV, "pip", "install", "--compile-bytecode", "--python", self.python, *pins, package)

    def hubweave(self, *arguments):
        return timed(self.python.with_name("hubweave"), *arguments)
