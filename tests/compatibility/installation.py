"""Hubweave as pip installs it, in an environment of its own that borrows the dependencies from this one."""

import io
import os
import shutil
import subprocess
import sys
import sysconfig
import tarfile
from pathlib import Path
from typing import NamedTuple

from hubweave.kernels import cache
from hubweave_cli.nats_server import find_nats_server
from tests.deploy.tools import ROOT, unavailable
from tests.services.platform import clean_environment


class Release(NamedTuple):
    version: str
    commit: str
    format: int  # of its work


RELEASES = (Release("0.1.0", "28eac7d", 1), Release("0.2.0", "3dcb7e5", 2))


def source_of(commit, folder):
    if subprocess.run(["git", "cat-file", "-e", commit], cwd=ROOT, capture_output=True).returncode:
        unavailable(f"needs commit {commit}, which this checkout's history lacks")
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return folder


class Installation:
    def __init__(self, folder):
        self.folder, self.python = folder, str(folder / "bin/python")
        self.command = [self.python, "-m", "hubweave_cli"]
        self.packages = Path(sysconfig.get_path("purelib", vars={"base": folder}))

    def install(self, release):
        """With its source in `source`. It runs uncompiled."""
        self.release = release
        subprocess.run([sys.executable, "-m", "venv", "--without-pip", self.folder], check=True)
        (self.packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
        self._pip_install(source_of(release.commit, self.folder / "source"))
        shutil.copy(Path(__file__).with_name("interpreted.py"), self.packages)
        (self.packages / "interpreted.pth").write_text("import interpreted")
        return self

    def upgrade(self):
        """To this checkout, whose compiled kernels it gets too."""
        (self.packages / "interpreted.pth").unlink()
        self._pip_install(ROOT)
        for kernel in (path for folder in cache.folders() for path in folder.glob("*.nbc")):
            shutil.copy(kernel, self.packages / "hubweave/kernels/__pycache__")

    def _pip_install(self, source):
        options = "--quiet --no-deps --no-index --no-build-isolation --disable-pip-version-check"
        self.run("-m", "pip", "install", *options.split(), source)

    def environment(self, variables=None):
        given = (variables or clean_environment()).items()
        own = {name: value for name, value in given if name not in ("PYTHONPATH", "NUMBA_CACHE_DIR")}
        return own | {"HUBWEAVE_NATS_SERVER": find_nats_server()}

    def run(self, *arguments, environment=None, check=True, cwd=None):
        done = subprocess.run(
            [self.python, *map(os.fspath, arguments)],
            env=self.environment(environment),
            cwd=cwd or self.folder,
            capture_output=True,
            text=True,
            timeout=1200,  # compiling, on a busy machine
        )
        assert not (check and done.returncode), done.stdout + done.stderr
        return done

    def hubweave(self, *arguments, **options):
        return self.run("-m", "hubweave_cli", *arguments, **options)
