"""The public worked cases that have several products."""

import pytest

from hubweave import design_basic
from tests.input.test_shared_data import case, pytestmark  # noqa: F401 (skips these too)


@pytest.mark.parametrize(("name", "counts"), [("steel", (3, 7, 21)), ("chips", (30, 23, 115))])
def test_they_are_read_whole(tmp_path, name, counts):
    network = case(name, tmp_path)
    assert tuple(map(len, (network.products, network.customers, network.lanes))) == counts
    assert network.all_caveats == ()


@pytest.mark.parametrize(("name", "cost"), [("steel", 199_500), ("chips", 49_083_430.40)])
def test_they_give_their_known_costs(tmp_path, name, cost):
    design = design_basic(case(name, tmp_path), gap=0, time_limit=60)
    assert (design.status, design.cost) == ("optimal", pytest.approx(cost, abs=0.005))
