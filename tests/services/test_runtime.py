"""Parts of the runtime that need no server."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hubweave import InputError
from hubweave.cores import usable_cores
from hubweave.naming import token
from hubweave.simulation.sampling.scenarios import Scenarios
from hubweave_proto.arrays import pack_scenarios, unpack_scenarios
from hubweave_proto.jobs import EvaluateBatch
from hubweave_services.runtime.ledger import Batches
from hubweave_services.runtime.settings import BusSettings, load_settings

JOB = EvaluateBatch(campaign="c", task="t", design="d", disruption="two\nlines")
SOUND = Scenarios(0, np.array([0, 1, 2]), np.array([0, 4], np.int32), np.ones(2), np.ones(2))


@given(st.text(min_size=1), st.text(min_size=1))
def test_any_name_makes_a_safe_token_of_its_own(name, other):
    assert token(name).replace("-", "a").replace("_", "a").isalnum()
    assert token(name).isascii()
    assert (token(name) == token(other)) == (name == other)


def test_scenarios_survive_the_bus():
    for sent, received in zip(SOUND, unpack_scenarios(JOB, pack_scenarios(JOB, SOUND), 5), strict=True):
        np.testing.assert_array_equal(sent, received)


@pytest.mark.parametrize(
    "damage",
    [
        {"element": np.array([0, 5], np.int32)},
        {"element": np.array([-1, 0], np.int32)},
        {"element": np.array([0.0, 1.0])},
        {"offsets": np.array([0, 3, 2])},
        {"offsets": np.array([0, 1])},
        {"loss": np.array([1, np.nan])},
        {"recovery_time": np.ones(1)},
    ],
)
def test_scenarios_that_would_mislead_the_kernel_are_refused(damage):
    with pytest.raises(ValueError, match=r"do not fit|wrong type"):
        unpack_scenarios(JOB, pack_scenarios(JOB, SOUND._replace(**damage)), 5)


@given(st.permutations([(0, 5), (5, 3), (8, 4), (12, 1)] * 2))
def test_batches_count_once_in_any_order(arrivals):
    batches = Batches()
    for first_run, runs in arrivals:
        batches.add(first_run, runs)
    assert (batches.starts, batches.end, batches.runs) == ([0, 5, 8, 12], 13, 13)


@pytest.mark.parametrize(
    ("files", "limit"),
    [
        ({"cpu.max": "150000 100000"}, 1),
        ({"cpu.max": "20000 100000"}, 1),
        ({"cpu.max": "max 100000"}, 64),
        ({"cpu/cpu.cfs_quota_us": "300000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 3),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, 64),
    ],
)
def test_workers_respect_the_containers_cpu_limit(tmp_path, monkeypatch, files, limit):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(64), raising=False)
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert usable_cores(tmp_path) == limit


@pytest.mark.parametrize(
    ("url", "shown"),
    [
        ("nats://me:se,cr@et@127.0.0.1:1,nats://secret@127.0.0.1:2", "nats://127.0.0.1:1,nats://127.0.0.1:2"),
        ("secret@127.0.0.1:1", "nats://127.0.0.1:1"),
        ("127.0.0.1:1, 127.0.0.1:2", "nats://127.0.0.1:1,nats://127.0.0.1:2"),
    ],
)
def test_an_address_is_shown_without_its_secrets(url, shown):
    assert BusSettings(nats_url=url).address == shown


@pytest.mark.parametrize("value", ["soon", "inf", "nan"])
def test_a_bad_setting_is_named(monkeypatch, value):
    monkeypatch.setenv("HUBWEAVE_ACK_WAIT", value)
    with pytest.raises(InputError, match="HUBWEAVE_ACK_WAIT"):
        load_settings()
