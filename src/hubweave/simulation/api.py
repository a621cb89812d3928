"""Stress tests in the caller's process."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from hubweave.arrays import Floats
from hubweave.errors import InputError, Problem
from hubweave.graph.layout import laid_out
from hubweave.input.checks.disruption import check_disruption
from hubweave.input.checks.network import check_network
from hubweave.model.campaign import Simulation
from hubweave.model.design import Design
from hubweave.model.disruption import Disruption, Horizon
from hubweave.model.figures import Curve
from hubweave.model.network import Network
from hubweave.model.schema import Engine, Units
from hubweave.model.validation import validated
from hubweave.simulation.measures.batch import RunBatch
from hubweave.simulation.measures.statistics import PairedDifference
from hubweave.simulation.measures.tally import Figures, Gain, Tally, first_stage, next_stage
from hubweave.simulation.trial import Trial
from hubweave.text import listing

DEFAULTS = Simulation()


@dataclass(frozen=True)
class SimulationResult(Figures):
    disruption: Disruption = field(repr=False)
    simulation: Simulation = field(repr=False)
    curve: Curve = field(repr=False)
    run_resilience: Floats = field(repr=False, compare=False)


def simulate(
    network: Network,
    design: Design,
    disruption: Disruption,
    runs: int | Literal["auto"] = DEFAULTS.runs,
    seed: int = DEFAULTS.seed,
    *,
    units: Units = DEFAULTS.units,
    engine: Engine = DEFAULTS.engine,
    horizon: Horizon = DEFAULTS.horizon,
    precision: float = DEFAULTS.precision,
    max_runs: int = DEFAULTS.max_runs,
) -> SimulationResult:
    """Test a design against a disruption. `runs="auto"` stops once the 95% interval is within ± `precision`."""
    given = {"runs": runs, "seed": seed, "units": units, "engine": engine, "horizon": horizon}
    simulation = validated(Simulation, given | {"precision": precision, "max_runs": max_runs}, "simulate")
    check_network(network)
    check_disruption(network, disruption)
    return run_trial(network, design, disruption, simulation)


def run_trial(
    network: Network, design: Design, disruption: Disruption, simulation: Simulation
) -> SimulationResult:
    """`simulate`, for input that has been checked."""
    trial = Trial(*laid_out(network, design, simulation.units), disruption, simulation)
    done, runs = 0, first_stage(simulation, disruption)
    batches: list[RunBatch] = []
    while True:
        batches += trial.run(done, runs)
        tally = Tally(disruption, runs)
        for batch in batches:
            tally.add(batch)
        if (more := next_stage(simulation, tally.resilience)) is None:
            break
        done, runs = runs, more
    return SimulationResult(
        **vars(tally.figures()),
        disruption=disruption,
        simulation=simulation,
        curve=tally.curve(design.id),
        run_resilience=np.concatenate([batch.resilience for batch in batches]),
    )


def compare(result: SimulationResult, baseline: SimulationResult) -> Gain:
    """The first result's resilience less the baseline's, paired run by run."""
    one, other = (
        {"disruption": each.disruption, **each.simulation.model_dump(include={"seed", "horizon", "units"})}
        for each in (result, baseline)
    )
    if differing := [key for key in one if one[key] != other[key]]:
        cause = f"the two results differ in their {listing(differing)}, so their runs do not pair up"
        raise InputError(Problem("compare", cause, "Simulate both with the same settings."))
    paired = PairedDifference()
    paired.add(result.run_resilience, baseline.run_resilience)
    return Gain.of(paired, exact=result.disruption.events is not None)
