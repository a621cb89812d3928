"""The public worked cases that have several products."""

import pytest

from tests.input.test_shared_data import case, pytestmark  # noqa: F401 (skips these too)


@pytest.mark.parametrize(("name", "counts"), [("steel", (3, 7, 21)), ("chips", (30, 23, 115))])
def test_they_are_read_whole(tmp_path, name, counts):
    network = case(name, tmp_path)
    assert tuple(map(len, (network.products, network.customers, network.lanes))) == counts
    assert network.all_caveats == ()
