"""A feature that no accelerator knows sends all work to HiGHS. As this one changes nothing, so do the results."""

import numpy as np
import pytest

from hubweave import Disruption, design_basic, hyperconnect, simulate, weak_points
from hubweave.design.instance import Instance
from hubweave.design.solver import method_for
from hubweave.graph import features
from hubweave.graph.building import graph_of
from hubweave.graph.feasibility import is_surely_feasible
from hubweave.graph.unavoidable import unavoidable_cost
from hubweave.input.generate import random_network
from hubweave.kernels.kernel import Kernel
from tests.design.generated import planned
from tests.products.plain_model import mixed_network

NETWORKS = {
    "the paper's": lambda: random_network(2, 4, 4, seed=1),
    "sizes": lambda: planned(1, 4, 8, sizes=True, plants=True),
    "products and stock": lambda: mixed_network(1, stock=True),
}
DRIVERS = (
    "time slices",
    "sampling",
    "lane keys",
    "timeline",
    "timeline with products",
    "dual prices",
    "cuts",
)  # they solve nothing


def add_unknown_feature(patch):
    call = Kernel.__call__

    def drivers_only(kernel, *arguments):
        assert kernel.group in DRIVERS, f"{kernel.name} did not stand aside"
        return call(kernel, *arguments)

    patch.setitem(features.FEATURES, "unknown", lambda graph: True)
    patch.setattr(Kernel, "__call__", drivers_only)


@pytest.mark.parametrize("name", NETWORKS)
def test_designs_runs_and_weak_points_come_from_highs_alone(name, monkeypatch):
    network = NETWORKS[name]()
    design = design_basic(network, gap=0)

    def figures():
        own = design_basic(network, gap=0)
        runs = [simulate(network, design, Disruption(target=target), 6) for target in ("hubs", "lanes")]
        outages = {one.elements: one for one in weak_points(network, design).singles}
        return (
            [own.cost, hyperconnect(network, own, gap=0).cost],
            [result.unmet_demand for result in runs],
            {part: one.service for part, one in outages.items()},
            {
                part: -1 if one.time_to_survive is None else one.time_to_survive
                for part, one in outages.items()
            },
        )

    expected = figures()
    add_unknown_feature(monkeypatch)
    for found, right in zip(figures(), expected, strict=True):
        assert found == pytest.approx(right, rel=1e-6, abs=1e-6)


def test_bounds_and_big_ms_assume_nothing(monkeypatch):
    graph = graph_of(network := planned(1, plants=True))
    known = Instance(graph)
    assert method_for(known) and is_surely_feasible(network) and unavoidable_cost(graph) and known.fewest_hubs
    assert known.lane_limit[graph.to_customer].max() == graph.demand.max()

    add_unknown_feature(monkeypatch)
    unknown = Instance(graph)
    assert not (
        method_for(unknown) or is_surely_feasible(network) or unavoidable_cost(graph) or unknown.fewest_hubs
    )
    assert np.array_equal(unknown.lane_limit, graph.site_capacity[graph.tail])
