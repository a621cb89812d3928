"""Stands in for KEDA 2.20. It reads a queue's depth by the steps that KEDA's `nats-jetstream` scaler takes."""

import json

from tests.deploy.deployment import get


class ScalerError(Exception):
    """KEDA gives up a poll at its first failed request."""


def lag(release, scaled):
    """The consumer's waiting and unacknowledged jobs, from its leader, which is searched for server by server."""
    (trigger,) = (one["metadata"] for one in scaled["spec"]["triggers"])
    endpoint, port = trigger["natsServerMonitoringEndpoint"].split(":")

    def ask(host, path):
        container = release.container_at(host, int(port))
        if (body := container and get(release.url(container, int(port), path))) is None:
            raise ScalerError(f"{host} does not answer")
        return json.loads(body)

    def consumer(host):
        report = ask(host, f"/jsz?acc={trigger['account']}&consumers=true&config=true")
        for account in report.get("account_details", ()):
            for stream in account.get("stream_detail", ()):
                for one in stream.get("consumer_detail", ()):
                    if (stream["name"], one["name"]) == (trigger["stream"], trigger["consumer"]):
                        return one, report.get("meta_cluster", {}).get("cluster_size", 1)
        raise ScalerError(f"{host} has no such consumer")

    def candidates():
        """Each server's name and host: those advertised to clients, or else those of the configured routes."""
        server = ask(endpoint, "/varz")
        for address in server.get("connect_urls", ()):
            host = release.host_of(address)
            yield ask(host, "/varz")["server_name"], host
        for address in () if server.get("connect_urls") else server["cluster"]["urls"]:
            name = release.host_of(address).split(".")[0]
            yield name, f"{name}.{endpoint}"

    state, servers = consumer(endpoint)
    if servers > 1:
        states = ((name, consumer(host)[0]) for name, host in candidates())
        state = next((one for name, one in states if one["cluster"].get("leader") == name), None)
        if state is None:
            raise ScalerError("no server is the consumer's leader")
    return state["num_pending"] + state["num_ack_pending"]


def poll(release, scaled):
    """The lag, or None if the poll fails."""
    try:
        return lag(release, scaled)
    except ScalerError:
        return None
