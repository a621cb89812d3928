"""The design model with several products. `carried` splits each lane's flow among them; all else is shared."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from hubweave.design.cargo import Cargo, product_count
from hubweave.design.formulation.algebra import Rows, add_families, pyo, total
from hubweave.design.formulation.model import Model
from hubweave.design.instance import Instance
from hubweave.graph.graph import Graph


def model_of(instance: Instance, *, idle_lanes: bool = False) -> Model:
    return ProductModel(instance) if instance.graph.products else Model(instance, idle_lanes=idle_lanes)


def model_size(graph: Graph) -> int:
    """In lanes of a model with one product."""
    return len(graph.tail) * (1 + product_count(graph) // 2)


class ProductModel(Model):
    def __init__(self, instance: Instance) -> None:
        super().__init__(instance, idle_lanes=True)  # two products may cross on opposite lanes
        self.cargo = cargo = Cargo(instance)
        lane, product, limit = cargo.loads
        domain = pyo.Integers if instance.whole_flows else pyo.Reals
        carried = self.variables("carried", np.zeros(len(lane)), limit / instance.quantum, domain)
        self.carried: list[dict[int, Any]] = [{} for _ in self.flow]
        for on, kind, variable in zip(lane.tolist(), product.tolist(), carried, strict=True):
            self.carried[on][kind] = variable
        options, self.products = list(self.shipped), range(cargo.count)
        limits = cargo.option_limit[options].ravel() / instance.quantum
        handled = self.variables("handled", np.zeros(len(limits)), limits, pyo.Reals)
        self.handled = {option: handled[i * cargo.count :][: cargo.count] for i, option in enumerate(options)}
        at_size = (cargo.option_extra - cargo.site_extra[instance.graph.option_site])[options]
        extra = np.append(cargo.extra_cost[lane, product], at_size) * instance.quantum
        terms = zip(extra.tolist(), [*carried, *handled], strict=True)
        self.block.cost.expr = total(self.block.cost.expr.args, *terms)
        add_families(self.block, self, product_shares, product_demand, product_balance)
        add_families(self.block, self, product_capacity, product_size_capacity, product_lane_use)

    def loads(self, lanes: Iterable[int], product: int) -> list[Any]:
        return [self.carried[lane][product] for lane in lanes if product in self.carried[lane]]


def product_shares(m: ProductModel) -> Rows:
    """Σ_p carried_lp = flow_l"""
    for flow, carried in zip(m.flow, m.carried, strict=True):
        yield 0, total(carried.values(), (-1, flow)), 0


def product_demand(m: ProductModel) -> Rows:
    """(4)  Σ_h y_hjp = d_jp"""
    demand = m.cargo.demand / m.instance.quantum
    for customer, product in np.argwhere(demand).tolist():
        amount = float(demand[customer, product])
        yield amount, total(m.loads(m.entering[customer], product)), amount


def product_balance(m: ProductModel) -> Rows:
    """(6)  Σ w_ihp + Σ x_h'hp = Σ x_hh'p + Σ y_hjp"""
    for hub in m.hubs:
        for product in m.products:
            leaving = ((-1, load) for load in m.loads(m.leaving[hub], product))
            yield 0, total(m.loads(m.entering[hub], product), *leaving), 0


def product_capacity(m: ProductModel) -> Rows:
    """(3) and (5)  what leaves h of p ≤ q_hp·z_h"""
    limit = m.cargo.site_limit / m.instance.quantum
    for site, product in np.argwhere(limit).tolist():
        if site not in m.sizes:
            room = -float(limit[site, product]), m.open[site]
            yield None, total(m.loads(m.leaving[site], product), room), 0


def product_size_capacity(m: ProductModel) -> Rows:
    """Σ_k handled_hkp = what leaves h of p, Σ_p handled_hkp = shipped_hk, and handled_hkp ≤ q_hkp·size_hk"""
    for site, options in m.sizes.items():
        for product in m.products:
            handled = ((-1, m.handled[option][product]) for option in options)
            yield 0, total(m.loads(m.leaving[site], product), *handled), 0
        for option in options:
            yield 0, total(m.handled[option], (-1, m.shipped[option])), 0
            for variable in m.handled[option]:
                yield None, total((variable,), (-variable.ub, m.chosen[option])), 0


def product_lane_use(m: ProductModel) -> Rows:
    """(7) to (9)  carried_lp ≤ M_lp·active_l, on the lanes that a design may have to pay for"""
    graph = m.instance.graph
    at_stake = (
        (graph.lane_fixed_cost > 0) | ~graph.lanes_among(graph.site_must_open)
    ) & ~graph.lane_must_open
    for lane in np.flatnonzero(at_stake & ~m.instance.single_sourced).tolist():
        for load in m.carried[lane].values():
            if load.ub < m.lane_limit[lane]:
                yield None, total((load,), (-load.ub, m.active[lane])), 0
