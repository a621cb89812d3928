"""Campaigns whose designs are proven at once, so that any two runs of one must give the same bits."""

from hubweave import Campaign
from hubweave.input.generate import random_network

ONE_TRIAL = {"design": {"hubs": [2], "variants": ["basic"]}, "disruptions": [{"target": "hubs"}]}


def small_campaign(seed=1, **settings):
    network = random_network(2, 3, 3, seed=seed % 5, name="small")
    defaults = {"seed": seed, "runs": 4_000, "design": {"hubs": [2, 3], "time_limit": 60}}
    return Campaign(**{"networks": [network]} | defaults | settings)


def numbers(results, runs):
    """All that a campaign found, but for how long it took."""
    assert results.state == "completed", results.reason
    designs = [design.model_dump(exclude={"solve_seconds"}) for design in results.designs]
    return designs, results.rows, results.curves, results.weak_points, runs
