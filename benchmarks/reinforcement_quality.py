"""How near reinforcement comes to the stochastic programme, on the same sample of runs and with the same budget.

python -m benchmarks.reinforcement_quality [--time-limit S] [--programme-limit S] [CASE ...]
"""

import argparse
import time

import numpy as np

import hubweave
from benchmarks.harness import show
from benchmarks.stochastic_programme import solve_programme
from hubweave.graph.building import graph_of
from hubweave.input.generate import random_network
from hubweave.kernels.building import build_all
from hubweave.model.campaign import Settings
from hubweave.reinforcement.reinforcing import Reinforcing

RUNS, BUDGET, SPAN, TOLERANCE, PROVEN = 30, 0.3, 365, 0.005, 2e-4
FAILURES = hubweave.Disruption(
    target=("suppliers", "hubs", "lanes"), probability=0.15, loss=1, recovery="step", recovery_time="network"
)
CASES = {  # suppliers, hubs, customers; whether lanes have a fixed cost
    "paid-10": ((2, 3, 5), True),
    "paid-12": ((2, 4, 6), True),
    "paid-15": ((3, 4, 8), True),
    "paid-20": ((4, 6, 10), True),
    "free-10": ((2, 3, 5), False),
    "free-15": ((3, 4, 8), False),
    "free-20": ((4, 6, 10), False),
}


def case_network(sizes, paid, seed):
    """Every lever has a price. Parts are out for 3 or 7 days, and a day's demand in stock costs 8% to 24% more."""
    plain = random_network(*sizes, seed, unit_cost_per_distance=0 if paid else 0.01, spare_supply=0.5)
    graph, random, written = graph_of(plain), np.random.default_rng(seed), plain.model_dump()

    def recovery():
        return {"recovery_time": float(random.choice([3, 7]))}

    written["lanes"] = [
        {"from": origin, "to": destination, "fixed_cost": fixed * paid, "unit_cost": unit} | recovery()
        for (origin, destination), fixed, unit in zip(
            graph.lane_names(np.arange(len(graph.tail))),
            graph.lane_fixed_cost,
            graph.lane_unit_cost,
            strict=True,
        )
    ]
    for supplier in written["suppliers"]:
        supplier |= {"fixed_cost": supplier["supply"] * random.uniform(0.5, 1)} | recovery()
    for hub in written["hubs"]:
        large = {"name": "large", "capacity": 1.6 * hub["capacity"], "fixed_cost": 1.3 * hub["fixed_cost"]}
        hub |= {"sizes": [{"name": "small"}, large]} | recovery()
    written |= {"lane_rule": None, "span": SPAN}
    cost = hubweave.design_basic(hubweave.Network(**written), time_limit=2).cost
    for kind, share in (("suppliers", 0.08), ("hubs", 0.1), ("customers", 0.16)):
        for node in written[kind]:
            node["holding_cost"] = share * random.uniform(1, 1.5) * cost * SPAN / graph.total_demand
    return hubweave.Network(**written)


def compare(name, seed, time_limit, programme_limit):
    network = case_network(*CASES[name], seed)
    parent = hubweave.design_basic(network, time_limit=2)
    wish = {"against": FAILURES.name, "budget": BUDGET, "time_limit": time_limit}
    settings = Settings(
        runs=RUNS, horizon={"exact": True}, disruptions=[FAILURES], design={"reinforce": wish}
    )

    def resilience(design):
        result = hubweave.simulate(network, design, FAILURES, RUNS, horizon=settings.horizon)
        assert result.run_weight == 1, "the runs are not the sample's"
        return result.resilience

    began = time.perf_counter()
    found = max(map(resilience, (parent, *Reinforcing(network, [parent], settings, sample=RUNS).designs())))
    middle = time.perf_counter()
    solution = solve_programme(network, FAILURES, settings, (1 + BUDGET) * parent.cost, programme_limit)
    rival = resilience(solution.design) if solution.design else 0
    assert solution.resilience - 1e-5 <= rival <= solution.bound + 1e-5, "programme and simulation disagree"
    assert found <= solution.bound + 1e-5, "the search beats the programme's bound"
    is_proven = solution.bound - rival <= PROVEN
    proof = "proven" if is_proven else f"bound {solution.bound:.4f}"
    print(
        f"  {name}: from {resilience(parent):.4f}, the search {found:.4f} in {middle - began:.1f} s, "
        f"the programme {rival:.4f} ({proof}) in {time.perf_counter() - middle:.0f} s"
    )
    slack = TOLERANCE if is_proven else 0
    show(
        f"{name}, the search less the programme",
        f"{found - rival:+.4f}",
        f"{-slack:g}",
        found >= rival - slack,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(CASES), help=", ".join(CASES))
    parser.add_argument("--seed", type=int, default=1, help="of the networks")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--programme-limit", type=float, help="30 times the time limit")
    options = parser.parse_args()
    build_all()
    print(f"Resilience on {RUNS} runs, at a budget of {BUDGET:.0%}")
    for name in options.cases:
        compare(name, options.seed, options.time_limit, options.programme_limit or 30 * options.time_limit)


if __name__ == "__main__":
    main()
