"""The search's view of an instance, and the flow that it is changing."""

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hubweave.arrays import Floats, Records
from hubweave.design.instance import Instance

NO_RULE, DIRECT, RELAXED = range(3)


def _record(**names_by_type: str) -> np.dtype[Any]:
    return np.dtype(
        [(name, kind) for kind, names in names_by_type.items() for name in names.split()], align=True
    )


# The lanes between two nodes make one edge, whose flow is negative when it runs from `end` to `start`. Edge 0
# has no capacity and stands for a missing one. `change` is what the move under trial would add.
EDGE = _record(
    f8="flow change capacity back_capacity fixed back_fixed unit back_unit",
    u4="start end direct touched listed",
)
# `parent`, `link` and `depth` place a node in a spanning tree of the edges with flow; depth 0 is off the tree.
NODE = _record(
    f8="shipped dealt more_shipped more_dealt capacity fixed",
    u4="parent link depth first_end degree is_hub must_open touched",
)
# Several lists side by side. Each edge with flow has two ends, chained by `next_end` at their nodes.
LISTS = _record(
    f8="cycle_sign saved_flow best_flow",
    u4="active touched_edge touched_node cycle_edge saved_edge best_edge tree_node open_hub spare_edge "
    "end_edge end_node next_end focus",
)
# `scale` is the cost of a lane in use, and `load` a customer's demand. `overload`, `breach` and `miscount` weigh the
# penalties for a hub's capacity, the hub rule and the hub count. The last names are the lengths of lists.
TALLY = _record(
    f8="cost penalty best dust container scale load overload breach miscount",
    u8="random",
    i8="root first_hub hubs wanted_hubs rule has_spare_supply work worst_hub "
    "active touched_edges touched_nodes cycle saved kept tree open spare",
)


class State(NamedTuple):
    edges: Annotated[Records, EDGE]
    nodes: Annotated[Records, NODE]  # the graph's, and then a root that feeds the suppliers
    edge_at: Annotated[NDArray[np.uint32], 2]  # by node and hub
    lists: Annotated[Records, LISTS]
    tally: Annotated[Any, TALLY]  # one record


class Workspace:
    """A state, and the way between its edges and the instance's lanes."""

    def __init__(self, instance: Instance) -> None:
        self._instance, graph = instance, instance.graph
        root, hubs = len(graph.ids), len(graph.hub_capacity)
        self._backward = graph.tail > graph.head
        start, end = np.minimum(graph.tail, graph.head), np.maximum(graph.tail, graph.head)
        pairs, pair = np.unique(start * root + end, return_inverse=True)
        self._edge = 1 + graph.first_hub + pair
        edges = self._edges(1 + graph.first_hub + len(pairs))
        edges["start"][self._edge], edges["end"][self._edge] = start, end
        edge_at = np.zeros((root + 1, hubs), dtype=np.uint32)
        for node, hub in ((start, end - graph.first_hub), (end, start - graph.first_hub)):
            is_hub = (hub >= 0) & (hub < hubs)
            edge_at[node[is_hub], hub[is_hub]] = self._edge[is_hub]
        lists = np.zeros(2 * (len(edges) + root) + 8, dtype=LISTS)
        self.state = State(edges, self._nodes(), edge_at, lists, self._tally())

    def _edges(self, count: int) -> Records:
        instance, graph, edges = self._instance, self._instance.graph, np.zeros(count, dtype=EDGE)
        feeds = edges[1 : 1 + graph.first_hub]
        feeds["start"], feeds["end"], feeds["capacity"] = (
            len(graph.ids),
            np.arange(len(feeds)),
            instance.supply,
        )
        fixed = np.where(graph.lane_must_open, 0, graph.lane_fixed_cost)
        capacity = np.where(instance.lane_limit > 0, graph.lane_capacity, 0)
        for prefix, lanes in (("", ~self._backward), ("back_", self._backward)):
            for name, values in (("capacity", capacity), ("fixed", fixed), ("unit", instance.unit_cost)):
                edges[prefix + name][self._edge[lanes]] = values[lanes]
        edges["direct"][self._edge] = instance.deals
        return edges

    def _nodes(self) -> Records:
        graph = self._instance.graph
        nodes = np.zeros(len(graph.ids) + 1, dtype=NODE)
        hubs = nodes[graph.first_hub : graph.first_customer]
        hubs["is_hub"], hubs["must_open"] = 1, graph.hub_must_open
        hubs["capacity"], hubs["fixed"] = graph.hub_capacity, graph.hub_fixed_cost
        if self._instance.may_idle:  # a hub in use saves an idle one
            hubs["fixed"] -= graph.hub_fixed_cost.min()
        return nodes

    def _tally(self) -> Any:
        instance, graph = self._instance, self._instance.graph
        tally = np.zeros(1, dtype=TALLY)[0]
        tally["root"] = len(graph.ids)
        tally["first_hub"] = graph.first_hub
        tally["hubs"] = len(graph.hub_capacity)
        tally["wanted_hubs"] = -1 if instance.hub_count is None else instance.hub_count
        tally["rule"] = {None: NO_RULE, "direct": DIRECT, "relaxed": RELAXED}[instance.rule]
        smallest = graph.demand[graph.demand > 0].min(initial=instance.container)
        tally["dust"] = min(1e-11 * graph.total_demand, 1e-3 * smallest)
        tally["container"], tally["random"] = instance.container, 0x9E3779B97F4A7C15
        tally["load"] = graph.demand.mean()
        tally["has_spare_supply"] = instance.supply.sum() > graph.total_demand
        return tally

    def save(self, flow: Floats) -> None:
        """Make this flow on the lanes the one that `restore` goes back to."""
        graph, (edges, _, _, lists, tally) = self._instance.graph, self.state
        signed = np.bincount(self._edge, np.where(self._backward, -flow, flow), len(edges))
        signed[1 : 1 + graph.first_hub] = np.bincount(graph.tail, flow, graph.first_hub)[: graph.first_hub]
        used = np.flatnonzero(signed)
        tally["saved"] = len(used)
        lists["saved_edge"][: len(used)], lists["saved_flow"][: len(used)] = used, signed[used]

    def best_flow(self) -> Floats:
        """The lanes' flows in the best feasible state since `best` was reset."""
        kept = self.state.lists[: self.state.tally["kept"]]
        signed = np.bincount(kept["best_edge"], kept["best_flow"], len(self.state.edges))[self._edge]
        return np.maximum(np.where(self._backward, -signed, signed), 0.0)
