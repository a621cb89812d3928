"""The Helm chart: what it renders, what it refuses, and that what it renders runs."""

import json
import signal
from functools import cache

import jsonschema
import pytest
import yaml

from hubweave_proto.subjects import ROLES
from hubweave_services.runtime.settings import BusSettings
from tests.deploy.release import NAMESPACE, helm_template, of_kind, pods, render, selected
from tests.deploy.tools import CHART, run
from tests.shared_data import SHARED, needs_shared

VALUES = {"default": CHART / "values.yaml"} | {
    path.stem.removesuffix("-values"): path for path in sorted(CHART.glob("ci/*-values.yaml"))
}


EXTERNAL_KEDA = (
    "nats.enabled=false,design.scaling.mode=keda,"
    "externalNats.url=bus,externalNats.monitoringEndpoint=bus:8222,externalNats.auth.secret=user"
)
CUSTOM = ("ScaledObject", "ServiceMonitor", "PrometheusRule")


@cache
def rendered(name, *settings):
    return render("--values", VALUES[name], *(f"--set={setting}" for setting in settings))


@pytest.mark.parametrize("name", VALUES)
def test_helm_lint(name):
    run("helm", "lint", "--strict", CHART, "--values", VALUES[name])


def test_the_manifests_are_strictly_valid(tmp_path):
    distinct = {json.dumps(manifest): manifest for name in VALUES for manifest in rendered(name).values()}
    (file := tmp_path / "all.yaml").write_text("\n---\n".join(distinct))
    output = run("kubernetes-validate", "--strict", "-k", "1.35", file).stdout
    custom = sum(one["kind"] in CUSTOM for one in distinct.values())
    assert output.count("passed for resource") == len(distinct) - custom


def closed(schema):
    """The schema, refusing any key that it does not name, where the API server would silently drop it."""
    if isinstance(schema, dict):
        more = (
            {"additionalProperties": False}
            if schema.get("type") == "object" and "properties" in schema
            else {}
        )
        return more | {key: closed(value) for key, value in schema.items()}
    return schema


@needs_shared
@pytest.mark.parametrize("kind", CUSTOM)
def test_the_custom_resources_are_strictly_valid(kind):
    validator = jsonschema.Draft7Validator(
        closed(json.loads((SHARED / f"data/schemas/{kind}.json").read_text()))
    )
    manifests = [one for name in VALUES for one in of_kind(rendered(name), kind)]
    assert manifests
    for manifest in manifests:
        validator.validate(manifest)
        assert not validator.is_valid(manifest | {"spec": manifest["spec"] | {"misspelt": 1}})


@pytest.mark.parametrize("name", VALUES)
def test_every_pod_is_confined_and_limited(name):
    for pod in pods(rendered(name)).values():
        spec = pod["spec"]
        assert spec["securityContext"]["runAsNonRoot"]
        assert spec["automountServiceAccountToken"] is spec["enableServiceLinks"] is False
        for container in spec["containers"]:
            assert container["securityContext"] == {
                "allowPrivilegeEscalation": False,
                "readOnlyRootFilesystem": True,
                "capabilities": {"drop": ["ALL"]},
            }
            assert set(container["resources"]["limits"]) == {"cpu", "memory"}


@pytest.mark.parametrize("name", VALUES)
def test_every_variable_is_a_setting_that_the_program_reads(name):
    known = {f"HUBWEAVE_{field}".upper() for field in BusSettings.model_fields}
    assert set(rendered(name)["ConfigMap", "hubweave"]["data"]) <= known


def test_pods_restart_when_their_configuration_changes_and_not_otherwise():
    def changed(setting):
        before, after = pods(rendered("default")), pods(rendered("default", setting))
        return {name.removeprefix("hubweave-") for name in before if before[name] != after[name]}

    assert changed("settings.maxTries=3") == set(ROLES)
    assert changed("nats.syncInterval=always") == {"nats-0"}


def test_passwords_are_random_unless_they_are_given():
    secrets = [rendered(name)["Secret", "hubweave-nats"]["data"] for name in ("default", "cluster")]
    assert len({password for secret in secrets for password in secret.values()}) == 6
    assert not of_kind(rendered("placed"), "Secret")


