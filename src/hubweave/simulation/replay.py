"""Any single run, shown again from its address."""

from difflib import get_close_matches
from itertools import cycle
from typing import Any, Literal

import numpy as np
from pydantic import Field

from hubweave.errors import InputError, Problem
from hubweave.input.cases import case_network
from hubweave.input.checks.disruption import check_disruption
from hubweave.input.checks.network import check_network
from hubweave.limits import MAX_RUNS
from hubweave.model.campaign import Simulation
from hubweave.model.design import Design
from hubweave.model.disruption import Disruption, Horizon
from hubweave.model.figures import ProductFigures
from hubweave.model.network import Network
from hubweave.model.results import Results
from hubweave.model.schema import CountAmong, Engine, Frozen, Reroute, Units
from hubweave.model.validation import validated
from hubweave.simulation.api import DEFAULTS
from hubweave.simulation.elements import KIND_NAMES
from hubweave.simulation.measures.runs import Histories
from hubweave.simulation.trial import Trial


class Failure(Frozen):
    kind: str
    id: str  # a lane's origin
    to: str | None = None
    mode: str | None = None
    loss: float  # a share of capacity; for a customer, the surge
    recovery_time: float
    product: str | None = None  # the only one that is struck


class Run(Frozen):
    format: Literal[1] = 1
    design: str
    disruption: str
    run: int
    failures: tuple[Failure, ...]
    times: tuple[float, ...]
    service: tuple[float, ...]
    resilience: float
    weight: float = 1  # below 1, the run was drawn given that a part with flow fails, which has this chance
    unlisted_lanes: int = 0  # reserve lanes that may have failed too, and are too many to list
    stock: tuple[float, ...] = ()  # left in all at each time, if there is any
    runs_out: tuple[str, ...] = ()  # the nodes whose stock does, within the horizon
    products: dict[str, ProductFigures] = Field(default_factory=dict)  # where there are several


def replay(
    network: Network,
    design: Design,
    disruption: Disruption,
    run: int,
    seed: int = DEFAULTS.seed,
    *,
    units: Units = DEFAULTS.units,
    engine: Engine = DEFAULTS.engine,
    horizon: Horizon = DEFAULTS.horizon,
    reroute: Reroute = DEFAULTS.reroute,
    count_among: CountAmong = DEFAULTS.count_among,
    reroute_delay: float = DEFAULTS.reroute_delay,
) -> Run:
    """What failed in one run, and its service curve. Runs are numbered from 0."""
    if not 0 <= run < MAX_RUNS:
        raise InputError(Problem("replay", f"there is no run {run}", f"Give one from 0 to {MAX_RUNS - 1:,}."))
    given = {
        "seed": seed,
        "units": units,
        "engine": engine,
        "horizon": horizon,
        "reroute_delay": reroute_delay,
    }
    simulation = validated(Simulation, given | {"reroute": reroute, "count_among": count_among}, "replay")
    check_network(network)
    check_disruption(network, disruption)
    trial = Trial.of(network, design, disruption, simulation)
    scenario, times = trial.sampler.sample(run, 1), simulation.horizon.times
    history = trial.engine.histories(scenario)
    batch, failures = trial.evaluate(scenario), []
    for element, loss, time, product in zip(*scenario[2:], cycle(trial.sampler.products), strict=False):
        ends = dict(zip(("id", "to", "mode"), trial.elements.names[element], strict=False))
        kind = KIND_NAMES[trial.elements.kind[element]]
        failures.append(
            Failure(kind=kind, **ends, loss=loss, recovery_time=min(time, 1e300), product=product)
        )
    return Run(
        design=design.id,
        disruption=disruption.name,
        run=run,
        failures=tuple(failures),
        times=times.tolist(),
        service=history.service[0].tolist(),
        resilience=batch.resilience[0],
        weight=trial.sampler.weight,
        unlisted_lanes=len(trial.elements.unlisted.tail) * ("lanes" in disruption.targets),
        products={
            product: ProductFigures(**dict(zip(ProductFigures.model_fields, figures, strict=True)))
            for product, figures in zip(
                network.catalogue.products, batch.by_product.reshape(-1, 4), strict=False
            )
            if not np.isnan(figures[0])
        },
        **_stock(trial, history),
    )


def _stock(trial: Trial, history: Histories) -> dict[str, Any]:
    if not len(trial.reserves.nodes):
        return {}
    graph, reserves = trial.elements.graph, trial.reserves
    emptied = np.isin(trial.elements.merged_into, reserves.nodes[history.runs_out[0]])
    return {
        "stock": (history.stock_left[0] * reserves.amounts.sum() / graph.span).tolist(),
        "runs_out": [graph.ids[node] for node in np.flatnonzero(emptied).tolist()],
    }


def replay_from(results: Results, design: str, disruption: str, run: int | None = None) -> Run:
    """A run of a finished campaign, by its names there. Without a number, the worst one."""
    tested = [row for row in results.rows if row.runs]
    rows = {row.disruption or "": row for row in tested if row.design == design}
    for name, kind, known in (
        (design, "design", [row.design for row in tested]),
        (disruption, "disruption", rows),
    ):
        if name not in known:
            nearest = ", ".join(get_close_matches(name, dict.fromkeys(known), n=3, cutoff=0)) or "none"
            raise InputError(Problem(name, f"no such {kind} was tested", f"The nearest are: {nearest}."))
    row, campaign = rows[disruption], results.campaign
    run = (row.worst_run or 0) if run is None else run
    if not 0 <= run < (runs := row.runs or 0):
        raise InputError(Problem(f"run {run}", "there is no such run", f"Give one from 0 to {runs - 1:,}."))
    replayed = replay(
        case_network(campaign, row.network, row.case),
        next(found for found in results.designs if found.id == design),
        campaign.disruption(disruption),
        run,
        campaign.seed,
        units=campaign.units,
        engine=campaign.engine,
        horizon=campaign.horizon,
        reroute=campaign.reroute,
        count_among=campaign.count_among,
        reroute_delay=campaign.reroute_delay,
    )
    if row.run_weight is None and 0 < replayed.weight < 1:
        cause = "these results are of Hubweave 0.1, which drew so rare a disruption in another way"
        raise InputError(
            Problem(disruption, cause, "Run the campaign again, and replay from the new results.")
        )
    return replayed
