"""Workbooks in Excel's old format. Unlike python-calamine, xlrd shows their error cells and survives damage."""

import io
from contextlib import suppress
from typing import Any

import xlrd
from xlrd.biffh import XL_CELL_BOOLEAN, XL_CELL_DATE, XL_CELL_ERROR, error_text_from_code
from xlrd.xldate import xldate_as_datetime

from hubweave.errors import InputError
from hubweave.input.files.sheets import Grid, require_size


def read_old_excel(data: bytes, place: str) -> dict[str, Grid | None]:
    """Each sheet by its name; None for a hidden one. Raises ValueError if the file is damaged."""
    grids: dict[str, Grid | None] = {}
    cells = 0
    try:
        with xlrd.open_workbook(
            file_contents=data,
            logfile=io.StringIO(),
            formatting_info=True,  # which brings the merged cells
            on_demand=True,
            ragged_rows=True,
            ignore_workbook_corruption=True,  # such as some exporters write, and Excel opens
        ) as book:
            for sheet in book:
                cells += sheet.nrows * sheet.ncols
                require_size(sheet.nrows, cells, place)
                grids[sheet.name] = None if sheet.visibility else _grid(sheet, book.datemode)
                book.unload_sheet(sheet.name)
    except InputError:
        raise
    except Exception as error:  # damage shows as almost any kind of error
        raise ValueError(error) from None
    return grids


def _grid(sheet: Any, date_mode: Any) -> Grid:
    def value(cell: Any) -> Any:
        if cell.ctype == XL_CELL_DATE:
            with suppress(OverflowError, ValueError):  # no date is so far off, so it is a number
                return str(xldate_as_datetime(cell.value, date_mode)).removesuffix(" 00:00:00")
        if cell.ctype == XL_CELL_ERROR:
            return error_text_from_code[cell.value]
        return bool(cell.value) if cell.ctype == XL_CELL_BOOLEAN else cell.value

    merged = [((top, left), (below - 1, beyond - 1)) for top, below, left, beyond in sheet.merged_cells]
    return Grid([list(map(value, row)) for row in sheet.get_rows()], merged, {})
