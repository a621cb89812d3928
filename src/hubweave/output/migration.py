"""Results of format 1, as format 2 states them."""

from dataclasses import replace

from hubweave.model.campaign import FORMAT_1_RULES
from hubweave.model.figures import Outage
from hubweave.model.results import Results


def from_format_1(results: Results) -> Results:
    """Then every supplier was open, and stress tests knew only the paper's rules, which now have to be named."""
    suppliers = {one.name: tuple(site.id for site in one.suppliers) for one in results.campaign.networks}
    designs = tuple(
        design.model_copy(update={"open_suppliers": suppliers[design.network]}) if design.solved else design
        for design in results.designs
    )
    no_such_costs = {"supplier_fixed_cost": 0, "supplier_unit_cost": 0, "holding_cost": 0}
    rows = tuple(row if row.cost is None else row.model_copy(update=no_such_costs) for row in results.rows)
    weak_points = tuple(
        points.model_copy(update={"singles": tuple(map(_without_stock, points.singles))})
        for points in results.weak_points
    )
    campaign = results.campaign.model_copy(update=FORMAT_1_RULES)
    return replace(results, campaign=campaign, designs=designs, rows=rows, weak_points=weak_points)


def _without_stock(outage: Outage) -> Outage:
    return outage.model_copy(update={"time_to_survive": 0}) if outage.service < 1 else outage
