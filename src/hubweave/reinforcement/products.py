"""Reinforcement by product: what added stock consists of, and whose flows a design keeps."""

from dataclasses import replace

import numpy as np

from hubweave.arrays import Flags, Floats, Ints
from hubweave.design.instance import Instance
from hubweave.design.verification import solution_faults
from hubweave.graph.graph import Graph
from hubweave.graph.solution import Solution, graph_and_solution
from hubweave.model.campaign import Settings
from hubweave.model.design import Design
from hubweave.model.network import Network
from hubweave.reinforcement.goal import Goal
from hubweave.simulation.trial import Trial

TRIAL_RUNS = 24


def shares_lost(network: Network, parent: Design, settings: Settings) -> tuple[float, ...]:
    """For each of several products, about how much of it the parent loses. What comes of sharing falls on all."""
    if len(network.products) < 2:
        return ()
    goal, (graph, solution) = Goal.of(settings, "stock"), graph_and_solution(network, parent, settings.units)
    value = graph.demands.sum(axis=0) * graph.products.value
    lost = np.zeros(len(value))
    for threat in goal.threats if graph.node_max_stock.any() else ():
        runs = 1 if threat.disruption.events else TRIAL_RUNS
        for batch in Trial(graph, solution, threat.disruption, goal.simulation, parent.working_parts).run(
            0, runs
        ):
            own = np.nan_to_num(batch.by_product[:, :, 2]).sum(axis=0)
            shared = max(batch.unmet_demand.sum() - own.sum(), 0) / value.sum()
            lost += (own / np.where(value > 0, value, 1) + shared) * threat.share * batch.weight / runs
    return tuple(lost.tolist())


def stock_mix(graph: Graph, given: Solution, lost: tuple[float, ...], group: list[int]) -> Floats:
    """By node, each product's share of a group's added stock: as the parent's is, or by the demand that is lost."""
    demand = np.vstack([(graph.site_limits() > 0) * graph.demands.sum(axis=0), graph.demands])
    mix = np.zeros(demand.shape)
    for amounts in (demand, demand * (lost or 1), given.added_stocks):
        if amounts is not None:
            own = amounts * np.isin(np.arange(len(graph.products)), group)
            total = own.sum(axis=1, keepdims=True)
            np.divide(own, total, out=mix, where=total > 0)
    return mix


def with_stocks(solution: Solution, added: Floats, mix: Floats, whole: bool) -> Solution:
    """`added` is by store, and `mix` by group, node and product."""
    stocks = (added.reshape(len(mix), -1, 1) * mix).sum(axis=0)
    if whole and stocks.shape[1] > 1:
        stocks = np.diff(np.floor(stocks.cumsum(axis=1) + 1e-6), axis=1, prepend=0)
    return replace(solution, added_stocks=stocks)


def kept_or_routed(
    instance: Instance, given: Solution, lanes: Ints, usable: Flags, routed: Solution
) -> Solution:
    """The parent's flows if they fit and cost no more. New ones would move the failures of a count for nothing."""
    kept = replace(routed, flows=given.flows[lanes])
    if np.count_nonzero(kept.flow * usable) < np.count_nonzero(given.flow):
        return routed
    rates = instance.unit_cost[:, None] + instance.extra_costs
    is_as_cheap = np.vdot(rates, kept.flows) <= np.vdot(rates, routed.flows) * (1 + 1e-12)
    return kept if is_as_cheap and not any(solution_faults(instance, kept)) else routed
