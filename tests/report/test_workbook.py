import csv
from dataclasses import replace

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from hubweave.output import sheets
from hubweave.output.answer.findings import findings
from hubweave.output.csv_files import write_csv_files
from hubweave.output.workbook import write_workbook
from tests.report import cases


@pytest.fixture
def written(tmp_path):
    """The workbook of some results, as a list of records for each sheet."""

    def write(results):
        write_workbook(results, tmp_path / "results.xlsx")
        workbook = CalamineWorkbook.from_path(tmp_path / "results.xlsx")
        tables = {name: workbook.get_sheet_by_name(name).to_python() for name in workbook.sheet_names}
        return {
            name: [dict(zip(rows[0], row, strict=True)) for row in rows[1:]] for name, rows in tables.items()
        }

    return write


def test_the_workbook_holds_the_results_as_numbers(written):
    results = cases.full()
    book = written(results)
    assert [row["topic"] for row in book["Answer"]][:4] == ["Decision", "Cost", "Resilience", "Worse"]
    further = findings(results, "valleys")
    assert [row["finding"] for row in book["Answer"]][-len(further) :] == further
    expected = [row.resilience for row in results.rows]
    assert [row["resilience"] for row in book["Summary"]] == pytest.approx(expected, rel=1e-14)
    assert len(book["Lanes"]) == sum(len(design.lanes) for design in results.designs)
    assert len(book["Steps"]) == sum(len(design.steps) for design in results.designs)
    hubs = {row["hub"]: row["utilisation"] for row in book["Hubs"] if row["design"] == "valleys-basic-2"}
    assert hubs == {"west": 0.7, "east": 0.5}
    weakest = book["Weak points"][0]
    assert (weakest["service_left"], weakest["cut_off"]) == (0.3, "ann, bob")
    assert book["Basic and hyperconnected"][0]["optimal_cost_gap"] == pytest.approx(0.12)
    assert book["Assumptions"][-1] == {"topic": "Format", "assumption": "3"}


def test_the_workbook_has_suppliers_sizes_and_modes(written):
    book = written(cases.every_feature())
    first = {
        name: [row for row in rows if row.get("design") == "mixed-basic-1"] for name, rows in book.items()
    }
    assert [(row["supplier"], row["throughput"]) for row in first["Suppliers"]] == [("mill", 100)]
    assert [(row["size"], row["capacity"]) for row in first["Hubs"]] == [("large", 90)]
    assert {row["mode"]: row["flow"] for row in first["Lanes"] if row["to"] == "alder"} == {
        "rail": 50,
        "road": 30,
    }
    assert "lane mill → alder by rail" in [row["out"] for row in first["Weak points"]]
    assert any(row["topic"] == "Check" and "`toll`" in row["finding"] for row in book["Answer"])


def test_the_workbook_and_the_csv_file_have_extra_costs(written, tmp_path):
    extra = {row["out"]: row["extra_cost"] for row in written(cases.free_lanes())["Weak points"]}
    assert (extra["supplier south mill"], extra["lane south hub → south"]) == (10, "")
    write_csv_files(cases.free_lanes(), tmp_path)
    rows = csv.DictReader((tmp_path / "criticality.csv").read_text(encoding="utf-8").splitlines())
    assert {(row["kind"], row["extra_cost"]) for row in rows} == {
        ("hub", "10.0"),
        ("supplier", "10.0"),
        ("lane", ""),
    }


def test_a_resilience_just_short_of_one_is_not_shown_as_one(tmp_path):
    results = cases.plain()
    rows = tuple(row.model_copy(update={"resilience": 0.9999996}) for row in results.rows)
    write_workbook(replace(results, rows=rows), tmp_path / "results.xlsx")
    summary = openpyxl.load_workbook(tmp_path / "results.xlsx")["Summary"]
    (cell,) = (column[1] for column in summary.columns if column[0].value == "resilience")
    assert cell.number_format == "0.0000####"


def test_names_stay_text(written, tmp_path):
    book = written(cases.hostile())
    assert {row[end].strip() for row in book["Lanes"] for end in ("from", "to")} == set(cases.HOSTILE)
    workbook = openpyxl.load_workbook(tmp_path / "results.xlsx")
    cells = [cell for page in workbook for row in page.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n", "b"}
    assert not any(cell.hyperlink for cell in cells)


@pytest.mark.parametrize("missing", cases.UNFINISHED)
def test_results_with_parts_missing_still_make_a_workbook(written, missing):
    results = cases.unfinished(missing)
    book = written(results)
    assert (book["Answer"][0]["topic"] == "Incomplete") == (results.state != "completed")
    assert len(book.get("Designs", [])) == len(results.designs)


def test_a_sheet_that_is_cut_short_says_so(written, monkeypatch):
    monkeypatch.setattr(sheets, "MOST_DETAIL_ROWS", 6)
    book = written(cases.plain())
    assert {row["design"] for row in book["Lanes"]} == {"valleys-basic-2", "valleys-hyperconnected-2"}
    assert any("The sheet Lanes covers 2 of 4 designs" in row["assumption"] for row in book["Assumptions"])
