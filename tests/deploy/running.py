"""A deployment that runs, as its users reach it."""

import asyncio
import ssl
import sys
from dataclasses import dataclass
from pathlib import Path

import nats

from hubweave_services.runtime.bus import open_bus
from hubweave_services.runtime.settings import BusSettings
from tests.deploy.deployment import Deployment
from tests.deploy.tools import ROOT
from tests.services.platform import Process, clean_environment, forked_hubweave


@dataclass
class Running:
    deployment: Deployment
    environment: dict[str, str]  # of a service
    authority: Path | None = None
    campaign: str = ""  # one that has completed
    followed: str = ""  # what the example subscriber printed while it ran

    @property
    def url(self):
        return self.environment["HUBWEAVE_NATS_URL"]

    def hubweave(self, *arguments):
        done = forked_hubweave(*arguments, environment=self.environment)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def on_bus(self, action):
        prefix = "HUBWEAVE_"
        given = {
            key.removeprefix(prefix).lower(): text
            for key, text in self.environment.items()
            if key.startswith(prefix)
        }

        async def connected():
            async with asyncio.timeout(60), open_bus(BusSettings(**given), "test") as bus:
                return await action(bus)

        return asyncio.run(connected())

    def subscriber(self, campaign, name, password=None):
        variables = {
            "NATS_URL": self.url,
            "NATS_PASSWORD": password or self.deployment.password("subscriber"),
        }
        environment = clean_environment(**variables, NATS_CA=str(self.authority or ""))
        command = [sys.executable, str(ROOT / "examples/subscriber.py"), campaign]
        self.deployment.processes[name] = Process(
            name, command, environment, self.deployment.folder / f"{name}.log"
        )
        return self.deployment.processes[name]

    async def connect(self, user):
        """A plain client, with the server's complaints in its `complaints` queue."""
        complaints = asyncio.Queue()
        client = await nats.connect(
            self.url,
            user=user,
            password=self.deployment.password(user),
            tls=self.authority and ssl.create_default_context(cafile=self.authority),
            error_cb=complaints.put,
            allow_reconnect=False,
        )
        client.complaints = complaints
        return client
