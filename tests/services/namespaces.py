"""Hosts on a private network, each in a network namespace that ends with this process. Nothing leads out of it."""

import os
import shutil
import socket
import subprocess
from pathlib import Path

from hubweave_services.runtime.processes import die_with_parent
from tests.services.platform import wait_for

# Runs a command in an empty network, as the root of a user namespace. It needs no privilege.
ISOLATED = ["unshare", "--user", "--map-root-user", "--net"]
PATH = os.pathsep.join([os.environ.get("PATH", os.defpath), "/usr/sbin", "/sbin"])
SUBNET = "10.77.0"
OWN_ADDRESS = f"{SUBNET}.254"


def why_not():
    """Why this machine cannot make such networks, if it cannot."""
    if missing := [name for name in ("unshare", "nsenter", "ip", "nft") if not shutil.which(name, path=PATH)]:
        return f"{', '.join(missing)} not found: install util-linux, iproute2 and nftables"
    tried = subprocess.run([*ISOLATED, "true"], capture_output=True, text=True)
    return f"namespaces are refused: {tried.stderr.strip()}" if tried.returncode else None


def run(program, script, inside=()):
    command = {"ip": ["ip", "-batch", "-"], "nft": ["nft", "-f", "-"]}[program]
    subprocess.run([*inside, *command], input=script, text=True, check=True, env={"PATH": PATH})


def raise_loopback():
    assert [name for _, name in socket.if_nameindex()] == ["lo"], "this is not an empty network namespace"
    run("ip", "link set lo up")


def make_hosts(count):
    """On a bridge that this process reaches them by. It must have been started under ISOLATED."""
    raise_loopback()
    run("ip", f"link add hub type bridge\naddress add {OWN_ADDRESS}/24 dev hub\nlink set hub up")
    return [Host(number) for number in range(1, count + 1)]


class Host:
    def __init__(self, number):
        self.address = f"{SUBNET}.{number}"
        self._holder = subprocess.Popen(["unshare", "--net", "sleep", "infinity"], preexec_fn=die_with_parent)
        namespace = Path(f"/proc/{self._holder.pid}/ns/net")
        wait_for(lambda: namespace.readlink() != Path("/proc/self/ns/net").readlink(), "a namespace")
        self.inside = [shutil.which("nsenter", path=PATH), f"--net={namespace}"]
        link = f"link add host{number} type veth peer name wire netns {self._holder.pid}"
        run("ip", f"{link}\nlink set host{number} master hub up")
        run("ip", f"link set lo up\naddress add {self.address}/24 dev wire\nlink set wire up", self.inside)

    def drop(self, addresses, *, one_way=False):
        """Lose every packet from these addresses and, unless `one_way`, to them."""
        listed = f"{{ {', '.join(addresses)} }}"
        rules = {"input": f"ip saddr {listed} drop", "output": "" if one_way else f"ip daddr {listed} drop"}
        chains = (
            f"chain {hook} {{ type filter hook {hook} priority 0; {rule}\n}}" for hook, rule in rules.items()
        )
        run("nft", "table ip partition {{\n{}\n}}".format("\n".join(chains)), self.inside)

    def heal(self):
        run("nft", "flush ruleset", self.inside)
