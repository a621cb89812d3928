"""What can befall a platform. Each fault is a context: it holds for the block, and is mended at its end."""

import signal
from contextlib import contextmanager, suppress

import psutil

from hubweave_proto import streams
from tests.services.namespaces import OWN_ADDRESS


@contextmanager
def stalled(*processes):
    """With their children, as when a machine is paused."""
    parents = [psutil.Process(process.popen.pid) for process in processes]
    family = [*parents, *(child for parent in parents for child in parent.children(recursive=True))]

    def send(number):
        for member in family:
            with suppress(psutil.NoSuchProcess):
                member.send_signal(number)

    send(signal.SIGSTOP)
    try:
        yield
    finally:
        send(signal.SIGCONT)


@contextmanager
def killed(process):
    process.stop()
    yield
    process.start()


@contextmanager
def cut(host, addresses, one_way=False):
    host.drop(addresses, one_way=one_way)
    try:
        yield
    finally:
        host.heal()


def leader_and_followers(platform, stream):
    """Their places among the platform's servers."""
    leader = platform.on_bus(lambda bus: bus.call(lambda: bus.jetstream.stream_info(stream))).cluster.leader
    return sorted(range(len(platform.servers)), key=lambda place: platform.servers[place].name != leader)


def lone_server_faults(platform, dice):
    return {
        "worker killed": lambda: killed(dice.choice(platform.services)),
        "server killed": lambda: killed(dice.choice(platform.servers)),
    }


def cluster_faults(platform, dice):
    """A leader is that of a stream which is drawn anew for each fault."""

    def draw(things):
        return [
            things[place] for place in leader_and_followers(platform, dice.choice(list(streams.SUBJECTS)))
        ]

    def partition(victim, peers=2, clients=False, one_way=False):
        hosts = draw(platform.hosts)
        host = hosts.pop(victim)
        return cut(host, [other.address for other in hosts[:peers]] + [OWN_ADDRESS] * clients, one_way)

    return lone_server_faults(platform, dice) | {
        "worker stalled": lambda: stalled(dice.choice(platform.services)),
        "leader stalled": lambda: stalled(draw(platform.servers)[0]),
        "follower stalled": lambda: stalled(draw(platform.servers)[1]),
        "both followers stalled": lambda: stalled(*draw(platform.servers)[1:]),
        "leader cut from its peers": lambda: partition(0),
        "follower cut from its peers": lambda: partition(1),
        "leader cut from peers and clients": lambda: partition(0, clients=True),
        "link from leader to follower cut": lambda: partition(0, peers=1),
        "leader deaf to its peers": lambda: partition(0, one_way=True),
    }
