"""What a network may have beyond sites, lanes and capacities.

An *accelerator* is anything that is quicker than giving the whole model to HiGHS: a compiled method, a bound, a
big M. Each lists the features that it supports, and stands aside for a network that has any other. So a new
feature, once it is in `FEATURES`, is solved rightly before any accelerator knows of it.
"""

from collections.abc import Callable, Collection

import numpy as np

from hubweave.graph.graph import Graph

FEATURES: dict[str, Callable[[Graph], object]] = {
    "products": lambda graph: len(graph.products) > 1,
    "sizes": lambda graph: graph.has_sizes,
    "supplier choice": lambda graph: not (graph.site_must_open | graph.site_closed)[: graph.first_hub].all(),
    "direct lanes": lambda graph: (
        graph.hubs_are_sources or graph.to_customer[graph.tail < graph.first_hub].any()
    ),
    "parallel lanes": lambda graph: ((np.diff(graph.tail) == 0) & (np.diff(graph.head) == 0)).any(),
    "implicit lanes": lambda graph: graph.implicit,
    "single sourcing": lambda graph: graph.single_source.any(),
    "service levels": lambda graph: graph.service_levels,
}

# With these, one product flows unchanged from sources to customers, within upper limits, and meets all demand.
NETWORK_FLOW = frozenset(
    {"sizes", "supplier choice", "direct lanes", "parallel lanes", "implicit lanes"}
    | {"single sourcing", "service levels"}
)
MULTICOMMODITY_FLOW = NETWORK_FLOW | {"products"}


def has_only(graph: Graph, supported: Collection[str]) -> bool:
    return not any(has(graph) for name, has in FEATURES.items() if name not in supported)
