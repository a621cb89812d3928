"""One commodity by compiled maximum flows."""

import numpy as np

from hubweave.arrays import Floats
from hubweave.simulation.elements import Elements
from hubweave.simulation.engines.drawing import copies_of, draw
from hubweave.simulation.engines.following import follow, probe, wire
from hubweave.simulation.engines.runs import Drawn, Runs, Snapshots
from hubweave.simulation.engines.timeline import Timeline
from hubweave.simulation.reserves import BENEFIT_OF_DOUBT, Reserves


class FlowEngine:
    """The `FlowSolver` that uses the compiled maximum flow."""

    def __init__(self, elements: Elements, reserves: Reserves, lanes_fail: bool = False) -> None:
        self._arcs = wire(elements, reserves, lanes_fail)
        self._amounts = reserves.amounts * BENEFIT_OF_DOUBT

    def draw(self, runs: Runs, ends: Floats) -> Drawn:
        found = Drawn.nothing(ends, len(self._amounts))
        draw(*self._arcs, copies_of(*self._arcs, self._amounts, ends.shape[1]), runs, ends, found)
        return found

    def probe(self, runs: Runs, gone: Floats, moments: Snapshots) -> tuple[Floats, Floats]:
        found = np.empty((2, len(moments.run)))
        probe(*self._arcs, runs, gone, moments, found)
        return found[0], found[1]

    def follow(self, runs: Runs, gone: Floats, line: Timeline) -> Floats:
        figures = np.zeros((3, runs.scenarios.runs))
        follow(*self._arcs, runs, gone, line, figures)
        return figures