def test_the_gateway_is_off_by_default_and_has_only_its_own_password():
    assert not any("gateway" in name for _, name in rendered("default"))
    manifests = rendered("cluster")
    pod = pods(manifests)["hubweave-gateway"]["spec"]
    assert "services-password" not in json.dumps(pod)
    hosts = next(one["value"] for one in pod["containers"][0]["env"] if one["name"].endswith("HOSTS"))
    assert manifests["Ingress", "hubweave-gateway"]["spec"]["rules"][0]["host"] in hosts.split(",")
    assert ("Secret", "hubweave-gateway") not in rendered("external")


def test_the_job_runs_again_only_for_another_campaign():
    def job(*settings):
        return of_kind(rendered("cluster", *settings), "Job")[0]["metadata"]["name"]

    assert job() == job("evaluator.scaling.maxReplicas=4") != job("campaign.definition.runs=5")


def test_each_pool_has_one_master():
    def masters(name, role):
        found = [
            kind for kind in ("ScaledObject", "HorizontalPodAutoscaler") if (kind, role) in rendered(name)
        ]
        return found + ["fixed"] * ("replicas" in rendered(name)["Deployment", role]["spec"])

    assert masters("default", "hubweave-evaluator") == masters("cluster", "hubweave-aggregator") == ["fixed"]
    assert masters("external", "hubweave-design") == ["HorizontalPodAutoscaler"]
    assert masters("external", "hubweave-evaluator") == ["ScaledObject"]
    assert rendered("external")["HorizontalPodAutoscaler", "hubweave-design"]["spec"]["minReplicas"] == 1
    assert [one["spec"]["minReplicaCount"] for one in of_kind(rendered("cluster"), "ScaledObject")] == [0, 0]


def test_the_network_policy_lets_in_only_what_is_needed():
    def rules(name):
        policy = rendered(name)["NetworkPolicy", "hubweave-nats"]["spec"]
        return {port["port"]: rule["from"] for rule in policy["ingress"] for port in rule["ports"]}

    manifests, cluster = rendered("cluster"), rules("cluster")
    closed = manifests["NetworkPolicy", "hubweave"]["spec"]["podSelector"]["matchLabels"]
    clients, servers = (cluster[port][0]["podSelector"]["matchLabels"] for port in (4222, 6222))
    assert selected(manifests, closed) == selected(manifests, clients) == list(pods(manifests))
    assert selected(manifests, servers) == [f"hubweave-nats-{number}" for number in range(3)]
    assert cluster[8222] == [{"namespaceSelector": {"matchLabels": {"kubernetes.io/metadata.name": "keda"}}}]
    assert 8222 not in rules("default")
    assert (
        "ingress" not in rendered("placed")["NetworkPolicy", "hubweave"]["spec"]
    )  # `from: []` would admit all


