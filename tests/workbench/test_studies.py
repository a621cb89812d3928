"""Studies as folders, and edits of their campaign files."""

import asyncio
import json
import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from hubweave.errors import InputError
from hubweave_services.gateway.children import Children
from hubweave_services.gateway.editing import Edit, edited, settings_in
from tests.services.platform import wait_for
from tests.workbench.gateway import TABLES, Client

COMMENTED = """\
# Why we ask.
networks: tables  # from Finance
design:
  hubs: optimal  # for now
disruptions:
  - {name: 007, target: hubs}
"""


def test_an_edit_keeps_comments_and_what_looks_like_a_number():
    edits = [
        Edit(keys=["design", "hubs"], value=[2, 3]),
        Edit(
            keys=["networks", 0, "changes", 0],
            value={"hubs": ["007", "NO", "1e3"], "set": {"status": "closed"}},
        ),
        Edit(keys=["horizon", "periods"], remove=True),
    ]
    text = edited(COMMENTED, edits)
    assert all(comment in text for comment in ("# Why we ask.", "# from Finance", "# for now"))
    assert settings_in(text) == {
        "networks": [{"path": "tables", "changes": [edits[1].value]}],
        "design": {"hubs": [2, 3]},
        "disruptions": [{"name": "007", "target": "hubs"}],
    }


@pytest.mark.parametrize("keys", [["design", "hubs", "deeper"], ["disruptions", 5], ["design", 0]])
def test_an_edit_that_does_not_fit_is_refused(keys):
    with pytest.raises(InputError, match="does not fit"):
        edited(COMMENTED, [Edit(keys=keys, value=1)])


@pytest.mark.parametrize("sites", ["hubs.csv", "suppliers.csv"])
def test_uploaded_tables_can_be_run_as_they_are(api, sites):
    study = api.study(f"first {sites}", {"customers.csv": TABLES["customers.csv"], sites: TABLES["hubs.csv"]})
    check = api.get(f"{study}/check").json()
    assert check["problems"] == []
    assert "its length once" in check["caveats"][0]


def test_two_tabs_cannot_overwrite_each_other_and_an_edit_by_hand_shows(gateway, api):
    study = api.study("tabs")
    change = {"revision": api.get(study).json()["revision"], "edits": [{"keys": ["seed"], "value": 5}]}
    assert [api.patch(f"{study}/campaign", json=change).status_code for _ in range(2)] == [200, 409]
    file = gateway.folder / "tabs/campaign.yaml"
    file.write_text(file.read_text().replace("seed: 5", "seed: x"))
    assert api.get(study).json()["settings"]["seed"] == "x"
    assert api.get(f"{study}/check").json()["problems"][0].startswith("campaign.yaml, line")


def test_a_study_survives_a_copy_a_zip_and_the_trash(gateway, api):
    study = api.study("Köln & co")
    digest = api.get(study).json()["digest"]
    api.post(f"{study}/copies", json={"name": "copied"}).raise_for_status()
    api.put("/studies/unpacked/zip", content=api.get(f"{study}/zip").content).raise_for_status()
    assert api.post(f"{study}/copies", json={"name": "copied"}).status_code == 409
    entry = api.delete(study).json()["id"]
    assert api.get(study).status_code == 404
    api.study("Köln & co", {"other.csv": "id\n"})
    assert api.post(f"/trash/{entry}/restore").json() == {"name": "Köln & co 2"}
    for name in ("copied", "unpacked", "Köln & co 2"):
        assert api.get(f"/studies/{name}").json()["digest"] == digest
        assert json.loads((gateway.folder / name / ".study.json").read_text()) == {"format": 1}


def test_a_replaced_file_is_kept_and_a_later_format_is_left_alone(gateway, api):
    study = api.study("later")
    api.study("later", {"hubs.csv": "id\n"})
    assert (gateway.folder / "later/.replaced/hubs.csv").read_text() == TABLES["hubs.csv"]
    (gateway.folder / "later/.study.json").write_text('{"format": 2}')
    for refused in (api.get(study), api.put(f"{study}/files/hubs.csv", content="x")):
        assert (refused.status_code, "Upgrade Hubweave" in refused.text) == (422, True)


@pytest.mark.slow
def test_a_check_that_hangs_stalls_no_other_request(gateway, api):
    query = "SELECT * FROM hubs WHERE (SELECT count(*) FROM range(10000000000000) WHERE range % 7 = 3) > 0"
    slow = api.study(
        "slow", TABLES | {"campaign.yaml": f"networks: [{{path: ., queries: {{hubs: '{query}'}}}}]"}
    )

    def querying():
        for child in psutil.Process(gateway.process.pid).children(recursive=True):
            try:
                if "worker.py" in " ".join(child.cmdline()):
                    return child
            except psutil.Error:
                continue
        return None

    with ThreadPoolExecutor() as threads, Client(gateway.origin, gateway.token) as other:
        hanging = threads.submit(other.get, f"{slow}/check")
        worker = wait_for(querying, "the query")
        worker.suspend()
        try:
            assert api.get(api.study("quick") + "/check").json()["problems"] == []
            assert not hanging.done()
        finally:
            worker.send_signal(signal.SIGKILL)
        assert "queries.hubs" in hanging.result().json()["problems"][0]


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux limits a child's memory")
def test_reading_is_refused_past_its_limits_of_time_and_memory(tmp_path, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    (tmp_path / "campaign.yaml").write_text("networks: [network.json]")
    (tmp_path / "network.json").write_text('{"hubs": [' + "[[]]," * 8_000_000 + "0]}")

    async def read(children):
        try:
            await children.call("reading.inspect", tmp_path)
        finally:
            children.close()

    with pytest.raises(InputError, match=r"more than 0\.001 s"):
        asyncio.run(read(Children("reading", 1, seconds=0.001, memory=10**9)))
    with pytest.raises(InputError, match=r"more memory than 0\.6 GB"):
        asyncio.run(read(Children("reading", 1, memory=6 * 10**8)))
