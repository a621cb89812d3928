"""A real `hubweave web`, and a client of its routes."""

import signal
import subprocess
from urllib.parse import quote, urlsplit

import httpx

from hubweave_services.runtime.processes import die_with_parent
from tests.services.platform import HUBWEAVE, clean_environment, wait_for

TABLES = {
    "customers.csv": "id,x,y,demand\nAsh,0,0,30\nBeech,10,0,50\n",
    "hubs.csv": "id,x,y,capacity,fixed_cost\nNorth,2,3,100,40\nSouth,8,-3,100,60\n",
}
ENDLESS = "networks: [.]\nruns: 100000000\nengine: lp\ndesign: {hubs: [2], variants: [basic]}\n"


class Client(httpx.Client):
    def __init__(self, origin, token):
        headers = {"authorization": f"Bearer {token}"}
        super().__init__(base_url=f"{origin}/api/v1", headers=headers, timeout=200, trust_env=False)

    def study(self, name, files=TABLES):
        for file, content in files.items():
            self.put(f"/studies/{quote(name)}/files/{quote(file)}", content=content).raise_for_status()
        return f"/studies/{quote(name)}"

    def start(self, study):
        answer = self.post(f"{study}/runs")
        assert answer.status_code == 201, answer.text
        return f"{study}/runs/{answer.json()['id']}"

    def ended(self, run):
        wait_for(lambda: self.get(run).json()["state"] != "running", "the run's end", seconds=240)
        return self.get(run).json()


class Gateway:
    def __init__(self, folder, *options, environment=None):
        self.folder, self.log = folder / "studies", folder / "gateway.log"
        self._command = [*HUBWEAVE, "web", str(self.folder), "--port", "0", "--no-browser", *options]
        self._environment = environment or clean_environment()
        self.start()

    def start(self):
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                self._command,
                env=self._environment,
                stdout=subprocess.PIPE,
                stderr=log,
                preexec_fn=die_with_parent,
            )
        self.address = self.process.stdout.readline().decode().strip()
        assert self.address, self.log.read_text()
        parts = urlsplit(self.address)
        self.origin, self.token = f"http://{parts.netloc}", parts.query.removeprefix("token=")
        self.api = Client(self.origin, self.token)
        self.api.get(f"{self.origin}/readyz")

    def stop(self, how=signal.SIGINT):
        self.api.close()
        self.process.send_signal(how)
        self.process.stdout.close()
        return self.process.wait(60)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()
