"""results.xlsx. Text is always written as text, so a name like `=1+1` is never a formula."""

import io
from pathlib import Path
from typing import Any, Literal

from hubweave.model.results import Results
from hubweave.output.answer.wording import decimals_for
from hubweave.output.formats import RESULT_FORMAT
from hubweave.output.sheets import Cell, Sheet, sheets

Style = Literal["text", "prose", "count", "amount", "level", "share"]

# How a column's name ends decides how it looks.
ENDINGS: dict[Style, str] = {
    "prose": "finding assumption change",
    "count": "_count runs worst_run step rank elements_out customers_cut_off",
    "share": "gap utilisation service service_low service_high service_left share",
    "level": "resilience resilience_low resilience_high risk 5_percent gain gain_low gain_high "
    "on_current on_current_low on_current_high",
    "amount": "emissions demand_low demand_high "
    "cost cost_low cost_high bound flow throughput capacity demand distance recover seconds _hub_rule "
    "saved regret shortfall stock _cover survive recovery_time",
}
LONGEST_TEXT = 32_767  # that a cell holds
PROSE_WIDTH = 110  # characters
LINE_HEIGHT, TALLEST_ROW = 15, 409  # points
NUMBER_FORMATS: dict[Style, str] = {"count": "0", "amount": "#,##0.00", "level": "0.0000", "share": "0.00%"}
ROWS_MEASURED = 1_000  # for a column's width
HEADER = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#17324D"}


def write_workbook(results: Results, path: Path) -> None:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        workbook.set_properties({"title": "Hubweave results"})
        workbook.set_custom_property("format", RESULT_FORMAT)
        for sheet in sheets(results):
            _write_sheet(workbook, sheet)
    path.write_bytes(content.getvalue())


def _write_sheet(workbook: Any, sheet: Sheet) -> None:
    worksheet = workbook.add_worksheet(sheet.name)
    for column, name in enumerate(sheet.columns):
        style: Style = next(
            (style for style, ends in ENDINGS.items() if name.endswith(tuple(ends.split()))), "text"
        )
        values = [row[column] for row in sheet.rows]
        look = {
            "valign": "top",
            "text_wrap": style == "prose",
            "num_format": _number_format(style, values),
        }
        width = PROSE_WIDTH if style == "prose" else _width(name, values[:ROWS_MEASURED])
        worksheet.set_column(column, column, width, workbook.add_format(look))
        header = workbook.add_format({**HEADER, "align": "center" if style in NUMBER_FORMATS else "left"})
        worksheet.write_string(0, column, name, header)
        if style == "prose":  # not every spreadsheet program fits rows to wrapped text
            for row, text in enumerate(values, start=1):
                worksheet.set_row(
                    row, min(TALLEST_ROW, LINE_HEIGHT * (1 + len(str(text)) // (PROSE_WIDTH - 10)))
                )
        for row, value in enumerate(values, start=1):
            if isinstance(value, str):
                worksheet.write_string(row, column, _cell_text(value))
            elif isinstance(value, bool):
                worksheet.write_boolean(row, column, value)
            elif value is not None:
                worksheet.write_number(row, column, value)
    worksheet.freeze_panes(1, 0)
    worksheet.autofilter(0, 0, len(sheet.rows), len(sheet.columns) - 1)
    worksheet.set_landscape()
    worksheet.repeat_rows(0)
    if len(sheet.columns) < 12:
        worksheet.fit_to_pages(1, 0)


def _number_format(style: Style, values: list[Cell]) -> str:
    """With further decimals where a column's shares would else be shown as none or as all."""
    if style not in ("level", "share"):
        return NUMBER_FORMATS.get(style, "General")
    places = max((decimals_for(value, 4) for value in values if isinstance(value, float)), default=4)
    return f"0.0000{'#' * (places - 4)}" if style == "level" else f"0.00{'#' * (places - 4)}%"


def _cell_text(text: str) -> str:
    text = text.encode(errors="replace").decode()
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would pass it on as raw XML
        text += " "
    return text if len(text) <= LONGEST_TEXT else f"{text[: LONGEST_TEXT - 1]}…"


def _width(name: str, values: list[Cell]) -> int:
    shown = (f"{value:,.2f}" if isinstance(value, float) else str(value or "") for value in values)
    return min(50, max(len(name) + 2, 12, *map(len, shown)) + 2)
