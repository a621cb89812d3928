"""A deployment, as its users see it."""

import json
import re
import signal

import psutil
import pytest

import hubweave
from hubweave import Campaign
from hubweave.input.generate import random_network
from hubweave_proto import streams, subjects
from hubweave_proto.subjects import ROLES
from hubweave_services import client
from hubweave_services.runtime.store import Store
from tests.builders import network_of
from tests.cases.coast import campaign_of, coast, demand_times
from tests.services.campaigns import ONE_TRIAL, numbers, small_campaign
from tests.services.faults import CURSED_SEED
from tests.services.platform import Platform, wait_for
from tests.services.platform import hubweave as command

QUEUE = 4


@pytest.fixture(scope="module")
def platform(tmp_path_factory):
    with Platform(
        tmp_path_factory.mktemp("campaigns"), batch_bytes=200_000, scenario_queue=QUEUE
    ) as platform:
        for role in ROLES:
            platform.add(role, fault="awkward" if role == "design" else None)
        yield platform.wait_until_ready()


def solves(platform, seed):
    """The tasks that design workers began for campaigns with such a seed; one worker's are in order."""
    logs = "".join(log.read_text() for log in sorted(platform.folder.glob("design-*.log")))
    return re.findall(rf"^solving (\S+) with seed {seed}$", logs, re.MULTILINE)


def test_the_services_give_the_numbers_of_the_python_api(platform):
    disruptions = [
        {"target": "lanes", "rate": 2},
        {"name": "storm *.> ü", "region": {"radius": 60}},
        {"name": "rush", "target": ["hubs", "customers"], "recovery": "exponential"},
        {"name": "strike", "events": [{"hub": "h1", "recovery_time": 3}]},
    ]
    campaign = small_campaign(runs="auto", precision=0.006, disruptions=disruptions, shortage_cost=3)
    (served, runs), direct = platform.results(platform.submit(campaign)), hubweave.run_campaign(campaign)
    assert numbers(served, runs) == numbers(direct, runs)
    assert len({row.runs for row in served.rows}) > 4
    first = hubweave.simulate(
        campaign.networks[0], served.designs[0], campaign.disruptions[0], served.rows[0].runs
    )
    assert runs["resilience"].to_pylist()[: first.runs] == first.run_resilience.tolist()
    assert runs.num_rows == sum(row.runs for row in served.rows)


def test_cases_and_todays_network_run_through_the_services(platform):
    cases = [demand_times(2, "boom *.> ü"), demand_times(9, "flood")]
    campaign = campaign_of(coast(["Birch"]), cases, max_changes=1, variants=["basic", "hyperconnected"])
    campaign_id = platform.submit(campaign)
    (served, runs), direct = platform.results(campaign_id), hubweave.run_campaign(campaign)
    assert (numbers(served, runs), served.regrets) == (numbers(direct, runs), direct.regrets)
    events = [(event.subject.split(".")[1], json.loads(event.body)) for event in platform.events(campaign_id)]
    owners = {design.id: design.case for design in served.designs}
    assert {(body["design"], body["case"]) for _, body in events if "design" in body} == set(owners.items())
    assert {body["case"]: body["regret"] for kind, body in events if kind == "ranking"} == {
        case: {row.design: row.regret for row in served.regrets if row.case == case}
        for case in campaign.case_names
    }
    assert events[-1][1]["designs_done"] == events[-1][1]["designs_total"] == len(served.designs)


def test_reinforcement_runs_through_the_services(platform):
    design = {
        "hubs": "optimal",
        "time_limit": 2,
        "reinforce": {"against": "lanes", "target_resilience": 0.55},
    }
    campaign_id = platform.submit(small_campaign(runs=500, design=design))
    results, _ = platform.results(campaign_id)
    (ranking,) = [
        json.loads(e.body) for e in platform.events(campaign_id) if e.subject.startswith("hubweave.ranking.")
    ]
    assert "reinforced" in ranking["cheapest_reaching_target"]
    status = platform.status(campaign_id)
    assert status.designs_done == status.designs_total == len(results.designs)
    assert ranking["efficient"]["lanes"] == [
        row.design for row in results.rows if row.efficient and row.disruption == "lanes"
    ]


