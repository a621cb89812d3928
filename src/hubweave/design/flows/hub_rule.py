"""The cheapest flows on given hubs and lanes that also keep the hub rule."""

import highspy
import numpy as np
from scipy import sparse

from hubweave.arrays import Flags, Floats
from hubweave.design.flows.routing import DUST, route
from hubweave.design.formulation.program import RowSet
from hubweave.design.formulation.relaxation import linear_program
from hubweave.design.instance import Instance
from hubweave.design.verification import layout_faults
from hubweave.graph.layout import Layout
from hubweave.highs import run_highs


def route_by_rule(instance: Instance, hubs: Flags, lanes: Flags) -> Layout | None:
    """None unless the result is a valid design of the instance."""
    if instance.hub_count not in (None, hubs.sum()):
        return None
    layout = route(instance.graph, hubs, lanes)
    if layout is None or not any(layout_faults(instance, layout)):
        return layout
    if not instance.rule or (ruled := _ruled_flows(instance.only(lanes), hubs)) is None:
        return None
    flow = np.zeros(len(lanes))
    flow[lanes] = ruled
    layout = Layout(hubs, lanes, flow)
    return None if any(layout_faults(instance, layout)) else layout


def _ruled_flows(instance: Instance, hubs: Flags) -> Floats | None:
    """The rule adds up what enters a hub and what leaves it, which takes a linear program to state."""
    graph, count = instance.graph, len(instance.graph.tail)
    quantum = 1.0 if instance.whole else instance.quantum
    rows = _flow_rows(instance, hubs)
    rows = RowSet(rows.matrix, rows.low / quantum, rows.high / quantum)
    cost = instance.unit_cost / (instance.unit_cost.max(initial=0) or 1.0)
    highs = linear_program(cost * 1e3, np.zeros(count), graph.lane_capacity / quantum, rows)
    highs.setOptionValue("presolve", "off")
    run_highs(highs)
    flow = np.array(highs.getSolution().col_value) * quantum
    if instance.whole and np.abs(flow - flow.round()).max(initial=0) > 1e-6:
        highs.changeColsIntegrality(count, np.arange(count, dtype=np.int32), np.ones(count, dtype=np.uint8))
        highs.setOptionValue("mip_rel_gap", 0.0)
        highs.setOptionValue("mip_heuristic_run_feasibility_jump", False)
        highs.setOptionValue("presolve", "on")
        run_highs(highs)
        flow = np.array(highs.getSolution().col_value)
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    return np.where(flow > DUST * graph.total_demand, flow.round() if instance.whole else flow, 0.0)


def _flow_rows(instance: Instance, hubs: Flags) -> RowSet:
    """(3) to (6), and (15) or (16) and (17), with every lane active."""
    graph, count = instance.graph, len(instance.graph.tail)
    hub, customer, nodes = graph.first_hub, graph.first_customer, len(graph.ids)

    def at(ends: np.ndarray, weight: Floats) -> sparse.csr_array:
        return sparse.csr_array((weight, (ends, np.arange(count))), (nodes, count))

    leaving, entering = at(graph.tail, np.ones(count)), at(graph.head, np.ones(count))
    dealings = at(np.where(instance.from_supplier, graph.head, graph.tail), instance.direct.astype(float))
    least = instance.container * hubs
    if instance.rule == "direct":
        ruled, floor = dealings[hub:customer], least
    else:
        ruled = dealings[graph.tail[instance.between_hubs]] + dealings[graph.head[instance.between_hubs]]
        floor = np.full(ruled.shape[0], instance.container)
    shipped = least * (instance.rule == "relaxed")
    return RowSet(
        sparse.vstack([entering - leaving, leaving[hub:customer], ruled], format="csr"),
        np.concatenate([instance.on_nodes(-graph.supply, 0, graph.demand), shipped, floor]),
        np.concatenate([instance.on_nodes(0, 0, graph.demand), graph.hub_capacity, floor + np.inf]),
    )
