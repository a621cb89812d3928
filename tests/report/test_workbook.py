import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from hubweave.output.answer.findings import findings
from hubweave.output.sheets import sheet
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
    assert [row["finding"] for row in book["Answer"]] == findings(results, "valleys")
    expected = [row.resilience for row in results.rows]
    assert [row["resilience"] for row in book["Summary"]] == pytest.approx(expected, rel=1e-14)
    assert len(book["Lanes"]) == sum(len(design.lanes) for design in results.designs)
    assert len(book["Steps"]) == sum(len(design.steps) for design in results.designs)
    hubs = {row["hub"]: row["utilisation"] for row in book["Hubs"] if row["design"] == "valleys-basic-2"}
    assert hubs == {"west": 0.7, "east": 0.5}
    weakest = book["Weak points"][0]
    assert (weakest["service_left"], weakest["cut_off"]) == (0.3, "ann, bob")
    assert book["Basic and hyperconnected"][0]["optimal_cost_gap"] == pytest.approx(0.12)
    assert book["Assumptions"][-1] == {"topic": "Format", "assumption": "1"}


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
    monkeypatch.setattr(sheet, "MOST_DETAIL_ROWS", 6)
    book = written(cases.plain())
    assert {row["design"] for row in book["Lanes"]} == {"valleys-basic-2", "valleys-hyperconnected-2"}
    assert any("The sheet Lanes covers 2 of 4 designs" in row["assumption"] for row in book["Assumptions"])
