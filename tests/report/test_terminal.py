from pathlib import Path

import pytest

from hubweave_cli.answer import show_results
from tests.report import cases


def shown(results, capsys, monkeypatch, columns, lines):
    monkeypatch.setenv("COLUMNS", str(columns))
    monkeypatch.setenv("LINES", str(lines))
    show_results(results, Path("out"))
    return capsys.readouterr().out


@pytest.mark.parametrize(("columns", "lines"), [(120, 40), (80, 32)])
@pytest.mark.parametrize(
    "results", [cases.full, cases.every_feature, cases.three_networks, lambda: cases.large_results(100, 20)]
)
def test_the_output_fits_a_screen(results, columns, lines, capsys, monkeypatch):
    text = shown(results(), capsys, monkeypatch, columns, lines).splitlines()
    assert len(text) < lines
    assert max(map(len, text)) <= columns


def test_the_caveats_stand_beside_the_answer(capsys, monkeypatch):
    text = " ".join(shown(cases.every_feature(), capsys, monkeypatch, 80, 24).split())
    assert "costs 490" in text
    assert "Check: The column `toll` looks like a cost" in text


@pytest.mark.parametrize("missing", cases.UNFINISHED)
def test_results_with_parts_missing_are_still_shown(missing, capsys, monkeypatch):
    results = cases.unfinished(missing)
    text = shown(results, capsys, monkeypatch, 120, 40)
    assert ("No design was found" in text) != any(design.solved for design in results.designs)
