"""The Compose file and the Dockerfile. `make image-test` builds and runs the image."""

import subprocess
import sys
import tomllib
from pathlib import Path

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from hubweave import __version__
from hubweave_proto.message import FORMAT
from hubweave_proto.subjects import ROLES
from tests.deploy.compose import compose_services
from tests.deploy.tools import CHART, ROOT, run


def test_ports_are_on_loopback_and_no_service_is_kept_from_scaling():
    services = compose_services()
    published = {
        name: [port["host_ip"] for port in one["ports"]] for name, one in services.items() if "ports" in one
    }
    assert published == {name: ["127.0.0.1"] for name in ("nats", "gateway", "prometheus", "grafana")}
    assert not any("container_name" in services[role] for role in ROLES)


def test_every_container_is_confined_and_finds_its_files():
    for service in compose_services().values():
        assert (service["read_only"], service["cap_drop"]) == (True, ["ALL"])
        assert all(
            Path(volume["source"]).exists() for volume in service["volumes"] if volume["type"] == "bind"
        )


def test_grafana_is_given_prometheus_and_the_dashboards():
    services = compose_services()
    mounted = {volume["target"]: Path(volume["source"]) for volume in services["grafana"]["volumes"]}

    def provisioned(kind):
        return yaml.safe_load(mounted[f"/etc/grafana/provisioning/{kind}/hubweave.yml"].read_text())

    (source,), (provider,) = provisioned("datasources")["datasources"], provisioned("dashboards")["providers"]
    assert source["url"] == f"http://prometheus:{services['prometheus']['ports'][0]['target']}"
    assert {path.name for path in mounted[provider["options"]["path"]].iterdir()} == {
        "campaign.json",
        "system.json",
    }


def test_passwords_are_random_and_outlast_a_restart(tmp_path):
    def passwords(folder):
        folder.mkdir(exist_ok=True)
        subprocess.run([sys.executable, ROOT / "deploy/passwords.py", folder], check=True)
        return {(folder / name).read_text() for name in ("nats/services", "nats/subscriber", "grafana/admin")}

    first = passwords(tmp_path / "one")
    assert passwords(tmp_path / "one") == first
    assert len(first | passwords(tmp_path / "other")) == 6


def test_hadolint_accepts_the_dockerfile():
    run("hadolint", "deploy/Dockerfile")


IMAGE = {"sys_platform": "linux"}


def test_the_images_pins_meet_the_projects_needs():
    lines = (ROOT / "deploy/requirements.txt").read_text().splitlines()
    pins = [Requirement(line) for line in lines if not line.startswith("#")]
    pins = [pin for pin in pins if not pin.marker or pin.marker.evaluate(IMAGE)]
    for need in map(
        Requirement, tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    ):
        if need.marker and not need.marker.evaluate(IMAGE):
            continue
        versions = [
            one.version for pin in pins if pin.name == canonicalize_name(need.name) for one in pin.specifier
        ]
        assert versions, f"{need.name} is not in deploy/requirements.txt"
        assert all(version in need.specifier for version in versions), need


def test_both_deployments_name_this_version():
    assert compose_services()["design"]["image"] == f"hubweave:{__version__}"
    chart = yaml.safe_load((CHART / "Chart.yaml").read_text())
    assert (chart["appVersion"], chart["annotations"]["workFormat"]) == (__version__, str(FORMAT))
