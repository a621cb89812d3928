"""docker-compose.yml, as Compose itself reads it, run without an engine."""

import json
from functools import cache
from pathlib import Path

from tests.deploy.deployment import Deployment
from tests.deploy.tools import run


@cache
def compose_services():
    options = ["--env-file", "/dev/null", "--profile", "*"]
    return json.loads(run("docker-compose", *options, "config", "--format", "json").stdout)["services"]


class Compose(Deployment):
    def container_at(self, host, port):
        return host if host in compose_services() else None

    def start(self, name, **variables):
        service = compose_services()[name]
        mounts = {volume["target"]: volume for volume in service["volumes"]}
        for target, volume in mounts.items():
            path = self.path(name, target)
            path.parent.mkdir(parents=True, exist_ok=True)
            if volume["type"] == "bind":
                text = Path(volume["source"]).read_text()
                path.write_text(self.localised(name, text, mounts))
            else:
                (self.folder / volume["source"]).mkdir(exist_ok=True)
                path.symlink_to(self.folder / volume["source"])
        given = {key: value for key, value in service.get("environment", {}).items() if value is not None}
        command = [*(service["entrypoint"] or ["hubweave"]), *(service["command"] or [])]
        return self.launch(name, command, given | variables, mounts)

    def wait_until_healthy(self, name):
        """By the service's own health check."""
        port, path = compose_services()[name]["healthcheck"]["test"][-1].split(":")[-1].split("/")
        self.wait_until_answers(name, int(port), "/" + path.rstrip("')"))

    def password(self, user):
        return (
            self.folder / ("gateway-passwords/nats" if user == "gateway" else f"nats-passwords/{user}")
        ).read_text()
