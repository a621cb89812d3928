"""A real Prometheus with the shipped configuration. Loopback addresses stand in for Compose's DNS."""

import json
from urllib.parse import urlencode

import yaml

from tests.deploy.deployment import get
from tests.deploy.tools import CHART, ROOT, tool
from tests.services.platform import Process, clean_environment


def start_prometheus(compose):
    settings = yaml.safe_load((ROOT / "deploy/prometheus/prometheus.yml").read_text())
    settings["global"] = {"scrape_interval": "500ms", "evaluation_interval": "500ms"}
    settings["rule_files"] = [str(CHART / "files" / name) for name in settings["rule_files"]]
    for job in settings["scrape_configs"]:
        (found,) = job.pop("dns_sd_configs")
        targets = [f"127.0.0.1:{compose.ports[name, found['port']]}" for name in found["names"]]
        job["static_configs"] = [{"targets": targets}]
    (file := compose.folder / "prometheus.yml").write_text(yaml.safe_dump(settings))
    command = [
        tool("prometheus"),
        f"--config.file={file}",
        f"--storage.tsdb.path={compose.folder / 'series'}",
    ]
    command.append(f"--web.listen-address=127.0.0.1:{compose.ports['prometheus', 9090]}")
    log = compose.folder / "prometheus.log"
    compose.processes["prometheus"] = Process("prometheus", command, clean_environment(), log)


def query(compose, expression):
    """Each series' labels and value; none while Prometheus does not answer, or if the query is wrong."""
    tool("prometheus")
    answer = get(compose.url("prometheus", 9090, "/api/v1/query?" + urlencode({"query": expression})))
    return (
        [(one["metric"], float(one["value"][1])) for one in json.loads(answer)["data"]["result"]]
        if answer
        else []
    )
