from concurrent.futures import ThreadPoolExecutor

import highspy
import pytest

from hubweave import Disruption, design_basic, simulate
from hubweave.input.generate import random_network


def test_the_caller_may_have_used_highs_with_more_threads():
    """HiGHS keeps its thread count for each calling thread, so a new one starts afresh."""
    network = random_network(2, 4, 3, seed=1)

    def figures(threads):
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", threads)
        highs.addVariable(0, 1)
        assert highs.run() == highspy.HighsStatus.kOk
        design = design_basic(network, 3, time_limit=60)
        assert design.status == "optimal"
        return design.cost, simulate(network, design, Disruption(target="hubs"), 3, engine="lp").resilience

    with ThreadPoolExecutor(1) as apart:
        assert apart.submit(figures, 2).result() == pytest.approx(figures(1))