def test_json_is_utf_8_whatever_the_consoles_code_page(platform, tmp_path):
    campaign = small_campaign(runs=5, **ONE_TRIAL).model_dump()
    campaign["networks"][0]["name"] = name = "Málaga 🌊"
    (path := tmp_path / "campaign.json").write_text(Campaign(**campaign).model_dump_json(), "utf-8")
    campaign_id = platform.hubweave("submit", path).stdout.strip()
    console = platform.environment | {"PYTHONIOENCODING": "cp1252"}
    for verb in ("watch", "status"):
        assert name in command(verb, campaign_id, "--json", environment=console, encoding="utf-8").stdout


def test_submit_status_watch_results_and_delete(platform, tmp_path):
    path = tmp_path / "campaign.json"
    path.write_text(small_campaign().model_dump_json())
    campaign_id = platform.hubweave("submit", path, "--runs", 700).stdout.removesuffix("\n")
    watched = platform.hubweave("watch", campaign_id, "--json")
    events = [json.loads(line) for line in watched.stdout.splitlines()]
    assert (watched.returncode, events[0]["state"], events[-1]["state"]) == (0, "accepted", "completed")
    assert {event["subject"].split(".")[1] for event in events} == set(subjects.PUBLIC_KINDS)
    status = json.loads(platform.hubweave("status", campaign_id, "--json").stdout)
    assert (status["state"], status["runs_done"]) == ("completed", 4 * 3 * 700)
    assert sum(event["runs"] for event in events if "batch" in event) == status["runs_done"]

    assert platform.hubweave("results", campaign_id, "--out", tmp_path / "out").returncode == 0
    rows = {
        (row["design"], row["disruption"]): row
        for row in hubweave.read_results(tmp_path / "out").summary.to_pylist()
    }
    summaries = {
        (e["design"], e["disruption"]): e for e in events if e["subject"].startswith("hubweave.summary.")
    }
    assert summaries.keys() == rows.keys()
    for key, row in rows.items():
        assert {name for name in row if name not in summaries[key] or summaries[key][name] != row[name]} == {
            "efficient",
            "efficient_with_emissions",
            "expected_total_cost",
            "expected_total_cost_low",
            "expected_total_cost_high",
        }

    assert platform.hubweave("delete", campaign_id).returncode == 0
    for stream in (streams.EVENTS, streams.FACTS, streams.DATA):
        assert not [
            name
            for name in platform.on_bus(lambda bus, s=stream: bus.subjects(s, ">"))
            if campaign_id in name
        ]
    gone = platform.hubweave("status", campaign_id)
    assert (gone.returncode, "no such campaign" in gone.stderr) == (2, True)


def test_a_network_larger_than_a_message_and_so_is_its_design(platform):
    hub, *customers = (f"{'🚢' * 190}{number}" for number in range(701))
    lanes = " ".join([f"s-{hub}", *(f"{hub}-{customer}" for customer in customers)])
    network = network_of({"s": 700}, {hub: None}, dict.fromkeys(customers, 1), lanes)
    assert len(network.model_dump_json().encode()) > 2**20
    settings = {
        "design": {"hubs": "optimal", "variants": ["basic"], "time_limit": 2},
        "disruptions": [{"target": "hubs"}],
        "runs": 5,
    }
    campaign_id = platform.submit(Campaign(networks=[network], **settings))
    results, _ = platform.results(campaign_id)
    assert (results.state, results.campaign.networks, len(results.designs[0].lanes)) == (
        "completed",
        (network,),
        701,
    )
    (solved,) = [
        json.loads(e.body) for e in platform.events(campaign_id) if e.subject.startswith("hubweave.design.")
    ]
    assert solved["truncated"]


