"""The number that every result file carries."""

from typing import Final

RESULT_FORMAT: Final = 3
