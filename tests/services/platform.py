"""Real nats-server and service processes on loopback, for tests and benchmarks to start, kill and restart."""

import asyncio
import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pyarrow.parquet as pq

from hubweave_cli.nats_server import find_nats_server, free_port
from hubweave_proto import streams, subjects
from hubweave_proto.subjects import ROLES
from hubweave_services import client
from hubweave_services.runtime.bus import open_bus
from hubweave_services.runtime.processes import die_with_parent
from hubweave_services.runtime.settings import BusSettings

HUBWEAVE = [sys.executable, "-m", "hubweave_cli"]


def clean_environment(**variables):
    """This process's environment without Hubweave's settings, so that no test reaches a developer's own bus."""
    return {key: value for key, value in os.environ.items() if not key.startswith("HUBWEAVE_")} | variables


def hubweave(*arguments, environment=None, **options):
    command = [*HUBWEAVE, *map(str, arguments)]
    environment = environment or clean_environment()
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=240, **options)


def wait_for(condition, what, seconds=90):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return result


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Process:
    def __init__(self, name, command, environment, log):
        self.name, self.command, self.environment, self.log = name, command, environment, log
        self.start()

    def start(self):
        with self.log.open("ab") as log:
            self.popen = subprocess.Popen(
                self.command, env=self.environment, stdout=log, stderr=log, preexec_fn=die_with_parent
            )

    @property
    def is_alive(self):
        return self.popen.poll() is None

    def stop(self, how=signal.SIGKILL):
        self.popen.send_signal(how)
        return self.popen.wait(30)

    def restart(self, how=signal.SIGKILL):
        self.stop(how)
        self.start()


class Platform:
    """One NATS server, or a cluster, and whatever services are added. Settings are those of `BusSettings`."""

    def __init__(self, folder, servers=1, **settings):
        self.folder, self.services = Path(folder), []
        self.folder.mkdir(parents=True, exist_ok=True)
        self.ports, routes = [free_port() for _ in range(servers)], [free_port() for _ in range(servers)]
        self.servers = [self._server(number, routes) for number in range(servers)]
        self.url = ",".join(f"nats://127.0.0.1:{port}" for port in self.ports)
        values = {"nats_url": self.url, "replicas": servers, "ack_wait": 2, "data_max_bytes": 0} | settings
        self.environment = clean_environment(
            **{f"HUBWEAVE_{key}".upper(): str(values[key]) for key in values}
        )
        self.settings = BusSettings(**values)
        wait_for(lambda: all(map(is_listening, self.ports)), "nats-server")

    def _server(self, number, routes):
        name = f"nats-{number}"
        command = [find_nats_server(), "-a", "127.0.0.1", "-p", str(self.ports[number]), "-n", name]
        command += ["-js", "-sd", str(self.folder / name)]
        if len(routes) > 1:
            addresses = [f"nats://127.0.0.1:{port}" for port in routes]
            command += [
                "--cluster_name",
                "test",
                "--cluster",
                addresses[number],
                "--routes",
                ",".join(addresses),
            ]
        return Process(name, command, clean_environment(), self.folder / f"{name}.log")

    def add(self, role, *arguments, command=HUBWEAVE):
        log = self.folder / f"{role}-{len(self.services)}.log"
        self.services.append(
            Process(role, [*command, "serve", role, *map(str, arguments)], self.environment, log)
        )
        return self.services[-1]

    def add_all(self, copies=1):
        for role in ROLES * copies:
            self.add(role)
        return self

    def service(self, role):
        return next(service for service in self.services if service.name == role)

    def wait_until_ready(self):
        def is_ready(service):
            return '"ready, on ' in service.log.read_text()

        wait_for(lambda: all(map(is_ready, self.services)), "the services", seconds=200)
        return self

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in [*self.services, *self.servers]:
            process.stop()

    def hubweave(self, *arguments):
        return hubweave(*arguments, environment=self.environment)

    def on_bus(self, action, seconds=200):
        async def connected():
            async with asyncio.timeout(seconds), open_bus(self.settings, "test", patient=True) as bus:
                return await action(bus)

        return asyncio.run(connected())

    def submit(self, campaign):
        campaign_id = client.new_campaign_id()
        self.on_bus(lambda bus: client.submit(bus, campaign_id, campaign))
        return campaign_id

    def status(self, campaign_id):
        return self.on_bus(lambda bus: client.status(bus, campaign_id))

    def count(self, kind, campaign_id):
        """How many public events of a kind the campaign has had."""
        pattern = subjects.public(kind, campaign_id, ">")
        return sum(self.on_bus(lambda bus: bus.subjects(streams.EVENTS, pattern)).values())

    def events(self, campaign_id, seconds=200):
        """All of them, once the campaign has ended."""

        async def read(bus):
            return [event async for event in client.events(bus, campaign_id)]

        return self.on_bus(read, seconds)

    def results(self, campaign_id, seconds=200):
        """The results and the table of runs, once the campaign has ended."""

        async def fetch(bus):
            async for _ in client.events(bus, campaign_id, only_changes=True):
                pass
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, "runs.parquet")
                return await client.fetch(bus, campaign_id, path), pq.read_table(path)

        return self.on_bus(fetch, seconds)