@pytest.mark.slow
def test_a_solve_that_outlasts_the_acknowledgement_wait_is_done_once(platform):
    campaign, idle = small_campaign(CURSED_SEED + 2, runs=100), platform.add("design", fault="awkward")
    served, runs = platform.wait_until_ready().results(platform.submit(campaign))
    platform.remove(idle)
    assert numbers(served, runs) == numbers(hubweave.run_campaign(campaign), runs)
    assert len(solves(platform, CURSED_SEED + 2)) == len(served.designs)


def test_a_small_campaign_does_not_wait_behind_a_huge_one(platform):
    many_runs = platform.submit(small_campaign(runs=10**8))
    wait_for(lambda: platform.count("design", many_runs) == 4, "its designs")
    wait_for(lambda: platform.backlog("evaluator") == QUEUE, "a full scenario queue")
    networks = [random_network(2, 3, 3, seed=seed, name=f"n{seed}") for seed in range(40)]
    with platform.paused("design"):
        many_designs = platform.submit(Campaign(networks=networks, seed=71, runs=10**8, **ONE_TRIAL))
        small = platform.submit(small_campaign(72, runs=100, **ONE_TRIAL))
    assert platform.results(small)[0].state == "completed"
    assert solves(platform, "7[12]").index("small-basic-2") <= 2
    for huge in (many_runs, many_designs):
        platform.cancel(huge)
    results, _ = platform.results(many_runs)
    assert (results.state, len(results.designs)) == ("cancelled", 4)
    wait_for(lambda: not any(map(platform.backlog, ROLES)), "empty queues")


def test_sigterm_hands_a_solve_back_and_cancelling_ends_it(platform):
    design, hanging = platform.service("design"), CURSED_SEED + 1
    design.restart()  # a solver that is started anew after a cancel has no fault in it
    campaign_id = platform.submit(small_campaign(hanging, design={"hubs": [2], "time_limit": 600}))
    wait_for(lambda: len(solves(platform, hanging)) == 1, "the solve")
    (solver,) = psutil.Process(design.popen.pid).children()
    assert design.stop(signal.SIGTERM) == 0
    solver.wait(10)
    waiting = platform.on_bus(lambda bus: bus.jetstream.consumer_info(streams.JOBS, "design"))
    assert (waiting.num_pending, waiting.num_ack_pending) == (1, 0)

    design.start()
    wait_for(lambda: len(solves(platform, hanging)) == 2, "the solve to start again")
    (solver,) = psutil.Process(design.popen.pid).children()
    assert platform.hubweave("results", campaign_id, "--out", platform.folder / "early").returncode == 1
    assert platform.hubweave("cancel", campaign_id).returncode == 0
    solver.wait(30)
    assert platform.results(platform.submit(small_campaign(runs=10, **ONE_TRIAL)))[0].state == "completed"


@pytest.mark.slow
def test_a_worker_with_time_to_drain_finishes_its_solve_and_takes_no_other(tmp_path):
    with Platform(tmp_path, drain_seconds=600) as platform:
        slow, hanging = CURSED_SEED + 2, CURSED_SEED + 1
        design, campaign_id = platform.add("design", fault="awkward"), platform.submit(small_campaign(slow))
        wait_for(lambda: solves(platform, slow), "the solve")
        assert design.stop(signal.SIGTERM) == 0
        assert solves(platform, slow) == ["small-basic-2"]
        assert platform.on_bus(lambda bus: Store(bus, campaign_id).has("task.small-basic-2"))
        platform.cancel(campaign_id)

        design.start()
        platform.submit(small_campaign(hanging, **ONE_TRIAL))
        wait_for(lambda: solves(platform, hanging), "a solve that never ends")
        design.popen.terminate()
        assert design.popen.poll(2) is None
        assert design.stop(signal.SIGTERM) == 0


def test_a_campaign_is_deleted_once_it_is_past_retention(tmp_path):
    with Platform(tmp_path, retention_days=1e-7) as platform:
        ended, running = platform.submit(small_campaign()), platform.submit(small_campaign())
        platform.cancel(ended)
        platform.add("aggregator")
        wait_for(lambda: not platform.on_bus(lambda bus: client.exists(bus, ended)), "the deletion")
        assert [status.campaign for status in platform.on_bus(client.all_statuses)] == [running]
