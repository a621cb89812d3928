"""A campaign with products gives the same through the services as in one process."""

import hubweave
from hubweave import Campaign
from hubweave.model.campaign import Simulation
from hubweave.simulation.api import run_trial
from tests.products.plain_model import mixed_network
from tests.services.platform import Platform


def test_the_services_give_each_products_figures(tmp_path):
    network = mixed_network(60, stock=True)
    disruptions = [
        {"target": "hubs"},
        {"events": [{"supplier": "s", "product": one, "recovery_time": 4} for one in "ab"]},
    ]
    design = {"hubs": [3], "variants": ["basic"], "time_limit": 1}
    campaign = Campaign(networks=[network], disruptions=disruptions, design=design, runs=60)
    with Platform(tmp_path, ack_wait=20) as platform:
        campaign_id = platform.submit(campaign)
        for role in ("design", "generator", "evaluator", "aggregator"):
            platform.add(role)
        assert platform.wait_for_end(campaign_id).state == "completed"
        results, _ = platform.results(campaign_id)
    (found,) = results.designs
    assert len(results.rows) == 2
    for row in results.rows:
        direct = run_trial(network, found, campaign.disruption(row.disruption), Simulation(runs=60))
        assert list(row.products) == ["a", "b", "c"]
        assert (row.resilience, row.products) == (direct.resilience, direct.products)
    assert results.weak_points == (hubweave.weak_points(network, found),)
