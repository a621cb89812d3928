"""Published optima, an independent model, and what must hold at any scale or time limit."""

import csv

import numpy as np
import pytest

from benchmarks.paper_model import solve_as_written
from hubweave import design_basic, hyperconnect, read_network
from hubweave.design.annealing.annealer import Annealer
from hubweave.design.annealing.lagrangian import Multipliers
from hubweave.design.annealing.small_mips import SmallMips
from hubweave.design.annealing.starts import Starts
from hubweave.design.formulation.model import Model
from hubweave.design.formulation.parts import partitions
from hubweave.design.formulation.translation import Translation
from hubweave.design.incumbent import Incumbent
from hubweave.design.instance import Instance
from hubweave.design.tree.building import basic_tree
from hubweave.graph.building import graph_of
from hubweave.highs import linear_program, run_highs
from hubweave.input.generate import random_network
from hubweave.input.importers import import_orlib
from tests.shared_data import SHARED, needs_shared

ORLIB = SHARED / "data" / "orlib"


def changed(nodes, **columns):
    return tuple(
        node.model_copy(update={key: float(values[index]) for key, values in columns.items()})
        for index, node in enumerate(nodes)
    )


@needs_shared
@pytest.mark.parametrize("path", sorted(ORLIB.glob("cap[0-9]*.txt")), ids=lambda path: path.stem)
def test_the_published_optimum_of_each_or_library_problem(path):
    published = dict(
        line.split()[:2] for line in (ORLIB / "capopt.txt").read_text().splitlines() if line.strip()
    )
    design = design_basic(import_orlib(path), time_limit=120, gap=1e-9)
    assert design.status == "optimal"
    assert design.cost == pytest.approx(float(published[path.stem]), abs=2e-3)


@needs_shared
def test_the_proven_costs_of_the_ten_node_networks():
    with (SHARED / "networks" / "reference.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["network"].startswith("ap10-")]
    assert len(rows) > 4
    for row in rows:
        network = read_network(SHARED / "networks" / "paper" / f"{row['network']}.json")
        design = design_basic(network, int(row["hubs"]) if row["hubs"] else None, 120, gap=0)
        assert (design.status, design.cost) == ("optimal", pytest.approx(float(row["best_cost"]), abs=2e-3))


@pytest.mark.parametrize("seed", range(6))
def test_the_tree_agrees_with_the_papers_model_where_designs_can_fall_into_parts(seed):
    network = random_network(3, 4, 4, seed)
    network = network.model_copy(
        update={
            "suppliers": changed(network.suppliers, supply=[2, 3, 3 + seed % 2]),
            "hubs": changed(network.hubs, capacity=[3, 4, 3, 5], fixed_cost=[10, 40, 20, 30]),
            "customers": changed(network.customers, demand=[2, 1, 2, 3]),
        }
    )
    count = (None, 3, 4)[seed // 2]
    best = Incumbent(Instance(graph_of(network), count, count and "direct", whole=True))
    assert seed % 2 or len(partitions(best.instance)) > 3
    basic_tree(best, np.ones(len(best.instance.graph.tail), bool)).advance(np.inf, 0, np.inf)
    assert best.cost == pytest.approx(solve_as_written(network, count, 120, gap=0), rel=1e-6)


@pytest.mark.parametrize("factor", [1e6, 1e-6])
@pytest.mark.parametrize("seed", range(2))
def test_the_unit_of_quantity_does_not_change_the_design(seed, factor):
    network = random_network(2, 6, 5, seed, unit_cost_per_distance=0.01, spare_supply=0.2 * seed)
    graph = graph_of(network)
    scaled = network.model_copy(
        update={
            "suppliers": changed(network.suppliers, supply=graph.supply * factor),
            "hubs": changed(
                network.hubs, capacity=graph.hub_capacity * factor, unit_cost=graph.hub_unit_cost / factor
            ),
            "customers": changed(network.customers, demand=graph.demand * factor),
            "lane_rule": network.lane_rule.model_copy(update={"unit_cost_per_distance": 0.01 / factor}),
        }
    )
    plain, other = (design_basic(one, time_limit=120, gap=0) for one in (network, scaled))
    assert (other.status, other.cost) == ("optimal", pytest.approx(plain.cost, rel=1e-9))
    assert [(a.origin, a.destination) for a in other.lanes] == [
        (a.origin, a.destination) for a in plain.lanes
    ]


def test_a_proven_design_is_the_same_whatever_the_time_limit():
    network = random_network(2, 6, 5, seed=3)
    first, second = (design_basic(network, 4, limit) for limit in (100, 1000))
    assert first.status == "optimal"
    assert first.model_dump(exclude={"solve_seconds"}) == second.model_dump(exclude={"solve_seconds"})


def test_with_no_time_there_is_still_a_design_and_a_bound_and_no_false_claim():
    network = random_network(3, 8, 6, seed=1)
    hurried, best = design_basic(network, time_limit=1e-9), design_basic(network, time_limit=120)
    assert hurried.status == "feasible"
    assert 0 < hurried.bound < best.cost <= hurried.cost
    assert hyperconnect(network, hurried, time_limit=1e-9).status == "feasible"
    forced = design_basic(network, 8, time_limit=1e-9)
    assert (forced.status, forced.cost) == ("no_solution", None)
    assert "time limit" in forced.reason


@pytest.mark.parametrize("count", [None, 6])
def test_annealing_alone_comes_close_to_the_best_design(count):
    network = random_network(3, 7, 6, seed=2, unit_cost_per_distance=0.002, spare_supply=0.3)
    best = Incumbent(Instance(graph_of(network), count, count and "direct"))
    best.offer(Annealer(best.instance).improve(Starts(best.instance).first, 0.1, 1.0, np.inf) > 0)
    assert best.cost == pytest.approx(design_basic(network, count, 120).cost, rel=0.01)


def test_small_mips_improve_a_first_design():
    best = Incumbent(Instance(graph_of(random_network(5, 25, 30, seed=1))))
    first = best.offer(Starts(best.instance).first > 0)
    small_mips = SmallMips(best, np.inf, 1e-4)
    for _ in range(3):
        small_mips.solve_one(best.solution, [])
    assert best.cost < first


def test_prices_come_close_to_the_linear_relaxation():
    instance = Instance(graph_of(random_network(8, 30, 20, seed=1)))
    model = Model(instance)
    model.block.del_component("hub_needs_lanes")  # which prices do without
    program = Translation(model).program
    relaxation = linear_program(program.cost, program.low, program.high, program.rows)
    run_highs(relaxation)
    multipliers = Multipliers(instance)
    multipliers.advance(5000, 1.1 * relaxation.getObjectiveValue(), np.inf)
    assert multipliers.bound == pytest.approx(relaxation.getObjectiveValue(), rel=0.015)
