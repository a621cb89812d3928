"""Each published format, by a tiny file whose best cost can be seen by hand."""

import pytest
from typer.testing import CliRunner

from hubweave import InputError, design_basic, read_network
from hubweave.input.formats.location import import_avella, import_p_median
from hubweave.input.importers import import_orlib
from hubweave_cli.importing import import_app

FILES = {
    "avella": ("2 3  4 5 6  10 20  7 30  1 1 9  2 2 1", 7 + 30 + 4 + 5 + 6),
    "two-stage": ("2 1 2  3 4  5 10 9 12  1 2  9 6  1 3", 12 + 14 + 6 + 3 + 12),
    "single-source": ("2 3  6 1 9 2  4 5 3  1 2 30  10 20 3", 3 + 2 + 10 + 3),
    "diaz": ("3 2  1 10  2 20  30 3  4 5 3  1 2  6 9", 3 + 2 + 10 + 3),
    "uncapacitated": ("FILE: tiny 1\n2 3 0\n1 5 1 1 9\n2 4 7 7 1", 9 + 3),
    "fixed-charge": ("2 2  5 5  5 5  1 2 2 1  50 3 4 60", 20 + 7),
    "p-median": ("3 3 1  1 2 9  2 3 4  2 1 2", 2 + 4),
    "orlib": ("2 2  capacity 3 capacity 4  5 10 20  5 10 40", 7 + 20 + 10),
}


@pytest.mark.parametrize("form", FILES)
def test_the_command_converts_it(form, tmp_path):
    text, cost = FILES[form]
    (file := tmp_path / "problem.txt").write_text(text)
    flags = ["--out", str(out := tmp_path / "network.json"), *["--capacity", "5"] * (form == "orlib")]
    result = CliRunner().invoke(import_app, [form, str(file), *flags])
    assert result.exit_code == 0, result.output
    assert ("--hubs 1" in result.output) == (form == "p-median")
    assert design_basic(read_network(out), 1 if form == "p-median" else None).cost == pytest.approx(cost)


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (import_avella, "2 3  4 5 6", "holds 5 numbers, not 15"),
        (import_avella, "5000 5000", "25,000,000 lanes"),
        (import_p_median, "3 1 1  1 4 2", "edge 1"),
        (import_orlib, FILES["orlib"][0], "--capacity"),
    ],
)
def test_a_faulty_file_is_refused(read, text, message, tmp_path):
    (file := tmp_path / "problem.txt").write_text(text)
    with pytest.raises(InputError, match=message):
        read(file)
