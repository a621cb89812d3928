"""What the benchmarks of evaluation and of the services share."""

import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import psutil

import hubweave
from hubweave.input.generate import random_network

SHARED_NETWORKS = Path(__file__).resolve().parents[2] / "shared" / "networks"


def network_of_size(name, suppliers, hubs, customers):
    """The shared network of this name, or a generated one of its size."""
    path = SHARED_NETWORKS / "paper" / f"{name}.json"
    return (
        hubweave.read_network(path) if path.exists() else random_network(suppliers, hubs, customers, seed=1)
    )


def show(what, figure, target=None, met=None):
    verdict = "" if target is None else f"  (target {target}: {'met' if met else 'MISSED'})"
    print(f"  {what:<62}{figure:>16}{verdict}", flush=True)


@dataclass
class Measured:
    seconds: float
    peak_megabytes: dict  # by name: the largest of the processes that share it
    total_megabytes: float  # the peaks of all processes, added
    together_megabytes: float  # the most that they held at one time, with shared pages counted once


def measure_command(*arguments):
    """Run `hubweave`, and note the peak resident memory of each of its processes."""
    began, peaks, each = time.perf_counter(), {}, {}
    command = [sys.executable, "-m", "hubweave_cli", *map(str, arguments)]
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    together, looks = 0, 0
    while True:
        try:
            status = process.wait(0.2)
            break
        except psutil.TimeoutExpired:
            if (looks := looks + 1) % 5 == 0:
                together = max(
                    together, sum(map(_own_bytes, [process, *process.children(recursive=True)])) / 1e6
                )
            for member in [process, *process.children(recursive=True)]:
                try:
                    name = "hubweave run" if member is process else " ".join(member.cmdline()[:3])
                    name = "nats-server" if "nats-server" in name else name.strip()
                    each[member.pid] = max(each.get(member.pid, 0), _peak_bytes(member) / 1e6)
                    peaks[name] = max(peaks.get(name, 0), each[member.pid])
                except (psutil.Error, OSError):
                    continue
    if status:
        raise SystemExit(f"{' '.join(command)} ended with status {status}")
    return Measured(time.perf_counter() - began, peaks, sum(each.values()), together)


def _own_bytes(process):
    """Its proportional set size, where the system gives that."""
    try:
        memory = process.memory_full_info()
    except (psutil.Error, OSError):
        return 0
    return getattr(memory, "pss", memory.rss)


def _peak_bytes(process):
    """The kernel's own high-water mark where there is one, so that no peak between two looks is missed."""
    status = Path(f"/proc/{process.pid}/status")
    lines = status.read_text().splitlines() if sys.platform == "linux" else []
    return next(
        (int(line.split()[1]) * 1024 for line in lines if line.startswith("VmHWM")), process.memory_info().rss
    )
