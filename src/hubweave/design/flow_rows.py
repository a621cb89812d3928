"""The rows of a linear program on flows alone, where the sites and lanes are given."""

import numpy as np
from scipy import sparse

from hubweave.arrays import Floats, Ints
from hubweave.design.formulation.program import RowSet
from hubweave.design.instance import Instance


def flow_rows(instance: Instance) -> RowSet:
    """(3) to (6), the service levels, and (15) or (16) and (17), with every lane active."""
    graph, count, hubs = instance.graph, len(instance.graph.tail), instance.graph.hubs

    def at(ends: Ints, weight: Floats) -> sparse.csr_array:
        return sparse.csr_array((weight, (ends, np.arange(count))), (len(graph.ids), count))

    leaving, entering = at(graph.tail, np.ones(count)), at(graph.head, np.ones(count))
    dealings = at(np.where(instance.from_supplier, graph.head, graph.tail), instance.deals.astype(float))
    least = instance.container * graph.hub_must_open
    floors = [
        (
            sparse.csr_array([graph.last_lanes_within(level.within) * 1.0]),
            np.array([level.share * graph.total_demand]),
        )
        for level in graph.service_levels
    ]
    if instance.rule == "direct":
        floors.append((dealings[hubs], least))
    if instance.rule == "relaxed":
        ruled = dealings[graph.tail[instance.between_hubs]] + dealings[graph.head[instance.between_hubs]]
        floors += [(ruled, np.full(ruled.shape[0], instance.container)), (leaving[hubs], least)]
    return RowSet(
        sparse.vstack([entering - leaving, leaving[hubs], *(matrix for matrix, _ in floors)], format="csr"),
        np.concatenate(
            [instance.on_nodes(-graph.supply, 0, graph.demand), 0 * least, *(low for _, low in floors)]
        ),
        np.concatenate(
            [instance.on_nodes(0, 0, graph.demand), graph.hub_capacity, *(low + np.inf for _, low in floors)]
        ),
    )
