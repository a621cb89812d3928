"""The guide's commands, run in order in a shell. A `text` block quotes the output of the block before it."""

import csv
import json
import os
import subprocess
import sys
from pathlib import Path

import pyarrow.parquet
import pytest

from tests.docs.pages import blocks, undocumented

pytestmark = pytest.mark.slow


def steps():
    found = blocks("guide")
    for (language, commands), (following, quoted) in zip(found, [*found[1:], ("", "")], strict=True):
        if language == "sh":
            yield commands, quoted if following == "text" else ""


def squeezed(text):
    return " ".join(text.split())


@pytest.fixture(scope="module")
def followed(tmp_path_factory):
    """The folder that following the guide leaves, and how each step ended."""
    folder = tmp_path_factory.mktemp("guide")
    environment = {key: value for key, value in os.environ.items() if not key.startswith("HUBWEAVE_")}
    environment["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8"}
    return folder, [
        subprocess.run(["sh", "-ec", commands], cwd=folder, env=environment, check=False, **options)
        for commands, _ in steps()
    ]


def test_each_command_ends_and_prints_as_the_guide_says(followed):
    _, outcomes = followed
    assert sum("hubweave run" in commands for commands, _ in steps()) == 4
    for (_, quoted), done in zip(steps(), outcomes, strict=True):
        assert done.returncode == (2 if "error:" in quoted else 0), done.stdout
        for passage in quoted.split("..."):
            assert squeezed(passage) in squeezed(done.stdout)


def test_the_report_has_the_parts_that_the_guide_points_to(followed):
    report = (followed[0] / "second/report.html").read_text(encoding="utf-8")
    for heading in ("Cost against resilience", "What to build", "Steps to reinforce it", "Weak points"):
        assert heading in report


def keys_in(value):
    """But for those of the maps by site."""
    if isinstance(value, dict):
        return {
            *value,
            *keys_in([inner for key, inner in value.items() if key not in ("stock", "sizes", "resilience")]),
        }
    return {key for item in value for key in keys_in(item)} if isinstance(value, list) else set()


def test_every_file_column_and_key_of_its_results_is_documented(followed):
    folder = followed[0] / "second"
    words = {file.name for file in folder.iterdir()} | set(
        pyarrow.parquet.read_schema(folder / "runs.parquet").names
    )
    for file in folder.glob("*.csv"):
        words.update(next(csv.reader(file.read_text(encoding="utf-8").splitlines())))
    for name in ("designs.json", "analysis.json", "decisions.json"):
        words |= keys_in(json.loads((folder / name).read_bytes()))
    words.update(json.loads((folder / "campaign.json").read_bytes())["provenance"])
    assert undocumented(words, "results") == []
