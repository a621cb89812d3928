"""The programs that check the deployment files. `.ci/tools` installs those that Debian does not have."""

import os
import shutil
import subprocess
import sysconfig
from pathlib import Path

import pytest

from tests.services.platform import clean_environment

ROOT = Path(__file__).parents[2]
CHART = ROOT / "charts/hubweave"


def find_tool(name):
    return shutil.which(name) or shutil.which(name, path=sysconfig.get_path("scripts"))


def tool(name):
    return find_tool(name) or unavailable(f"{name} is not installed; see docs/development.md")


def unavailable(reason):
    return pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)


def run(name, *arguments, check=True):
    command = [tool(name), *map(str, arguments)]
    done = subprocess.run(
        command, cwd=ROOT, env=clean_environment(), capture_output=True, text=True, timeout=120
    )
    assert not (check and done.returncode), done.stdout + done.stderr
    return done
