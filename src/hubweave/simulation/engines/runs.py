"""A batch of runs as a solver of one commodity takes it, and what is asked of such a solver.

Where there is stock, time is cut into slices, each a copy of the network, and the copies share the stock. Serving the
earliest slice first, while earlier ones may be rerouted, loses least and puts shortage off longest. It also gives each
stock a time at which it *runs out*: when it is used up, and no rerouting of the past could have spared any. At any
moment the service is then that of a maximum flow, in which the stocks that have not run out are unlimited sources.
"""

from typing import NamedTuple, Protocol

import numpy as np

from hubweave.arrays import Flags, Floats, Floats2D, Ints
from hubweave.simulation.engines.timeline import Timeline
from hubweave.simulation.sampling.recovery import Courses
from hubweave.simulation.sampling.scenarios import Scenarios
from hubweave.simulation.sampling.unlisted import Shutdowns


class Runs(NamedTuple):
    """A batch, with figures for each of its events."""

    scenarios: Scenarios
    courses: Courses
    shutdowns: Shutdowns
    is_surge: Flags
    worth: Floats  # the most that its end can bring
    level: Floats  # that the search has now
    total_demand: float


class Drawn(NamedTuple):
    """What is lost and what stock is drawn, as flows times durations."""

    gone: Floats2D  # by run and stock: the end of the slice in which it runs out, or inf
    lost: Floats2D  # by run and slice
    used: Floats2D  # stock of all nodes together
    demand: Floats2D  # as a flow, where anything is lost

    @classmethod
    def nothing(cls, ends: Floats, stocks: int) -> "Drawn":
        return cls(
            np.full((len(ends), stocks), np.inf), np.zeros_like(ends), np.zeros_like(ends), np.ones_like(ends)
        )


class Snapshots(NamedTuple):
    """Side by side, and fastest in the order of runs and times."""

    run: Ints
    time: Floats
    gone_by: Floats  # the stocks that are `gone` by this time give nothing


class FlowSolver(Protocol):
    def draw(self, runs: Runs, ends: Floats) -> Drawn:
        """`ends` are those of each run's slices; the last may be repeated. A slice is as its middle moment is."""

    def probe(self, runs: Runs, gone: Floats, moments: Snapshots) -> tuple[Floats, Floats]:
        """The shortfall and the demand at each moment."""

    def follow(self, runs: Runs, gone: Floats, line: Timeline) -> Floats:
        """Each run's exact figures, had the stocks that are gone by the horizon been gone from the start."""
