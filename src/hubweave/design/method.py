"""What the scheduler asks of a way to solve an instance."""

from collections.abc import Callable, Iterator
from typing import ClassVar, NamedTuple

from hubweave.design.incumbent import Incumbent
from hubweave.design.instance import Instance
from hubweave.graph.solution import Solution


class Turn(NamedTuple):
    """A short piece of work that one part of a method could do next: its search, say, or its bound."""

    work: float  # that this part has done so far, in nominal seconds
    share: float  # of the work that it is due, against the other parts'
    take: Callable[[], object]


class Method:
    """It offers designs to the incumbent, and raises its bound. Making one finds a first design, if it can."""

    supports: ClassVar[frozenset[str]]

    def __init__(self, best: Incumbent, gap: float) -> None:
        self._best, self._gap = best, gap

    @classmethod
    def suits(cls, instance: Instance) -> bool:
        """Whether it is likely to beat the later methods on an instance that it supports."""
        return True

    def turns(self) -> Iterator[Turn]:
        """One for each part that has something to do."""
        return iter(())

    def start_from(self, hint: Solution) -> None:
        """Search on from a design for a similar question."""

    def finish(self) -> None:
        """Called once, when no more turns will be given."""
