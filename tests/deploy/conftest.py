"""Both shipped deployments, each started once and taken through a campaign."""

import signal

import pytest

from hubweave_proto.subjects import ROLES
from tests.deploy.compose import Compose
from tests.deploy.keda import poll
from tests.deploy.keys import certificates
from tests.deploy.prometheus import query, start_prometheus
from tests.deploy.release import Release, of_kind, render
from tests.deploy.running import Running
from tests.deploy.tools import CHART, find_tool
from tests.services.platform import wait_for


@pytest.fixture(scope="package")
def compose(tmp_path_factory):
    with Compose(tmp_path_factory.mktemp("compose")) as deployment:
        if is_scraped := find_tool("prometheus"):  # without it, only the tests that ask it are skipped
            start_prometheus(deployment)
        deployment.finish(deployment.start("passwords"))
        deployment.start("nats")
        deployment.wait_until_healthy("nats")
        for role in (*ROLES, "gateway"):
            deployment.start(role, HUBWEAVE_DATA_MAX_BYTES="64MiB", HUBWEAVE_EVENTS_MAX_BYTES="16MiB")
        for role in (*ROLES, "gateway"):
            deployment.wait_until_healthy(role)
        deployment.wait_until_answers("gateway", 8642, "/readyz")
        if is_scraped:
            wait_for(lambda: len(query(deployment, "hubweave_ready == 1")) > len(ROLES), "the first scrapes")
        running = Running(deployment, deployment.processes["aggregator"].environment)

        # The campaign cannot end until the subscriber is seen to follow it.
        deployment.processes["design"].popen.send_signal(signal.SIGSTOP)
        network = CHART / "files/test-network.json"
        running.campaign = running.hubweave("submit", network, "--hubs", "optimal").strip()
        subscriber = running.subscriber(running.campaign, "follower")
        wait_for(
            lambda: "accepted" in subscriber.log.read_text() or not subscriber.is_alive, "the subscriber"
        )
        deployment.processes["design"].popen.send_signal(signal.SIGCONT)
        running.followed = deployment.finish(subscriber)
        yield running


@pytest.fixture(scope="package")
def chart(tmp_path_factory):
    """Three servers with TLS. The Job submits the campaign, and each pool starts once its queue calls for it."""
    folder, manifests = tmp_path_factory.mktemp("chart"), render("--values", CHART / "ci/cluster-values.yaml")
    with Release(folder, manifests, {"bus-tls": certificates(folder / "tls")}) as release:
        servers = [pod for pod in release.pods if "nats" in pod]
        for group in (servers, ["hubweave-aggregator"], ["hubweave-generator"]):
            for pod in group:
                release.start(pod)
            for pod in group:
                release.wait_until_ready(pod)
        pools = of_kind(manifests, "ScaledObject")
        wait_for(lambda: [poll(release, pool) for pool in pools] == [0, 0], "empty queues")

        running = Running(
            release, release.processes["hubweave-aggregator"].environment, folder / "tls/ca.crt"
        )
        (job,) = of_kind(manifests, "Job")
        running.campaign = release.finish(release.start(job["metadata"]["name"])).split()[-1]
        subscriber = running.subscriber(running.campaign, "follower")
        for pool in pools:
            wait_for(lambda pool=pool: poll(release, pool), "a queue to call for workers")
            release.start(pod := pool["spec"]["scaleTargetRef"]["name"])
            release.wait_until_ready(pod)
        running.followed = release.finish(subscriber)
        wait_for(lambda: [poll(release, pool) for pool in pools] == [0, 0], "the pools to be free to go")
        yield running


@pytest.fixture(params=["compose", "chart"])
def shipped(request):
    return request.getfixturevalue(request.param)