def test_the_monitoring_objects_reach_the_services_and_carry_the_files(tmp_path):
    manifests = rendered("cluster")
    monitor, service = (
        manifests["ServiceMonitor", "hubweave"]["spec"],
        manifests["Service", "hubweave-metrics"],
    )
    assert monitor["selector"]["matchLabels"].items() <= service["metadata"]["labels"].items()
    assert monitor["endpoints"][0]["port"] == service["spec"]["ports"][0]["name"]
    assert set(selected(manifests, service["spec"]["selector"])) == {
        f"hubweave-{role}" for role in (*ROLES, "gateway")
    }
    rules = manifests["PrometheusRule", "hubweave"]["spec"]
    assert all(f'{{namespace="{NAMESPACE}"}}' in rule["expr"] for rule in rules["groups"][0]["rules"])
    (tmp_path / "rules.yml").write_text(yaml.safe_dump(rules))
    run("promtool", "check", "rules", tmp_path / "rules.yml")
    dashboards = manifests["ConfigMap", "hubweave-dashboards"]["data"].values()
    assert {json.loads(text)["uid"] for text in dashboards} == {"hubweave-campaign", "hubweave-system"}


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        ("evaluator.replica=3", "replica"),
        ("nats.replicas=2", "replicas"),
        ("aggregator.replicas=0", "aggregator"),
        ("nats.storage.size=4Gi", "nats.storage.size"),
        ("nats.enabled=false", "externalNats.url"),
        ("externalNats.url=nats://bus:4222", "nats.enabled=false"),
        ("nats.enabled=false,externalNats.url=nats://me:word@bus", "externalNats.auth"),
        ("nats.enabled=false,externalNats.url=bus,externalNats.auth.method=token", "externalNats.auth"),
        ("nats.enabled=false,externalNats.url=bus,design.scaling.mode=keda", "monitoringEndpoint"),
        (f"{EXTERNAL_KEDA},externalNats.auth.method=password", "HUBWEAVE under the chart's accounts file"),
        (f"{EXTERNAL_KEDA},externalNats.auth.method=creds,externalNats.account=HUBWEAVE", "its public key"),
        ("design.scaling.minReplicas=9", "design.scaling.minReplicas"),
        ("evaluator.scaling.mode=keda,evaluator.scaling.maxReplicas=50", "Raise it to 100"),
        ("gateway.enabled=true,gateway.ingress.enabled=true", "gateway.ingress.host"),
        ("campaign.enabled=true", "campaign.definition"),
    ],
)
def test_bad_values_are_refused_by_name(settings, named):
    done = helm_template("--set", settings, check=False)
    assert done.returncode != 0
    assert named in done.stderr


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16"])
def test_a_campaigns_file_that_helm_would_mangle_is_refused(tmp_path, encoding):
    (file := tmp_path / "hubs.csv").write_text("id\nKöln\n", encoding=encoding)
    assert (
        "is not UTF-8 text" in helm_template("--set-file", f"campaign.files.hubs={file}", check=False).stderr
    )
    file.write_text("id\nKöln\n", encoding="utf-8")
    assert helm_template("--set-file", f"campaign.files.hubs={file}").returncode == 0


def test_a_seed_that_helm_would_round_is_refused(tmp_path):
    (file := tmp_path / "values.yaml").write_text("campaign: {definition: {seed: 12345678901234567}}")
    assert "Put it in quotes" in helm_template("--values", file, check=False).stderr


def test_a_dot_in_the_releases_name_stays_out_of_service_names():
    manifests = yaml.safe_load_all(run("helm", "template", "my.rel", CHART).stdout)
    services = [one for one in manifests if one and one["kind"] == "Service"]
    assert {service["metadata"]["name"].partition("-hubweave")[0] for service in services} == {"my-rel"}


def test_the_notes_give_the_next_command():
    notes = run("helm", "install", "demo", CHART, "--dry-run=client").stdout.partition("NOTES:")[2]
    assert "helm test demo" in notes
    assert "port-forward service/demo-hubweave-nats 4222" in notes


def test_the_jobs_campaign_completed_on_pools_that_started_from_zero(chart):
    status = json.loads(chart.hubweave("status", chart.campaign, "--json"))
    assert (status["state"], status["runs_done"]) == ("completed", 3 * 300)


def test_the_job_run_again_makes_no_second_campaign(chart):
    release, before = chart.deployment, chart.hubweave("status", "--json")
    (job,) = of_kind(release.manifests, "Job")
    assert release.finish(release.start(job["metadata"]["name"])).split()[-2:] == [chart.campaign] * 2
    assert len(json.loads(chart.hubweave("status", "--json"))) == len(json.loads(before))


def test_helm_test_passes(chart):
    release = chart.deployment
    release.finish(release.start("hubweave-test"))
    assert "helm-test" in release.path("hubweave-test", "/tmp/results/summary.csv").read_text()


def test_a_service_stops_within_its_grace_period(chart):
    release, pod = chart.deployment, "hubweave-generator"
    release.processes[pod].popen.send_signal(signal.SIGTERM)
    assert release.processes[pod].popen.wait(release.pods[pod]["spec"]["terminationGracePeriodSeconds"]) == 0
    release.start(pod)
    release.wait_until_ready(pod)
