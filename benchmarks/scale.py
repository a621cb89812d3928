"""Throughput with one and two evaluators, the most that each part can carry, and where a cluster would saturate.

python -m benchmarks.scale [--runs N]
"""

import argparse
import asyncio
import tempfile
import time
from contextlib import contextmanager

import psutil

import hubweave
from benchmarks.harness import network_of_size, show
from hubweave import Campaign
from hubweave.cores import usable_cores
from hubweave_proto import streams
from hubweave_services.runtime.queues import backlog
from tests.services.platform import Platform

DESIGN = {"hubs": [10], "variants": ["basic"], "time_limit": 1}
GIGABIT = 125e6  # bytes a second


def wait_for_backlogs(platform, **wanted):
    async def watch(bus):
        while any([await backlog(bus, role) != jobs for role, jobs in wanted.items()]):
            await asyncio.sleep(0.05)

    platform.on_bus(watch)


def stream_bytes(platform, stream):
    return platform.on_bus(lambda bus: bus.jetstream.stream_info(stream)).state.bytes


@contextmanager
def designed(campaign, **settings):
    """A bus on which the campaign's design is solved and its runs wait for a generator. No service runs."""
    with tempfile.TemporaryDirectory() as folder, Platform(folder, ack_wait=20, **settings) as platform:
        campaign_id, designer = platform.submit(campaign), platform.add("design")
        wait_for_backlogs(platform, design=0, generator=len(campaign.disruptions))
        platform.remove(designer)
        yield platform, campaign_id


def seconds_to_end(platform, campaign_id, roles):
    began = time.perf_counter()
    for role in roles:
        platform.add(role)
    assert platform.wait_for_end(campaign_id).state == "completed"
    return time.perf_counter() - began


def together(campaign, evaluators):
    """Runs a second, from the first sample to the campaign's end."""
    with designed(campaign) as (platform, campaign_id):
        seconds = seconds_to_end(
            platform, campaign_id, ["generator", "aggregator", *["evaluator"] * evaluators]
        )
        return platform.status(campaign_id).runs_done / seconds


def one_by_one(campaign):
    """Each service alone with the server, with all its work waiting: runs a second, bytes a run, and the design.

    The server never works alone, so its figure is the runs for each second of processor time that it used.
    """
    with designed(campaign, scenario_queue=10**6) as (platform, campaign_id):
        server, seconds, sizes = psutil.Process(platform.servers[0].popen.pid), {}, {}
        spent = sum(server.cpu_times()[:2])
        for role, output in (("generator", streams.SCENARIOS), ("evaluator", streams.DATA)):
            began, service = time.perf_counter(), platform.add(role)
            wait_for_backlogs(platform, **{role: 0})
            seconds[role], sizes[role] = time.perf_counter() - began, stream_bytes(platform, output)
            platform.remove(service)
        seconds["aggregator"] = seconds_to_end(platform, campaign_id, ["aggregator"])
        seconds["bus"] = sum(server.cpu_times()[:2]) - spent
        results, runs = platform.results(campaign_id)
    rates = {part: runs.num_rows / taken for part, taken in seconds.items()}
    return rates, sizes["generator"] / runs.num_rows, sizes["evaluator"] / runs.num_rows, results.designs[0]


def without_a_bus(campaign, design):
    """The baseline: runs a second of the Python API, which samples, evaluates and sums up in one process."""
    network = campaign.networks[0]
    hubweave.simulate(network, design, campaign.disruptions[0], 10)  # loads the compiled code
    began = time.perf_counter()
    for disruption in campaign.disruptions:
        hubweave.simulate(network, design, disruption, campaign.runs)
    return len(campaign.disruptions) * campaign.runs / (time.perf_counter() - began)


def show_saturation(rates, scenario_bytes, result_bytes):
    print(
        "Saturation, by arithmetic: the evaluators that each part keeps busy (its rate over an evaluator's)"
    )
    traffic = scenario_bytes + result_bytes  # each is written once and read once
    limits = {
        "one generator": rates["generator"],
        "one aggregator": rates["aggregator"],
        "one core of the server": rates["bus"],
        f"a 1 Gbit/s link, at {traffic:.0f} bytes a run": GIGABIT / traffic,
    }
    for part, rate in sorted(limits.items(), key=lambda limit: limit[1]):
        show(f"{part}: {rate:,.0f} / {rates['evaluator']:,.0f}", f"{rate / rates['evaluator']:.1f}")
    show(
        "written to the server's disk, for each busy evaluator",
        f"{traffic * rates['evaluator'] / 1e6:.0f} MB/s",
    )
    show("kept until the campaign is deleted, for a million runs", f"{result_bytes:.0f} MB")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=600_000, help="of each of the three disruptions")
    network, runs = network_of_size("ap35-LT", 6, 17, 12), parser.parse_args().runs
    campaign = Campaign(networks=[network], runs=runs, design=DESIGN)
    rates, scenario_bytes, result_bytes, design = one_by_one(campaign)
    baseline = without_a_bus(campaign, design)

    def show_rate(what, rate):
        show(f"{what}: {rate:,.0f} runs/s", f"{rate / baseline:.2f}×")

    print(f"{network.name} with {design.hub_count} hubs, {runs:,} runs of each disruption; over the baseline")
    show_rate("baseline, the Python API in one process", baseline)
    print(f"All services and the server together, on {usable_cores()} core(s)")
    show_rate("one evaluator", together(campaign, 1))
    show_rate("two evaluators", together(campaign, 2))
    print("The most that one part carries")
    for role in ("generator", "evaluator", "aggregator"):
        show_rate(f"one {role}, alone with the server", rates[role])
    show_rate("the server, on one core's worth of time", rates["bus"])
    show_saturation(rates, scenario_bytes, result_bytes)


if __name__ == "__main__":
    main()
