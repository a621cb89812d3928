"""The rows on lanes' total flows that routing adds to the flow model, where the sites and lanes are given."""

import numpy as np
from scipy import sparse

from hubweave.arrays import Ints
from hubweave.design.instance import Instance
from hubweave.highs import RowSet


def side_constraints(instance: Instance, tight_lanes: Ints) -> RowSet:
    """(3), (5), these lanes' capacities, the service levels, and (15) or (16) and (17), with every lane active."""
    graph, lanes, hubs = instance.graph, np.arange(len(instance.graph.tail)), instance.graph.hubs

    def sums(rows: Ints, columns: Ints, count: int) -> sparse.csr_array:
        return sparse.csr_array((np.ones(len(rows)), (rows, columns)), (count, len(lanes)))

    least = instance.container * graph.hub_must_open
    capacity = np.append(graph.site_capacity, graph.lane_capacity[tight_lanes])
    floor, own_rows = np.full(len(capacity), -np.inf), graph.first_customer + np.arange(len(tight_lanes))
    if instance.rule == "relaxed":
        floor[hubs] = least
    families = [(sums(np.append(graph.tail, own_rows), np.append(lanes, tight_lanes), len(capacity)), floor)]
    for level in graph.service_levels:
        near = np.flatnonzero(graph.last_lanes_within(level.within))
        families.append((sums(0 * near, near, 1), np.array([level.share * graph.total_demand])))
    if instance.rule:
        dealer = np.where(instance.from_supplier, graph.head, graph.tail)[instance.deals] - graph.first_hub
        dealings = sums(dealer, lanes[instance.deals], len(least))
        if instance.rule == "relaxed":
            one, other = (end[instance.between_hubs] - graph.first_hub for end in (graph.tail, graph.head))
            dealings, least = dealings[one] + dealings[other], np.full(len(one), instance.container)
        families.append((dealings, least))
    matrices, floors = zip(*families, strict=True)
    low = np.concatenate(floors)
    return RowSet(
        sparse.vstack(matrices, format="csr"), low, np.append(capacity, low[len(capacity) :] + np.inf)
    )
