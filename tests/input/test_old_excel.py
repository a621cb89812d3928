"""An .xls workbook is read by a library of its own, and must behave as the newer formats do."""

import datetime
import random

import pytest
import xlwt

from hubweave import read_network
from hubweave.errors import InputError
from hubweave.input.networks import inspect_network
from tests.input.files import LISTED, bare, refusal, typed_rows

NOT_AVAILABLE = 0x2A


def book_of(tables):
    book = xlwt.Workbook()
    for name, text in tables.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for row, cells in enumerate(typed_rows(text)):
            for column, cell in enumerate(cells):
                sheet.write(row, column, cell)
    return book


def saved(book, folder):
    book.save(folder / "net.xls")
    return folder / "net.xls"


def test_merged_cells_and_hidden_sheets(desk):
    book = book_of(LISTED | {"old hubs": "id,capacity\nZ,1"})
    book.get_sheet("old hubs").visibility = 1
    book.get_sheet("lanes").write_merge(1, 2, 0, 0, "Köln")
    reading = inspect_network(saved(book, desk.root))
    assert bare(reading.network) == desk.network(LISTED)
    assert reading.network.caveats == ("Tables left out: 'old hubs'.",)
    assert "sheet 'old hubs': hidden, so not read" in reading.notes[0]


@pytest.mark.parametrize("shown", ["#N/A", "2024-01-02", "True"])
def test_errors_dates_and_truth_values_are_no_capacities(tmp_path, shown):
    book = book_of(LISTED)
    row = book.get_sheet("hubs").row(2)
    if shown == "#N/A":
        row.set_cell_error(1, NOT_AVAILABLE)
    elif shown == "True":
        row.write(1, True)
    else:
        row.write(1, datetime.date(2024, 1, 2), xlwt.easyxf(num_format_str="D-MMM-YY"))
    message = f"sheet 'hubs', row 3, column 'capacity': '{shown}' is not a number"
    assert message in refusal(read_network, saved(book, tmp_path))


def test_stray_cells_far_out_are_refused(tmp_path):
    book = book_of(LISTED)
    for name in ("hubs", "lanes"):
        book.get_sheet(name).write(65_535, 255, "x")
    assert "cells, and the limit is 20,000,000" in refusal(read_network, saved(book, tmp_path))


def test_a_damaged_file_is_read_or_refused_and_never_ends_the_program(tmp_path):
    file, rng = saved(book_of(LISTED), tmp_path), random.Random(1)
    whole, causes = file.read_bytes(), []
    for _ in range(300):
        damaged = bytearray(whole)
        for place in rng.sample(range(4, len(whole)), 8):
            damaged[place] = rng.choice([0, 255, rng.randrange(256)])
        file.write_bytes(damaged)
        try:
            read_network(file)
        except InputError as error:
            causes.append(error.problems[0].cause)
    assert any("it is damaged" in cause for cause in causes)
