"""Real nats-server and service processes on loopback, for tests and benchmarks to start, kill and restart."""

import asyncio
import itertools
import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import pyarrow.parquet as pq
from pydantic import SecretStr

from hubweave_cli.nats_server import find_nats_server, reserve_port
from hubweave_proto import streams, subjects
from hubweave_proto.subjects import ROLES
from hubweave_services import client
from hubweave_services.runtime.bus import open_bus
from hubweave_services.runtime.processes import die_with_parent
from hubweave_services.runtime.queues import backlog
from hubweave_services.runtime.settings import BusSettings
from tests.services.forking import Forked

HUBWEAVE = [sys.executable, "-m", "hubweave_cli"]


def clean_environment(**variables):
    """This process's environment without Hubweave's settings, so that no test reaches a developer's own bus."""
    return {key: value for key, value in os.environ.items() if not key.startswith("HUBWEAVE_")} | variables


def hubweave(*arguments, environment=None, **options):
    command = [*HUBWEAVE, *map(str, arguments)]
    environment = environment or clean_environment()
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=240, **options)


def forked_hubweave(*arguments, environment=None):
    """The same, without the seconds that a new interpreter takes to load the code."""
    with tempfile.TemporaryFile("w+") as stdout, tempfile.TemporaryFile("w+") as stderr:
        command = Forked(arguments, environment or clean_environment(), stdout, stderr)
        try:
            status = command.wait(240)
        finally:
            command.kill()
        stdout.seek(0)
        stderr.seek(0)
        return subprocess.CompletedProcess(command.args, status, stdout.read(), stderr.read())


def wait_for(condition, what, seconds=90):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return result


def is_listening(port, host="127.0.0.1"):
    with socket.socket() as probe:
        return probe.connect_ex((host, port)) == 0


class Process:
    def __init__(self, name, command, environment, log, fault=None):
        self.name, self.command, self.environment, self.log = name, command, environment, log
        self.fault = fault
        self.start()

    def start(self):
        with self.log.open("ab") as log:
            if self.command[: len(HUBWEAVE)] == HUBWEAVE:
                self.popen = Forked(self.command[len(HUBWEAVE) :], self.environment, log, log, self.fault)
            else:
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
    """One NATS server, or a cluster, and whatever services are added. Settings are those of `BusSettings`.

    The servers are on loopback, or one on each of `hosts`. `configuration` is the text of their file.
    """

    def __init__(self, folder, servers=1, hosts=None, configuration="", program=None, **settings):
        self.folder, self.services, self._numbers = Path(folder), [], itertools.count()
        self.folder.mkdir(parents=True, exist_ok=True)
        (self.folder / "nats.conf").write_text(configuration or "debug: false")
        self.hosts, self._program = hosts, program or find_nats_server()
        self._addresses = [host.address for host in hosts] if hosts else ["127.0.0.1"] * servers
        self.ports = [reserve_port() for _ in range(servers)]
        routes = [f"nats://{address}:{reserve_port()}" for address in self._addresses]
        self.servers = [self._server(number, routes) for number in range(servers)]
        self.url = ",".join(map("nats://{}:{}".format, self._addresses, self.ports))
        values = {"nats_url": self.url, "replicas": servers, "ack_wait": 2, "data_max_bytes": 0} | settings
        values = {key: value for key, value in values.items() if value is not None}
        self.environment = clean_environment(
            **{f"HUBWEAVE_{key}".upper(): str(values[key]) for key in values}
        )
        self.settings = BusSettings(**values)
        wait_for(lambda: all(map(is_listening, self.ports, self._addresses)), "nats-server")

    def _server(self, number, routes):
        name = f"nats-{number}"
        command = [*(self.hosts[number].inside if self.hosts else ()), self._program, "-n", name]
        command += ["-a", self._addresses[number], "-p", str(self.ports[number])]
        command += ["-c", str(self.folder / "nats.conf"), "-js", "-sd", str(self.folder / name)]
        if len(routes) > 1:
            command += ["--cluster_name", "test", "--cluster", routes[number], "--routes", ",".join(routes)]
        return Process(name, command, clean_environment(), self.folder / f"{name}.log")

    def add(self, role, *arguments, command=HUBWEAVE, fault=None):
        log = self.folder / f"{role}-{next(self._numbers)}.log"
        self.services.append(
            Process(role, [*command, "serve", role, *map(str, arguments)], self.environment, log, fault)
        )
        return self.services[-1]

    def remove(self, service, how=signal.SIGTERM):
        service.stop(how)
        self.services.remove(service)

    @contextmanager
    def paused(self, role):
        """For the while, the role's latest service does not run."""
        (service := self.service(role)).stop(signal.SIGTERM)
        try:
            yield
        finally:
            service.start()

    @contextmanager
    def faulty(self, role, fault):
        """For the while, the role's one service is a faulty one."""
        self.remove(usual := self.service(role))
        service = self.add(role, fault=fault)
        try:
            yield service
        finally:
            self.remove(service)
            self.add(role, fault=usual.fault)

    def add_all(self, copies=1):
        for role in ROLES * copies:
            self.add(role)
        return self

    def service(self, role):
        return next(service for service in reversed(self.services) if service.name == role)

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
        return forked_hubweave(*arguments, environment=self.environment)

    def on_bus(self, action, seconds=200, url=None):
        settings = self.settings.model_copy(update={"nats_url": SecretStr(url or self.url)})

        async def connected():
            async with asyncio.timeout(seconds), open_bus(settings, "test", patient=True) as bus:
                return await action(bus)

        return asyncio.run(connected())

    def submit(self, campaign):
        campaign_id = client.new_campaign_id()
        self.on_bus(lambda bus: client.submit(bus, campaign_id, campaign))
        return campaign_id

    def status(self, campaign_id):
        return self.on_bus(lambda bus: client.status(bus, campaign_id))

    def cancel(self, campaign_id):
        assert self.on_bus(lambda bus: client.cancel(bus, campaign_id)).state == "cancelled"

    def delete(self, campaign_id):
        self.on_bus(lambda bus: client.delete(bus, campaign_id))

    def backlog(self, role):
        return self.on_bus(lambda bus: backlog(bus, role))

    def count(self, kind, campaign_id):
        """How many public events of a kind the campaign has had."""
        pattern = subjects.public(kind, campaign_id, ">")
        return sum(self.on_bus(lambda bus: bus.subjects(streams.EVENTS, pattern)).values())

    def events(self, campaign_id, seconds=200):
        """All of them, once the campaign has ended."""

        async def read(bus):
            return [event async for event in client.events(bus, campaign_id)]

        return self.on_bus(read, seconds)

    def wait_for_end(self, campaign_id, seconds=200):
        async def follow(bus):
            async for _ in client.events(bus, campaign_id, only_changes=True):
                pass
            return await client.status(bus, campaign_id)

        return self.on_bus(follow, seconds)

    def results(self, campaign_id, seconds=200):
        """The results and the table of runs, once the campaign has ended."""
        self.wait_for_end(campaign_id, seconds)

        async def fetch(bus):
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, "runs.parquet")
                return await client.fetch(bus, campaign_id, path), pq.read_table(path)

        return self.on_bus(fetch, seconds)
