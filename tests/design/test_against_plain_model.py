"""Networks on which a faster method once did worse than the formulation alone."""

from pathlib import Path

import pytest

from hubweave import Network, design_basic, read_network
from hubweave.design.instance import Instance
from hubweave.design.solver import method_for
from hubweave.graph.building import graph_of


@pytest.mark.slow
def test_products_on_lanes_with_fixed_costs_are_proven():
    design = design_basic(read_network(Path(__file__).parent / "faults/products-wide-gap.json"))
    assert (design.status, design.cost) == ("optimal", pytest.approx(18_832.63, rel=1e-4))


def test_a_penalty_that_must_be_paid_hides_no_saving():
    rates = {("P", "A"): 1, ("P", "B"): 1, ("A", "X"): 1, ("B", "X"): 1.01, ("Short", "X"): 0}
    network = {
        "name": "one unit short",
        "suppliers": [
            {"id": "P", "supply": {"a": 200, "b": 19}},
            {"id": "Short", "unit_cost": 1e9, "products": ["a", "b"]},
        ],
        "hubs": [{"id": "A", "fixed_cost": 100, "capacity": 150}, {"id": "B", "fixed_cost": 12_000}],
        "customers": [{"id": "X", "demand": {"a": 80, "b": 20}}],
        "lanes": [{"from": tail, "to": head, "unit_cost": rate} for (tail, head), rate in rates.items()],
    }
    design = design_basic(Network.model_validate(network))
    assert (design.status, design.cost) == ("optimal", pytest.approx(1e9 + 100 + 99 * 2, abs=0.01))


@pytest.mark.parametrize("fixed_cost", [0, 50])
def test_sources_get_one_method_by_either_name(fixed_cost):
    rest = {
        "name": "transport",
        "customers": [{"id": customer, "demand": 5} for customer in "XYZ"],
        "lanes": [
            {"from": a, "to": b, "unit_cost": 1, "fixed_cost": fixed_cost} for a in "AB" for b in "XYZ"
        ],
    }
    suppliers = {"suppliers": [{"id": site, "supply": 9} for site in "AB"], "hubs": []}
    hubs = {"suppliers": [], "hubs": [{"id": site, "capacity": 9} for site in "AB"], "hubs_are_sources": True}
    first, second = (
        method_for(Instance(graph_of(Network.model_validate(rest | way)))) for way in (suppliers, hubs)
    )
    assert first is second is not None
