"""Prints the seconds that each kernel takes in fixed pieces of work, as JSON. It runs on release 2 as well.

Time limits count looks at the clock, so both releases do the same work whatever their speed.
"""

import cProfile
import itertools
import json
import os
import pstats
import sys
import time
from pathlib import Path

import highspy
from numba.core.dispatcher import Dispatcher

import hubweave
from hubweave import Disruption, Network
from hubweave.input.generate import random_network


def varied(network, customers=None, hubs=None, **more):
    data = network.model_dump(exclude_defaults=True)
    for kind, change in (("customers", customers), ("hubs", hubs)):
        data[kind] = [node | change(node) if change else node for node in data[kind]]
    return Network.model_validate(data | more)


def work():
    paper = random_network(6, 17, 12, seed=1)
    rule = {"unit_cost_per_distance": 0.1}
    planner = varied(random_network(4, 40, 1_200, seed=1, spare_supply=0.5), lane_rule=rule)
    middling = varied(random_network(3, 15, 80, seed=1, spare_supply=0.5), lane_rule=rule)
    shares = {"a": 0.5, "b": 0.3, "c": 0.2}
    products = varied(
        middling,
        lambda node: {"demand": {name: share * node["demand"] for name, share in shares.items()}},
        lambda node: {
            "unit_cost": {name: 9 * share + node["x"] * share % 1 for name, share in shares.items()}
        },
        products=[{"id": name} for name in shares],
    )
    stocked = varied(paper, hubs=lambda _: {"stock": 60, "holding_cost": 1}, span=1)
    single = varied(middling, lambda _: {"single_source": True})
    charged = varied(
        middling,
        lane_rule=rule | {"fixed_cost_per_distance": 1},
        service_levels=[{"within": 300, "share": 0.5}],
    )
    for network in (single, charged):
        hubweave.design_basic(network, time_limit=0.1)
    for network, runs in ((paper, 20_000), (planner, 100), (products, 1_000), (stocked, 2_000)):
        design = hubweave.design_basic(network, time_limit=0.15, gap=0.01)
        hubweave.weak_points(network, design)
        for target, probability in (("hubs", None), ("lanes", None), ("suppliers", 0.2)):
            hubweave.simulate(network, design, Disruption(target=target, probability=probability), runs)
        if network is stocked:
            hubweave.hyperconnect(network, design, time_limit=0.1)
            hubweave.reinforce(network, design, Disruption(target="hubs"), time_limit=0.1)


def count_time():
    looks, set_option = itertools.count(), highspy.Highs.setOptionValue
    highspy.Highs.setOptionValue = lambda self, name, value: (
        name == "time_limit" or set_option(self, name, value)
    )
    if hubweave.__version__ == "0.2.0":
        time.monotonic = lambda: 1e-3 * next(looks)
    else:
        from hubweave import clock

        clock.now = lambda: 1e-3 * next(looks)


def seconds_by_kernel():
    profile = cProfile.Profile()
    profile.runcall(work)
    kernels = {}
    for module in [module for name, module in sys.modules.items() if name.startswith("hubweave.")]:
        for value in vars(module).values():
            if isinstance(dispatcher := getattr(value, "machine_code", value), Dispatcher):
                code = dispatcher.py_func.__code__
                kernels[code.co_filename, code.co_firstlineno, code.co_name] = (
                    f"{'/'.join(Path(code.co_filename).with_suffix('').parts[-2:])}.{code.co_name}"
                )
    timings = pstats.Stats(profile).stats
    return {name: (timings[key][0], timings[key][2]) for key, name in kernels.items() if key in timings}


if __name__ == "__main__":
    if hasattr(os, "sched_setaffinity"):  # cores can differ in speed
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    count_time()
    work()  # which loads the kernels
    print(json.dumps(seconds_by_kernel()))
