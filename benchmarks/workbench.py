"""The workbench: how soon its page opens, a large network's table and map, and a run beside the command's."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from benchmarks.harness import show
from tests.report.chromium import chromium
from tests.services.platform import HUBWEAVE
from tests.shared_data import SHARED
from tests.workbench.gateway import Gateway
from tests.workbench.planner import Planner

REPEATS = 3
FRAMES = """(pans) => new Promise((done) => {
  const [pane, began] = [document.querySelector(".pane"), performance.now()];
  let frames = 0;
  const step = () => {
    if (pans) pane.scrollTo(400 + 350 * Math.sin(frames / 9), 400 + 350 * Math.cos(frames / 9));
    const seconds = (performance.now() - began) / 1000;
    seconds < 2 ? (frames++, requestAnimationFrame(step)) : done(frames / seconds);
  };
  step();
})"""


def timed(work):
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def opening(page, folder):
    """In a new folder of studies. No machine code is needed before the page opens."""
    began = time.perf_counter()
    with Gateway(folder) as gateway:
        page.goto(gateway.address)
        page.get_by_text("Your studies").wait_for()
        seconds = time.perf_counter() - began
        page.goto("about:blank")
    return seconds


def large_network(page, gateway):
    planner, source = Planner(page), SHARED / "networks/planner"
    files = {f"n33000/{file.name}": file.read_bytes() for file in (source / "n33000").iterdir()}
    gateway.api.study("large", files | {"campaign.yaml": (source / "n33000.yaml").read_bytes()})
    checking = timed(
        lambda: subprocess.run([*HUBWEAVE, "check", source / "n33000.yaml"], capture_output=True, check=True)
    )
    page.goto(gateway.address)

    def until_row(act, number):
        return timed(lambda: (act(), page.locator(f".sheet tbody th:text-is('{number}')").wait_for()))

    first = until_row(lambda: page.goto(f"{gateway.origin}/#/large/data"), 2)
    show("n33000: first reading, until its table shows", f"{first:.2f} s")
    show("  as a multiple of `hubweave check`", f"{first / checking:.2f}")
    turns = [until_row(page.get_by_role("button", name="Next").click, 100 * n + 2) for n in range(1, 6)]
    show("n33000: a table's page, slowest of 5", f"{max(turns):.2f} s", "1 s", max(turns) <= 1)
    planner.screen("Network")
    for _ in range(2):
        page.get_by_label("Zoom in").click()
    still, panning = (page.evaluate(FRAMES, pans) for pans in (False, True))
    show("n33000: frames a second, with the map still", f"{still:.0f}")
    show("n33000: frames a second, panning at zoom 4", f"{panning:.0f}", "20", panning >= 20)
    page.goto("about:blank")


def runs(gateway):
    api, campaign = gateway.api, gateway.folder / "example/campaign.yaml"
    api.post("/studies", json={"name": "example"}).raise_for_status()
    command = [*HUBWEAVE, "run", campaign, "--overwrite", "--out", gateway.folder.parent / "results"]
    own, through = [], []
    for _ in range(REPEATS):
        through.append(
            timed(lambda: api.ended(api.start("/studies/example"))["state"] == "completed" or sys.exit(1))
        )
        own.append(timed(lambda: subprocess.run(command, capture_output=True, check=True)))
    show("The example by `hubweave run`", f"{median(own):.2f} s")
    for what, seconds in (("the first run", through[0]), ("later runs", median(through[1:]))):
        ratio = seconds / median(own)
        show(f"Through the gateway, {what}, as a multiple", f"{ratio:.2f}", "1.2", ratio <= 1.2)


def main():
    with tempfile.TemporaryDirectory() as scratch, chromium() as browser:
        page, folder = browser.new_page(viewport={"width": 1366, "height": 800}), Path(scratch)
        seconds = [opening(page, Path(tempfile.mkdtemp(dir=folder))) for _ in range(REPEATS)]
        bare = timed(lambda: subprocess.run([*HUBWEAVE, "--help"], capture_output=True, check=True))
        show("From the command to the page, slowest of 3", f"{max(seconds):.2f} s", "3 s", max(seconds) <= 3)
        show("  as a multiple of `hubweave --help`", f"{max(seconds) / bare:.1f}")
        with Gateway(folder) as gateway:
            large_network(page, gateway)
            runs(gateway)


if __name__ == "__main__":
    main()
