"""Pools that follow their queues, and changes of the scaling mode."""

import json
import signal
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from tests.deploy.keda import poll
from tests.deploy.release import NAMESPACE, helm_template, of_kind, render
from tests.deploy.tools import CHART
from tests.services.platform import wait_for

pytestmark = pytest.mark.slow

POOL = "hubweave-design"
KINDS = {
    "v1": ("ConfigMap", "Service", "Pod"),
    "apps/v1": ("Deployment", "StatefulSet"),
    "autoscaling/v2": ("HorizontalPodAutoscaler",),
    "keda.sh/v1alpha1": ("ScaledObject",),
    "networking.k8s.io/v1": ("NetworkPolicy",),
}


def test_a_pool_at_zero_is_woken_while_any_one_server_is_down(chart):
    release, scaled = chart.deployment, chart.deployment.manifests["ScaledObject", POOL]
    release.processes[POOL].stop(signal.SIGTERM)
    campaign = chart.hubweave("submit", CHART / "files/test-network.json", "--hubs", "optimal").strip()
    try:
        for server in (f"hubweave-nats-{number}" for number in range(3)):
            release.processes[server].stop()
            try:
                wait_for(lambda: poll(release, scaled), f"KEDA to see the job without {server}", seconds=60)
            finally:
                release.start(server)
                release.wait_until_ready(server)
    finally:
        release.start(POOL)
    chart.hubweave("watch", campaign)


def test_a_pool_whose_queue_cannot_be_read_keeps_its_workers_and_has_at_least_one():
    for scaled in of_kind(render("--values", CHART / "ci/cluster-values.yaml"), "ScaledObject"):
        fallback = scaled["spec"]["fallback"]
        assert scaled["spec"]["triggers"][0]["metricType"] == "AverageValue"
        assert (fallback["replicas"], fallback["behavior"]) == (1, "currentReplicasIfHigher")


@pytest.mark.parametrize(("value", "seconds"), [("", 86_400), ("design.drainSeconds=600", 600)])
def test_a_design_pod_outlives_the_time_that_its_solve_is_given(value, seconds):
    pod = render("--set", value)["Deployment", POOL]["spec"]["template"]["spec"]
    assert {"name": "HUBWEAVE_DRAIN_SECONDS", "value": str(seconds)} in pod["containers"][0]["env"]
    assert pod["terminationGracePeriodSeconds"] > seconds + 5


@contextmanager
def api_server(folder, present):
    """As much of Kubernetes's API as Helm's `lookup` needs. `present` gives the pool's objects' specs, by kind."""
    groups = []
    answers = {
        "/version": {"major": "1", "minor": "35", "gitVersion": "v1.35.0"},
        "/api": {"versions": ["v1"]},
        "/apis": {"groups": groups},
    }
    for version, kinds in KINDS.items():
        group, _, number = version.rpartition("/")
        groups += [{"name": group, "versions": [{"groupVersion": version, "version": number}]}] * bool(group)
        path = f"/apis/{version}" if group else f"/api/{version}"
        resources = [{"name": f"{kind.lower()}s", "kind": kind, "namespaced": True} for kind in kinds]
        answers[path] = {"groupVersion": version, "resources": resources}
        for kind in present.keys() & kinds:
            found = {"apiVersion": version, "kind": kind, "metadata": {"name": POOL}, "spec": present[kind]}
            answers[f"{path}/namespaces/{NAMESPACE}/{kind.lower()}s/{POOL}"] = found
    if "ScaledObject" in present:  # KEDA makes this for it
        name = f"keda-hpa-{POOL}"
        made = {"apiVersion": "autoscaling/v2", "kind": "HorizontalPodAutoscaler", "metadata": {"name": name}}
        answers[f"/apis/autoscaling/v2/namespaces/{NAMESPACE}/horizontalpodautoscalers/{name}"] = made

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            answer = answers.get(self.path.partition("?")[0])
            is_forbidden = "/scaledobjects" in self.path  # as it is to a namespace's admin
            self.send_response(403 if is_forbidden else 200 if answer else 404)
            self.send_header("Content-Type", "application/json")
            self.end_headers()
            self.wfile.write(json.dumps(answer or {}).encode())

        def log_message(self, *_):
            """Keeps quiet."""

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        configuration = {
            "clusters": [{"name": "test", "cluster": {"server": f"http://127.0.0.1:{server.server_port}"}}],
            "contexts": [{"name": "test", "context": {"cluster": "test"}}],
            "current-context": "test",
        }
        (file := folder / "kubeconfig").write_text(json.dumps(configuration))
        file.chmod(0o600)
        try:
            yield file
        finally:
            server.shutdown()


@pytest.mark.parametrize(
    ("autoscaler", "replicas", "mode", "steps"),
    [
        ("HorizontalPodAutoscaler", 3, "keda", ["delete hpa"]),
        ("HorizontalPodAutoscaler", 3, "fixed", ["delete hpa", "scale deployment --replicas 2"]),
        ("ScaledObject", 0, "hpa", ["delete scaledobject", "scale deployment --replicas 1"]),
        ("ScaledObject", 0, "fixed", ["delete scaledobject", "scale deployment --replicas 2"]),
        (None, 0, "hpa", ["scale deployment --replicas 1"]),
        (None, 1, "hpa", []),
        (None, 3, "keda", []),
        (None, 0, "fixed", []),
        ("ScaledObject", 0, "keda", []),
        ("HorizontalPodAutoscaler", 3, "hpa", []),
    ],
)
def test_a_change_of_mode_goes_through_or_stops_with_the_steps(tmp_path, autoscaler, replicas, mode, steps):
    with api_server(tmp_path, {"Deployment": {"replicas": replicas}, autoscaler: {}}) as kubeconfig:
        options = "--is-upgrade --dry-run=server --disable-openapi-validation --set nats.existingSecret=mine"
        done = helm_template(
            *options.split(), "--set", f"design.scaling.mode={mode}", "--kubeconfig", kubeconfig, check=False
        )
    kubectl = f"  kubectl --namespace {NAMESPACE} "
    asked = [line.removeprefix(kubectl) for line in done.stderr.splitlines() if line.startswith(kubectl)]
    assert (done.returncode != 0, [step.replace(f" {POOL}", "") for step in asked]) == (bool(steps), steps), (
        done.stderr
    )
