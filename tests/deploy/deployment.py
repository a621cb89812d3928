"""Runs a deployment's containers as processes. Only their paths and addresses change, to folders and loopback."""

import json
import os
import re
import sys
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

from hubweave_cli.nats_server import find_nats_server, reserve_port
from tests.services.platform import HUBWEAVE, Process, clean_environment, wait_for

PROGRAMS = {
    "hubweave": HUBWEAVE,
    "nats-server": [find_nats_server()],
    "python3": [sys.executable],
    "sh": ["sh"],
}
PATH = os.pathsep.join([str(Path(find_nats_server()).parent), os.defpath])


def get(url):
    """The body of a good answer, else None."""
    with suppress(OSError), build_opener(ProxyHandler({})).open(url, timeout=10) as answer:
        return answer.read().decode()


class Deployment:
    def __init__(self, folder):
        self.folder, self.processes = folder, {}
        self.ports = defaultdict(reserve_port)  # by container, and the port that it believes it has

    def container_at(self, host, port):
        """The container that a host name leads to, or None."""
        raise NotImplementedError

    def path(self, container, path):
        return self.folder / container / path.lstrip("/")

    def url(self, container, port, path):
        return f"http://127.0.0.1:{self.ports[container, port]}{path}"

    def localised(self, container, text, mounts):
        def address(match):
            host, port = match[1], int(match[2])
            target = container if host in ("0.0.0.0", "127.0.0.1") else self.container_at(host, port)
            assert target, f"nothing in the deployment answers at {match[0]}"
            return f"127.0.0.1:{self.ports[target, port]}"

        text = re.sub(r"([a-z0-9][a-z0-9.-]*):(\d{4})\b", address, text).replace("0.0.0.0", "127.0.0.1")
        if text == "::":
            return "127.0.0.1"
        if text in ("9100", "8642"):
            return str(self.ports[container, int(text)])
        tops = "|".join({mount.split("/")[1] for mount in mounts})
        return re.sub(rf'(^|")/({tops})\b', rf"\1{self.folder / container}/\2", text)

    def launch(self, container, command, variables, mounts):
        program, *arguments = command
        variables = {name: self.localised(container, value, mounts) for name, value in variables.items()}
        self.processes[container] = process = Process(
            container,
            [*PROGRAMS[program], *(self.localised(container, word, mounts) for word in arguments)],
            clean_environment(**variables, PATH=PATH),
            self.folder / f"{container}.log",
        )
        return process

    def wait_until_answers(self, container, port, path):
        process = self.processes[container]

        def answers():
            assert process.is_alive, process.log.read_text()
            return get(self.url(container, port, path))

        return wait_for(answers, f"{path} of {container}")

    def finish(self, process):
        """What a container that ends by itself has written."""
        status, output = process.popen.wait(120), process.log.read_text()
        assert status == 0, output
        return re.sub(r"returning true from eof_received.*\n", "", output)  # some Pythons' noise about TLS

    def log_entries(self, container):
        return [json.loads(line) for line in self.processes[container].log.read_text().splitlines()]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in reversed(self.processes.values()):
            process.stop()
