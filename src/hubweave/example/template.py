"""An example's tables as a workbook to fill in, with a note on each header and lists to choose from."""

import csv
import io
from collections.abc import Mapping
from datetime import datetime
from typing import Any, get_args

import xlsxwriter

from hubweave.input.fields import FLAG_FIELDS, NUMBER_FIELDS
from hubweave.model.network import Status

_SITE = ("fixed_cost", "unit_cost", "status", "current")
# The columns that each sheet offers, beside those that the example fills.
_COLUMNS = {
    "suppliers": ("id", "lat", "lon", "supply", *_SITE),
    "hubs": ("id", "lat", "lon", "capacity", *_SITE),
    "customers": ("id", "lat", "lon", "demand", "single_source"),
    "lanes": ("from", "to", "mode", "distance", "unit_cost", "fixed_cost", "capacity", "status"),
}
_NOTES = {
    "id": "A name or code of your own. No two suppliers, hubs or customers should share one.",
    "hub": "The ID of the hub that may be built in this size.",
    "lat": "Latitude in degrees, as 48.86. South is negative. Not needed if you list the lanes.",
    "lon": "Longitude in degrees, as 2.35. West is negative. Not needed if you list the lanes.",
    "supply": "The most that it can ship in the span that your figures cover, such as a year. Empty is unlimited.",
    "capacity": "The most that can pass through in the span, in the unit of demand. Empty is unlimited.",
    "demand": "What it needs in the span, in one unit throughout, such as pallets a year.",
    "fixed_cost": "Paid for the span if it is used at all. Empty is 0.",
    "unit_cost": "Paid for each unit that is shipped. Empty is 0.",
    "status": "consider lets the design choose, and so does an empty cell. open and closed decide it.",
    "current": "yes if it is in use today. Designs are then compared with today's network.",
    "single_source": "yes if all its demand must arrive on one lane in normal times.",
    "from": "The ID of a supplier or a hub. If this sheet stays empty, the campaign's lane_rule makes the lanes.",
    "to": "The ID of a hub or a customer.",
    "mode": "Such as road or rail. It tells apart lanes with the same ends.",
    "distance": "Its length. If it is empty, it is measured from the coordinates.",
    "size": "The name of one way to build the site. An open site has exactly one of its sizes.",
    "recovery_time": "The time that it takes to recover, in the unit of the span.",
}
_LAST_ROW = 9_999  # that has lists and checks


def template_workbook(tables: Mapping[str, str]) -> bytes:
    """`tables` are CSV texts by name. The same tables give the same bytes."""
    book = xlsxwriter.Workbook(output := io.BytesIO(), {"in_memory": True})
    book.set_properties({"created": datetime(2000, 1, 1)})
    bold, text = book.add_format({"bold": True, "bottom": 1}), book.add_format({"num_format": "@"})
    for name in dict.fromkeys([*_COLUMNS, *tables]):
        rows = list(csv.DictReader(io.StringIO(tables.get(name, ""))))
        sheet = book.add_worksheet(name.title())
        sheet.freeze_panes(1, 1)
        for column, field in enumerate(dict.fromkeys([*_COLUMNS.get(name, ()), *(rows[0] if rows else ())])):
            is_number = field in NUMBER_FIELDS
            sheet.set_column(column, column, 16, None if is_number else text)  # so that 007 stays 007
            sheet.write_string(0, column, field, bold)
            sheet.write_comment(0, column, _NOTES[field], {"x_scale": 2})
            if rule := _validation(field):
                sheet.data_validation(1, column, _LAST_ROW, column, rule)
            for number, row in enumerate(rows, 1):
                if cell := row.get(field):
                    sheet.write(number, column, float(cell) if is_number else cell)
    book.close()
    return output.getvalue()


def _validation(field: str) -> dict[str, Any] | None:
    if field == "status" or field in FLAG_FIELDS:
        return {"validate": "list", "source": list(get_args(Status)) if field == "status" else ["yes", "no"]}
    if limit := {"lat": 90, "lon": 180}.get(field):
        return {"validate": "decimal", "criteria": "between", "minimum": -limit, "maximum": limit}
    return {"validate": "decimal", "criteria": ">=", "value": 0} if field in NUMBER_FIELDS else None
