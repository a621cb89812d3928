"""Loads everything that a solve needs, so that no time limit is spent on it."""

from functools import cache


@cache
def warm_up() -> None:
    import hubweave.design.plain  # noqa: F401
