"""The two samples hold the tables of `LISTED`. xlwt and odfpy wrote them, the latter with its empty rows spelt out."""

import datetime
import zipfile
from pathlib import Path

import pytest
import xlsxwriter
import xlwt

from hubweave import read_network
from hubweave.input.files.workbook import read_workbook
from hubweave.input.networks import inspect_network
from tests.input.files import LISTED, bare, refusal, typed_rows, workbook_of
from tests.input.test_old_excel import book_of

SAMPLES = Path(__file__).parent / "samples"
CAPACITY = '<table:table-cell office:value-type="float" office:value="900">'


def saved(book, folder, name="net.xlsx"):
    book.save(folder / name)
    return folder / name


def edited(file, folder, old, new):
    copy = folder / f"edited{file.suffix}"
    with zipfile.ZipFile(file) as source, zipfile.ZipFile(copy, "w") as target:
        parts = {name: source.read(name).decode() for name in source.namelist()}
        assert any(old in text for text in parts.values())
        for name, text in parts.items():
            target.writestr(name, text.replace(old, new))
    return copy


@pytest.mark.parametrize("ending", ["xlsx", "xls", "ods"])
def test_a_workbook_gives_the_same_network_and_12_is_not_12_0(desk, ending):
    file = saved(workbook_of(LISTED), desk.root) if ending == "xlsx" else SAMPLES / f"net.{ending}"
    assert read_network(file) == desk.network(LISTED)


@pytest.mark.parametrize("name", ["hubs.xlsx", "hubs.csv"])
def test_a_folder_may_hold_workbooks_whatever_their_ending(desk, name):
    folder = desk.folder(LISTED | {"hubs": None})
    saved(workbook_of({"Sheet1": LISTED["hubs"]}), folder, name)
    assert read_network(folder) == desk.network(LISTED)


def test_merged_cells_titles_and_hidden_sheets(desk):
    book = workbook_of(LISTED | {"old hubs": "id,capacity\nZ,1"})
    book["Old Hubs"].sheet_state = "hidden"
    book["Lanes"].merge_cells("A2:A3")
    book["Hubs"].insert_rows(1, 2)
    book["Hubs"]["A1"] = "Candidate sites"
    reading = inspect_network(saved(book, desk.root))
    assert bare(reading.network) == desk.network(LISTED)
    assert reading.network.caveats == ("Tables left out: 'Old Hubs'.",)
    assert "sheet 'Old Hubs': hidden, so not read" in reading.notes[0]


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("#DIV/0!", "'#DIV/0!' is not a number"),
        ("=2*450", "the formula '=2*450' has no saved result"),
        (datetime.date(2024, 1, 2), "'2024-01-02' is not a number"),
    ],
)
def test_a_faulty_cell_is_not_an_unlimited_capacity(tmp_path, value, message):
    book = workbook_of(LISTED)
    book["Hubs"]["B3"] = value
    assert f"sheet 'Hubs', row 3, column 'capacity': {message}" in refusal(
        read_network, saved(book, tmp_path)
    )


@pytest.mark.parametrize(
    ("attributes", "message"),
    [
        (
            'office:value-type="string" office:string-value="" calcext:value-type="error"',
            "'#ERROR' is not a number",
        ),
        ('table:formula="of:=2*450"', "the formula '=2*450' has no saved result"),
    ],
)
def test_nor_is_one_in_an_ods_file(tmp_path, attributes, message):
    file = edited(SAMPLES / "net.ods", tmp_path, CAPACITY, f"<table:table-cell {attributes}>")
    assert f"sheet 'Hubs', row 3, column 'capacity': {message}" in refusal(read_network, file)


