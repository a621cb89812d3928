"""Stress tests in the caller's process."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from hubweave.arrays import Floats
from hubweave.errors import InputError, Problem
from hubweave.input.checks.disruption import check_disruption
from hubweave.input.checks.network import check_network
from hubweave.model.campaign import Settings, Simulation
from hubweave.model.design import Design
from hubweave.model.disruption import Disruption, Horizon
from hubweave.model.figures import Curve, Shortages
from hubweave.model.network import Network
from hubweave.model.schema import CountAmong, Engine, Reroute, Units
from hubweave.model.validation import validated
from hubweave.simulation.measures.batch import RunBatch, weighted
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
    run_resilience: Floats = field(repr=False, compare=False)  # not weighted: see `run_weight`
    shortages: Shortages | None = field(repr=False)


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
    reroute: Reroute = DEFAULTS.reroute,
    count_among: CountAmong = DEFAULTS.count_among,
    shortage_cost: float | None = None,
    reroute_delay: float = DEFAULTS.reroute_delay,
) -> SimulationResult:
    """Test a design against a disruption. `runs="auto"` stops once the 95% interval is within ± `precision`.

    With a `shortage_cost` and a disruption that has a rate, it also waits for the expected total cost's interval.
    """
    given: dict[str, object] = {
        "runs": runs,
        "seed": seed,
        "units": units,
        "engine": engine,
        "horizon": horizon,
    }
    given |= {"precision": precision, "max_runs": max_runs, "reroute": reroute, "count_among": count_among}
    given["reroute_delay"] = reroute_delay
    simulation = validated(
        Settings, {**given, "shortage_cost": shortage_cost, "disruptions": [disruption]}, "simulate"
    )
    check_network(network)
    check_disruption(network, disruption)
    return run_trial(network, design, disruption, simulation)


def run_trial(
    network: Network,
    design: Design,
    disruption: Disruption,
    simulation: Simulation,
    *,
    on_batch: Callable[[RunBatch], None] | None = None,
) -> SimulationResult:
    """`simulate`, for input that has been checked. `on_batch` sees each batch once, in the order of runs."""
    trial = Trial.of(network, design, disruption, simulation)
    done, runs = 0, first_stage(simulation, disruption)
    batches: list[RunBatch] = []
    while True:
        for batch in trial.run(done, runs):
            batches.append(batch)
            if on_batch:
                on_batch(batch)
        tally = Tally(disruption, runs)
        for batch in batches:
            tally.add(batch)
        if (more := next_stage(simulation, tally, design.cost or 0)) is None:
            break
        done, runs = runs, more
    return SimulationResult(
        **vars(tally.figures(network.catalogue.products)),
        disruption=disruption,
        simulation=simulation,
        curve=tally.curve(design.id),
        run_resilience=np.concatenate([batch.resilience for batch in batches]),
        shortages=tally.shortages(),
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
    paired.add(*(weighted(each.run_resilience, each.run_weight) for each in (result, baseline)))
    return Gain.of(paired, result.disruption.events is not None, result.run_weight, baseline.run_weight)
