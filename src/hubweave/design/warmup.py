"""Compiles the solver's loops, or loads them from the cache, so that no time limit is spent on it."""

from functools import cache

import numpy as np

from hubweave.design.annealing.annealer import Annealer
from hubweave.design.incumbent import Incumbent
from hubweave.design.instance import Instance
from hubweave.design.tree.building import basic_tree
from hubweave.graph.building import graph_of
from hubweave.input.generate import random_network


@cache
def warm_up() -> None:
    instance = Instance(graph_of(random_network(1, 2, 2, seed=0)))
    best, lanes = Incumbent(instance), np.ones(len(instance.graph.tail), dtype=np.bool_)
    basic_tree(best, lanes).advance(np.inf, 0.0, np.inf)
    assert best.layout is not None
    Annealer(instance).improve(best.layout.flow, 1e-5, 1.0, np.inf)
