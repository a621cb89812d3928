"""Compiles the loops that reinforcement uses, or loads them from the cache, so that no time limit is spent on it."""

from dataclasses import replace
from functools import cache

import numpy as np

from hubweave.graph.flows import route
from hubweave.model.campaign import Simulation
from hubweave.model.disruption import Disruption
from hubweave.reinforcement.goal import Goal, Threat
from hubweave.reinforcement.moments import Sampling
from hubweave.reinforcement.space import Rules, Space
from hubweave.reinforcement.survey import Surveyor
from hubweave.simulation.warmup import smallest_network, warm_up_evaluation


@cache
def warm_up_search() -> None:
    warm_up_evaluation()
    graph, layout = smallest_network()
    route(graph, layout.options, layout.lanes)
    space = Space(replace(graph, node_holding_cost=np.ones(3), node_max_stock=np.ones(3)), layout, Rules())
    goal = Goal((Threat(Disruption(target="lanes"), 1, None),), Simulation())
    surveyor = Surveyor(space, goal, Sampling(1, with_stock=True), adds_stock=True)
    surveyor.survey(space.parent)
    surveyor.removals(space.parent)
    next(surveyor.stocked(space.parent, 1, 0))