@pytest.mark.parametrize("form", ["[h]:mm", "yyyy-mm-dd", "hh:mm"])
@pytest.mark.parametrize("number", [1e9, 1e10, -1e10, -1e15, 1e300, -1e300])
def test_a_number_that_no_date_or_duration_can_hold_is_that_number(desk, form, number):
    book, old = workbook_of(LISTED), book_of(LISTED)
    book["Hubs"]["H1"], book["Hubs"]["H2"] = "shift", number
    book["Hubs"]["H2"].number_format = form
    old.get_sheet("hubs").write(0, 7, "shift")
    old.get_sheet("hubs").write(1, 7, number, xlwt.easyxf(num_format_str=form))
    for file in (saved(book, desk.root), saved(old, desk.root, "net.xls")):
        assert bare(read_network(file)) == desk.network(LISTED)
        assert any(number in cells for sheet in read_workbook(file) for _, cells in sheet.rows)


@pytest.mark.parametrize(
    "attributes",
    [
        'office:value-type="time" office:time-value="PT240000000000H00M00S"',
        'office:value-type="date" office:date-value="0000-01-01"',
        'office:value-type="date" office:date-value="+32767-12-31T00:00:00"',
        'office:value-type="date" office:date-value="-0001-12-31"',
    ],
)
def test_a_date_or_duration_out_of_range_in_an_ods_file_is_no_capacity(tmp_path, attributes):
    file = edited(SAMPLES / "net.ods", tmp_path, CAPACITY, f"<table:table-cell {attributes}>")
    assert "sheet 'Hubs', row 3, column 'capacity'" in refusal(read_network, file)


@pytest.mark.parametrize("result", [None, 900])
def test_the_zero_that_a_program_stores_for_a_formula_is_not_its_result(desk, result):
    with xlsxwriter.Workbook(file := desk.root / "net.xlsx") as book:
        for name, text in LISTED.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(typed_rows(text)):
                sheet.write_row(number, 0, row)
        book.get_worksheet_by_name("hubs").write_formula("B3", "=2*450", None, result or 0)
    if result:
        assert read_network(file) == desk.network(LISTED)
    else:
        assert "the formula '=2*450' has no saved result" in refusal(read_network, file)


def test_a_stored_share_under_a_percent_header_is_ambiguous(tmp_path):
    book = workbook_of(LISTED)
    book["Hubs"]["C1"], book["Hubs"]["C2"] = "Failure probability (%)", 0.05
    assert "could be a share or a percentage" in refusal(read_network, saved(book, tmp_path))


@pytest.mark.parametrize("ending", ["xlsx", "xls", "ods"])
def test_half_a_workbook(tmp_path, ending):
    whole = saved(workbook_of(LISTED), tmp_path) if ending == "xlsx" else SAMPLES / f"net.{ending}"
    (half := tmp_path / f"half.{ending}").write_bytes(whole.read_bytes()[:1000])
    assert "cannot be opened as a workbook" in refusal(read_network, half)


def test_a_stray_cell_far_out_is_refused_before_the_sheet_is_built(tmp_path):
    book = workbook_of(LISTED)
    book["Hubs"]["XFD1000000"] = "x"
    assert "cells, and the limit is 20,000,000" in refusal(read_network, saved(book, tmp_path))
    beyond = edited(saved(workbook_of(LISTED), tmp_path), tmp_path, '<c r="A3"', '<c r="A99999999999"')
    assert "rows, and the limit is 1,100,000" in refusal(read_network, beyond)
    repeated = CAPACITY.replace(">", ' table:number-columns-repeated="999999999">')
    assert "cells, and the limit is 20,000,000" in refusal(
        read_network, edited(SAMPLES / "net.ods", tmp_path, CAPACITY, repeated)
    )


def test_a_small_workbook_that_unpacks_to_too_much(tmp_path):
    file = saved(workbook_of(LISTED), tmp_path)
    with (
        zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/worksheets/sheet9.xml", "w") as part,
    ):
        for _ in range(41):
            part.write(b" " * 10**7)
    assert "unpacks to 410 MB, and the limit is 400 MB" in refusal(read_network, file)
