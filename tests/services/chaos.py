"""Causes faults at random while campaigns run, and compares every result with an undisturbed one.

With one server, services and the server are killed. With three, in network namespaces, they also stall and are
partitioned. Campaigns are submitted and fetched throughout, in the midst of the faults.
"""

import argparse
import os
import random
import sys
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

from tests.services import namespaces
from tests.services.campaigns import numbers, small_campaign
from tests.services.cluster_faults import cluster_faults, lone_server_faults
from tests.services.platform import Platform

PATIENCE = 900  # seconds for one campaign
SHORTEST = 0.3  # seconds that a fault lasts
OPTIONS = {
    "servers": (1, "1, or 3"),
    "faults": (100, "one after another"),
    "longest": (1.0, "the most seconds that a fault lasts; most are much shorter"),
    "campaigns": (20, "running at any time"),
    "runs": (10_000, "of each trial"),
    "copies": (2, "of each service"),
    "ack_wait": (2.0, "HUBWEAVE_ACK_WAIT"),
    "seed": (1, "of the faults' order and lengths"),
    "folder": ("", "keeps the logs and stores"),
}


def chaos(folder, servers, faults, longest, campaigns, runs, copies, ack_wait, seed):
    """Returns the faults by kind and the number of results compared; raises if any differs."""
    dice, caused, is_over = random.Random(seed), Counter(), threading.Event()
    definitions = [small_campaign(number, runs=runs) for number in range(campaigns)]
    hosts = namespaces.make_hosts(servers) if servers > 1 else None
    with (
        ThreadPoolExecutor(campaigns) as users,
        Platform(folder, servers, hosts, batch_bytes=100_000, ack_wait=ack_wait) as platform,
    ):
        platform.add_all(copies).wait_until_ready()
        undisturbed = list(map(platform.submit, definitions))
        expected = [numbers(*platform.results(one, PATIENCE)) for one in undisturbed]

        def keep_submitting(definition, right):
            """So that every fault falls on a full load."""
            compared = 0
            while not (compared and is_over.is_set()):
                campaign_id = platform.submit(definition)
                assert numbers(*platform.results(campaign_id, PATIENCE)) == right, f"{campaign_id} differs"
                platform.delete(campaign_id)
                compared += 1
            return compared

        loads = [users.submit(keep_submitting, *pair) for pair in zip(definitions, expected, strict=True)]
        kinds, order = (cluster_faults if hosts else lone_server_faults)(platform, dice), []
        try:
            while caused.total() < faults and not any(load.done() for load in loads):
                order = order or dice.sample(list(kinds), len(kinds))
                kind, seconds = order.pop(), SHORTEST + (longest - SHORTEST) * dice.random() ** 2
                time.sleep(dice.uniform(0.3, 1.3))
                with kinds[kind]():
                    print(
                        f"{time.strftime('%X')} fault {caused.total() + 1}: {kind}, {seconds:.1f} s",
                        flush=True,
                    )
                    time.sleep(seconds)
                caused[kind] += 1
                for process in platform.services + platform.servers:
                    assert process.is_alive, f"{process.name} died by itself; see {process.log}"
        finally:
            is_over.set()
        return caused, sum(load.result() for load in loads)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    for name, (default, meaning) in OPTIONS.items():
        flag = f"--{name.replace('_', '-')}"
        parser.add_argument(
            flag, type=type(default), default=default, help=f"{meaning} ({default or 'none'})"
        )
    parser.add_argument("--isolated", action="store_true", help=argparse.SUPPRESS)
    options = vars(parser.parse_args())
    if not options.pop("isolated") and options["servers"] > 1:
        if reason := namespaces.why_not():
            sys.exit(f"error: {reason}")
        again = [*namespaces.ISOLATED, sys.executable, "-m", __spec__.name, "--isolated", *sys.argv[1:]]
        os.execvp(again[0], again)
    with tempfile.TemporaryDirectory(prefix="hubweave-chaos-") as scratch:
        caused, compared = chaos(options.pop("folder") or scratch, **options)
    print(
        f"{caused.total()} faults ({', '.join(f'{kind} {count}' for kind, count in sorted(caused.items()))})"
    )
    print(f"{compared} results, all identical to the undisturbed ones")


if __name__ == "__main__":
    main()
