"""The trees for basic and hyperconnected designs."""

from collections.abc import Callable
from functools import partial

import numpy as np

from hubweave import clock
from hubweave.arrays import Flags, Floats
from hubweave.design.formulation.forest import Forest, is_worth_growing
from hubweave.design.formulation.model import Model
from hubweave.design.formulation.parts import Partition, partitions
from hubweave.design.formulation.program import Program
from hubweave.design.formulation.translation import Translation
from hubweave.design.incumbent import Incumbent
from hubweave.design.tree.cuts import Paths
from hubweave.design.tree.tree import Tree

BUILDING_WORK = 6e-5  # nominal seconds for each lane


def building_work(lanes: int) -> float:
    return BUILDING_WORK * lanes


def root_work(lanes: int) -> float:
    """To build the model and solve its first relaxation."""
    return building_work(lanes) + 2.5e-8 * lanes**2


def can_build(lanes: int, deadline: float) -> bool:
    """Building cannot be interrupted, so it starts only with time to spare."""
    return clock.now() + 3 * building_work(lanes) < deadline + 0.1


def basic_tree(best: Incumbent, kept: Flags) -> Tree:
    """A tree over the designs that have no lanes but the kept ones."""
    instance = best.instance.only(kept)
    divisions = partitions(instance) if is_worth_growing(instance) else None
    if not divisions:
        translation = Translation(Model(instance))
        return Tree(translation.program, best, partial(_round, best, kept, translation))
    forest = Forest(instance, divisions)
    translation = Translation(forest)

    def case(partition: Partition, program: Program) -> Program:
        return translation.extend(program, forest.case(partition))

    cases = [partial(case, partition) for partition in divisions] if len(divisions) > 1 else []
    propose = partial(_round, best, kept, translation)
    return Tree(translation.program, best, propose, paths=_from_roots(forest, translation), cases=cases)


def _round(best: Incumbent, kept: Flags, translation: Translation, values: Floats) -> None:
    used = kept.copy()
    used[kept] = (values[translation.lanes] > 0.5) | (values[translation.flows] > 1e-9)
    best.offer(used, values[translation.options] > 0.5)


def _from_roots(forest: Forest, translation: Translation) -> Paths:
    """Branches lead from a root to every supplier, customer and open hub."""
    top = len(forest.instance.graph.ids)
    tail, head = np.array([*forest.branch, *((top, root) for root in forest.root)]).T
    target = np.array([*forest.terminals, *forest.hubs])
    return Paths(
        nodes=top + 1,
        tail=tail,
        head=head,
        column=translation.columns([*forest.branch.values(), *forest.root.values()]),
        source=np.full(len(target), top),
        target=target,
        switch=np.append(np.full(len(forest.terminals), -1), translation.sites[forest.hubs.start :]),
        through=np.ones(top + 1, dtype=np.bool_),
    )


def hyperconnected_tree(best: Incumbent, unlinked: Flags, complete: Callable[[Floats, Flags], None]) -> Tree:
    """Active lanes must lead from each supplier to each customer: cuts in place of (12) and its commodities.

    `complete` makes a design from a relaxed solution: how active each lane is, and which ones have flow.
    """
    instance, graph = best.instance, best.instance.graph
    translation = Translation(Model(instance, idle_lanes=True))
    suppliers, customers = np.nonzero(unlinked)
    paths = Paths(
        nodes=len(graph.ids),
        tail=graph.tail,
        head=graph.head,
        column=translation.lanes,
        source=suppliers.copy(),
        target=customers + graph.first_customer,
        switch=np.full(len(suppliers), -1),
        through=instance.on_nodes(0, 1, 0) > 0,
    )

    def propose(values: Floats) -> None:
        complete(values[translation.lanes], values[translation.flows] > 1e-9)

    return Tree(translation.program, best, propose, paths=paths, lazy=True)
