"""Constraints that make a design's lanes hold a tree for each of its parts.

A `branch` is one of the two ways of pointing a pair of nodes away from their tree's `root`, a supplier.
"""

from typing import Any

import numpy as np

from hubweave.design.formulation.algebra import Rows, add_families, pyo, total
from hubweave.design.formulation.model import Model
from hubweave.design.formulation.parts import Partition
from hubweave.design.instance import Instance


def is_worth_growing(instance: Instance) -> bool:
    """Whether the trees are valid, for every open hub is linked to a supplier, and whether they can help."""
    graph = instance.graph
    linked = instance.rule == "direct" or (instance.hub_count is None and not graph.hub_must_open.any())
    return linked and not graph.hubs_are_sources and bool(graph.lane_fixed_cost.any())


class Forest(Model):
    def __init__(self, instance: Instance, partitions: list[Partition]) -> None:
        super().__init__(instance)
        self.partitions, self.terminals = partitions, partitions[0][0]
        pairs = [pair for pair, lanes in self.pairs.items() if any(self.lane_limit[lane] for lane in lanes)]
        ways = [way for pair in pairs for way in (pair, pair[::-1])]
        branches = self.variables("branch", np.zeros(len(ways)), np.ones(len(ways)), pyo.Reals)
        self.branch = dict(zip(ways, branches, strict=True))
        roots = sorted({part[0] for partition in partitions for part in partition})
        first = np.arange(len(roots)) == 0
        self.root = dict(
            zip(roots, self.variables("root", first, np.ones(len(roots)), pyo.Reals), strict=True)
        )
        add_families(self.block, self, branch_needs_lane, one_parent, few_roots)

    def case(self, partition: Partition) -> Any:
        """A block of what also holds if the design's parts are these."""
        block, self.partition = pyo.ConcreteModel(), partition
        add_families(block, self, roots_of_parts)
        if len(partition) > 1:
            self.member = block.member = pyo.Var(self.hubs, range(len(partition)), domain=pyo.Binary)
            add_families(block, self, hub_in_one_part, lanes_within_parts)
        return block


def branch_needs_lane(m: Forest) -> Rows:
    """branch_ab + branch_ba ≤ active_ab + active_ba"""
    for (a, b), lanes in m.pairs.items():
        if (a, b) in m.branch:
            yield None, total((m.branch[a, b], m.branch[b, a]), *((-1, m.active[lane]) for lane in lanes)), 0


def one_parent(m: Forest) -> Rows:
    """Σ_a branch_ab + root_b = 1 at a supplier or customer, and = z_b at a hub"""
    parents: dict[int, list[Any]] = {node: [] for node in (*m.terminals, *m.hubs)}
    for (_, node), branch in m.branch.items():
        parents[node].append(branch)
    for supplier, root in m.root.items():
        parents[supplier].append(root)
    for node in m.terminals:
        yield 1, total(parents[node]), 1
    for hub in m.hubs:
        yield 0, total(parents[hub], (-1, m.open[hub])), 0


def few_roots(m: Forest) -> Rows:
    """Σ root ≤ the most parts that there can be"""
    yield None, total(m.root.values()), max(map(len, m.partitions))


def roots_of_parts(m: Forest) -> Rows:
    """root_i = 1 for the first supplier of each part, and 0 for the others"""
    for supplier, root in m.root.items():
        is_first = any(part[0] == supplier for part in m.partition)
        yield (1, total((root,)), None) if is_first else (None, total((root,)), 0)


def hub_in_one_part(m: Forest) -> Rows:
    """Σ_p member_hp = z_h"""
    for hub in m.hubs:
        yield 0, total([m.member[hub, part] for part in range(len(m.partition))], (-1, m.open[hub])), 0


def lanes_within_parts(m: Forest) -> Rows:
    """Between hub h and part p: each lane ≤ member_hp, and flow each way ≤ min(q_h, p's demand)·member_hp"""
    graph = m.instance.graph
    needs = m.instance.on_nodes(0, 0, graph.demand) / m.instance.quantum
    for part, nodes in enumerate(m.partition):
        need, inside = float(needs[list(nodes)].sum()), set(nodes)
        for hub in m.hubs:
            member = m.member[hub, part]
            for lanes, far_end in ((m.entering[hub], m.tail), (m.leaving[hub], m.head)):
                within = [lane for lane in lanes if far_end[lane] in inside]
                yield None, total(m.flows(within), (-min(need, m.site_limit[hub]), member)), 0
                for lane in within:
                    if not graph.lane_must_open[lane]:
                        yield None, total((m.active[lane],), (-1, member)), 0
