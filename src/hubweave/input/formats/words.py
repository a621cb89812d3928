"""Files that are one long row of numbers."""

import math
from pathlib import Path
from typing import Any

from hubweave.errors import InputError, Problem
from hubweave.input.building import build_network
from hubweave.input.files.decoding import AnyPath, read_text
from hubweave.input.networks import default_name
from hubweave.input.options import ReadingOptions
from hubweave.model.network import Network
from hubweave.model.places import within
from hubweave.text import quoted


def network_from(data: dict[str, Any], path: AnyPath, name: str | None) -> Network:
    return build_network(
        {"name": name or default_name(Path(path))} | data, within(str(path)), ReadingOptions()
    )


def read_numbers(path: AnyPath, capacity: float | None = None) -> list[float]:
    """`capacity` stands for that word, which OR-Library's larger problems have. A line of `FILE:` is skipped."""
    numbers = []
    for line, text in enumerate(read_text(Path(path), []).split("\n"), 1):
        for word in text.split() if line > 1 or not text.startswith("FILE:") else ():
            if word == "capacity":
                if capacity is None:
                    remedy = "Give the figure that it stands for, as `--capacity`."
                    raise InputError(Problem(f"{path}, line {line}", "has the word `capacity`", remedy))
                numbers.append(capacity)
                continue
            try:
                number = float(word)
            except ValueError:
                number = math.nan
            if not abs(number) < 1e100:
                cause = f"{quoted(word)} is not a number"
                raise InputError(Problem(f"{path}, line {line}", cause, "Put the number in its place."))
            numbers.append(number)
    return numbers


def sizes_of(numbers: list[float], count: int, path: AnyPath, form: str) -> list[int]:
    if len(numbers) < count or any(size < 1 or size % 1 for size in numbers[:count]):
        raise InputError(Problem(str(path), "does not start with its size", form))
    return [int(size) for size in numbers[:count]]


def require_count(numbers: list[float], needed: int, path: AnyPath, form: str, spare: int = 0) -> None:
    if not needed <= len(numbers) <= needed + spare:
        raise InputError(Problem(str(path), f"holds {len(numbers):,} numbers, not {needed:,}", form))
