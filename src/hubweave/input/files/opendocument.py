"""What the workbook library does not tell of an .ods file: its sheets' extent, error cells and merged cells."""

from xml.parsers import expat

from hubweave.input.files.sheets import Faults, Ranges, require_size

_CELLS = ("table:table-cell", "table:covered-table-cell")
_ERROR = "#ERROR"


def inspect_content(xml: bytes, place: str) -> tuple[dict[str, Faults], dict[str, Ranges]]:
    """Each sheet's faults and merges. One element may stand for a million rows, so sizes are added up on the way."""
    survey = _Survey(place)
    parser = expat.ParserCreate()
    parser.StartElementHandler = survey.start
    parser.Parse(xml, True)
    return survey.faults, survey.merged


class _Survey:
    def __init__(self, place: str) -> None:
        self.faults: dict[str, Faults] = {}
        self.merged: dict[str, Ranges] = {}
        self._ranges: Ranges = []
        self._place = place
        self._sheet: Faults = {}
        self._row = self._next_row = self._column = self._width = 0
        self._cells = self._earlier_cells = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self._sheet = self.faults.setdefault(attributes.get("table:name", ""), {})
            self._ranges = self.merged.setdefault(attributes.get("table:name", ""), [])
            self._next_row, self._width, self._earlier_cells = 0, 0, self._cells
        elif tag == "table:table-row":
            self._row, self._column = self._next_row, 0
            self._next_row += int(attributes.get("table:number-rows-repeated", 1))
        elif tag in _CELLS:
            first = self._column
            self._column += int(attributes.get("table:number-columns-repeated", 1))
            if "office:value-type" in attributes or "table:formula" in attributes:
                self._filled(first, attributes)

    def _filled(self, column: int, attributes: dict[str, str]) -> None:
        self._width = max(self._width, self._column)
        self._cells = self._earlier_cells + self._next_row * self._width
        require_size(self._next_row, self._cells, self._place)
        down, across = (int(attributes.get(f"table:number-{way}-spanned", 1)) for way in ("rows", "columns"))
        if down * across > 1:
            self._ranges.append(((self._row, column), (self._row + down - 1, column + across - 1)))
        if attributes.get("calcext:value-type") == "error":
            self._sheet[self._row, column] = _ERROR
        elif "office:value-type" not in attributes and not attributes["table:formula"].count('""'):
            self._sheet[self._row, column] = "=" + attributes["table:formula"].partition("=")[2]
