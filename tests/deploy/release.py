"""The chart, rendered by Helm and run without a cluster."""

import base64
import re

import yaml

from tests.deploy.deployment import Deployment
from tests.deploy.tools import CHART, run

NAMESPACE = "planning"


def helm_template(*options, check=True):
    return run("helm", "template", "hubweave", CHART, "--namespace", NAMESPACE, *options, check=check)


def render(*options):
    """The manifests, by kind and name."""
    documents = yaml.load_all(helm_template(*options).stdout, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    return {(one["kind"], one["metadata"]["name"]): one for one in documents if one}


def of_kind(manifests, wanted):
    return [one for (kind, _), one in manifests.items() if kind == wanted]


def pods(manifests):
    """By name: a StatefulSet's replicas, and one pod of each other workload."""
    found = {pod["metadata"]["name"]: pod for pod in of_kind(manifests, "Pod")}
    for (kind, name), manifest in manifests.items():
        if kind == "StatefulSet":
            found |= {
                f"{name}-{n}": manifest["spec"]["template"] for n in range(manifest["spec"]["replicas"])
            }
        elif kind in ("Deployment", "Job"):
            found[name] = manifest["spec"]["template"]
    return found


def selected(manifests, labels):
    return [
        name for name, pod in pods(manifests).items() if labels.items() <= pod["metadata"]["labels"].items()
    ]


class Release(Deployment):
    """Does a kubelet's part: variables, volumes and probes, and the names of Services."""

    def __init__(self, folder, manifests, secrets):
        super().__init__(folder)
        self.manifests, self.pods = manifests, pods(manifests)
        self.secrets = secrets | {
            one["metadata"]["name"]: {
                key: base64.b64decode(text).decode() for key, text in one["data"].items()
            }
            for one in of_kind(manifests, "Secret")
        }

    def container_at(self, host, port):
        *pod, name, namespace, _ = host.split(".")
        service = self.manifests["Service", name]["spec"]
        behind = selected(self.manifests, service["selector"])
        if namespace == NAMESPACE and port in (entry["port"] for entry in service["ports"]):
            if pod and service.get("clusterIP") != "None":  # only a headless Service names its pods
                return None
            if not (pod or service.get("publishNotReadyAddresses")):
                behind.sort(key=lambda one: one in self.processes and not self.processes[one].is_alive)
            return next((one for one in behind if pod in ([], [one])), None)
        return None

    def host_of(self, address):
        """The name that a server's address had before it was put on loopback."""
        (pod,) = (pod for (pod, _), port in self.ports.items() if address.endswith(f":{port}"))
        return f"{pod}.hubweave-nats-peers.{NAMESPACE}.svc"

    def container(self, pod):
        (container,) = self.pods[pod]["spec"]["containers"]
        return container

    def start(self, pod):
        container = self.container(pod)
        volumes = {volume["name"]: volume for volume in self.pods[pod]["spec"]["volumes"]}
        mounts = {mount["mountPath"]: mount["name"] for mount in container["volumeMounts"]}
        for target, volume in mounts.items():
            self.path(pod, target).mkdir(parents=True, exist_ok=True)
            for name, text in self._files(volumes.get(volume, {})).items():
                local = self.localised(pod, text, mounts) if name.endswith(".conf") else text
                (self.path(pod, target) / name).write_text(local)
        command = [*container.get("command", ["hubweave"]), *container.get("args", [])]
        return self.launch(pod, command, self._variables(pod), mounts)

    def wait_until_ready(self, pod):
        container = self.container(pod)
        ports = {port["name"]: port["containerPort"] for port in container["ports"]}
        for probe in ("startupProbe", "livenessProbe", "readinessProbe"):
            request = container[probe]["httpGet"]
            self.wait_until_answers(pod, ports[request["port"]], request["path"])

    def password(self, user):
        return self.secrets["hubweave-nats"][f"{user}-password"]

    def _files(self, volume):
        if "configMap" in volume:
            return self.manifests["ConfigMap", volume["configMap"]["name"]]["data"]
        if "secret" in volume:
            return self.secrets[volume["secret"]["secretName"]]
        return {
            item["path"]: self.secrets[source["secret"]["name"]][item["key"]]
            for source in volume.get("projected", {}).get("sources", [])
            for item in source["secret"]["items"]
        }

    def _variables(self, pod):
        container, variables = self.container(pod), {}
        for source in container.get("envFrom", []):
            variables |= self.manifests["ConfigMap", source["configMapRef"]["name"]]["data"]
        for variable in container.get("env", []):
            match variable:
                case {"value": text}:
                    value = re.sub(r"\$\((\w+)\)", lambda earlier: variables[earlier[1]], text)
                case {"valueFrom": {"secretKeyRef": {"name": name, "key": key}}}:
                    value = self.secrets[name][key]
                case {"valueFrom": {"fieldRef": {"fieldPath": "metadata.name"}}}:
                    value = pod
                case _:
                    kind, resource = variable["valueFrom"]["resourceFieldRef"]["resource"].split(".")
                    value = str(container["resources"][kind][resource])
            variables[variable["name"]] = value
        return variables
