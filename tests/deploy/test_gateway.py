"""The workbench in both shipped deployments, with its own user on the bus."""

import asyncio

import pytest

from hubweave_proto import streams
from tests.deploy.release import Release
from tests.workbench.gateway import Client

pytestmark = pytest.mark.slow


def test_a_study_runs_on_the_pools(shipped):
    deployment = shipped.deployment
    if isinstance(deployment, Release):
        deployment.start(container := "hubweave-gateway")
        deployment.wait_until_ready(container)
        token = deployment.secrets[container]["token"]
    else:
        container, token = "gateway", (deployment.folder / "gateway-passwords/token").read_text()
    with Client(deployment.url(container, 8642, ""), token) as api:
        ended = api.ended(api.start(api.study("team")))
    assert (ended["state"], "report.html" in ended["files"]) == ("completed", True), ended["reason"]
    assert "completed" in shipped.hubweave("status", ended["id"])
    shipped.hubweave("delete", ended["id"])
    assert {entry["level"] for entry in deployment.log_entries(container)} == {"info"}


def test_the_gateways_user_cannot_take_a_job(compose):
    async def complaint():
        client = await compose.connect("gateway")
        await client.publish(
            f"$JS.API.CONSUMER.MSG.NEXT.{streams.queue_stream('design')}.design", reply="_HUBWEAVE.a"
        )
        try:
            return str(await asyncio.wait_for(client.complaints.get(), 60))
        finally:
            await client.close()

    assert "permissions violation" in asyncio.run(complaint())
