"""Old result files are replaced all together or not at all, and new ones that are whole are never lost."""

from pathlib import Path

import pytest

from hubweave import HubweaveError, read_results, write_results
from hubweave.output import folder as result_folder
from hubweave.output.replacement import replacing
from tests.report import cases


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def test_old_results_outlast_a_failure_to_write_new_ones(tmp_path, monkeypatch):
    def disk_full(*_):
        raise OSError(28, "No space left on device")

    write_results(cases.plain(), tmp_path)
    before = contents(tmp_path)
    monkeypatch.setattr(result_folder, "write_workbook", disk_full)
    with pytest.raises(OSError, match="No space"):
        write_results(cases.every_feature(), tmp_path)
    assert (contents(tmp_path), len(list(tmp_path.iterdir()))) == (before, len(before))


def test_no_file_of_the_old_results_is_left_among_the_new(tmp_path):
    for name in ("regret.csv", "mine.txt"):
        (tmp_path / name).write_text("old")
    write_results(cases.plain(), tmp_path)
    assert [name for name, data in contents(tmp_path).items() if data == b"old"] == ["mine.txt"]


def test_a_folder_in_a_files_place_is_kept_and_so_are_the_new_results(tmp_path):
    (tmp_path / "summary.csv/mine").mkdir(parents=True)
    with pytest.raises(HubweaveError, match=r"summary\.csv: it cannot be replaced"):
        write_results(cases.plain(), tmp_path)
    (new,) = tmp_path.glob("new-*")
    assert (tmp_path / "summary.csv/mine").exists()
    assert read_results(new).rows == cases.plain().rows


@pytest.mark.parametrize("error", [PermissionError(13, "In use"), KeyboardInterrupt()], ids=repr)
@pytest.mark.parametrize("failing_move", range(5))
def test_both_are_kept_whichever_move_fails(tmp_path, monkeypatch, failing_move, error):
    moves, replace = iter(range(99)), Path.replace

    def replace_or_fail(source, target):
        if next(moves) == failing_move:
            raise error
        return replace(source, target)

    for name in "abc":
        (tmp_path / name).write_text("old")
    monkeypatch.setattr(Path, "replace", replace_or_fail)
    with pytest.raises((HubweaveError, KeyboardInterrupt)), replacing(tmp_path, "c", last="a") as new:
        for name in "ab":
            (new / name).write_text("new")
    (kept,) = (path for path in tmp_path.iterdir() if path.is_dir())
    assert (contents(tmp_path), contents(kept)) == (dict.fromkeys("abc", b"old"), dict.fromkeys("ab", b"new"))
