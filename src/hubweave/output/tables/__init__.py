"""The results as tables, which the CSV files, the workbook, the GeoJSON file and the page all render."""

from collections.abc import Mapping
from typing import Any

Row = Mapping[str, Any]  # by column; each output picks its own
