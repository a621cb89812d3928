"""The contract of the public events, and the example that follows them."""

import json
import re
import sys

import jsonschema
import pytest
import yaml

from hubweave import read_results
from hubweave_proto import contract, streams, subjects
from hubweave_proto.events import EVENTS
from hubweave_services import client
from tests.deploy.tools import ROOT


def test_the_contract_is_up_to_date():
    assert contract.main(["--check"]) == 0


@pytest.mark.parametrize("name", ["asyncapi.yaml", "schemas/kpi.json", "schemas/retired.json"])
def test_a_stale_file_is_named_and_mended(tmp_path, capsys, name):
    folder = ["--folder", str(tmp_path)]
    contract.main(folder)
    (tmp_path / name).write_text("{}")
    assert contract.main([*folder, "--check"]) == 1
    assert name in capsys.readouterr().err
    contract.main(folder)
    assert contract.main([*folder, "--check"]) == 0


def test_the_asyncapi_schemas_use_only_what_draft_7_knows():
    def keywords(schema):
        yield from schema
        inner = [*schema.get("properties", {}).values(), *schema.get("anyOf", ())]
        for value in map(schema.get, ("items", "additionalProperties")):
            inner += value if isinstance(value, list) else [value] * isinstance(value, dict)
        for one in inner:
            yield from keywords(one)

    used = {
        word for schema in contract.asyncapi()["components"]["schemas"].values() for word in keywords(schema)
    }
    assert {"items", "anyOf"} <= used <= set(jsonschema.Draft7Validator.META_SCHEMA["properties"])


def test_an_event_may_have_fields_that_a_later_release_adds():
    assert {event.model_config["extra"] for event in EVENTS} == {"ignore"}


def test_real_events_keep_the_contract(compose):
    async def read(bus):
        return [event async for event in client.events(bus, compose.campaign)]

    document, kinds = yaml.safe_load((ROOT / "proto/asyncapi.yaml").read_text()), set()
    for event in compose.on_bus(read):
        kinds.add(kind := event.subject.split(".")[1])
        body, channel = json.loads(event.body), document["channels"][kind]
        assert channel["address"].format(**body) == event.subject
        schema = json.loads((ROOT / f"proto/schemas/{kind}.json").read_text())
        assert set(schema["required"]) == set(body)
        jsonschema.Draft202012Validator(schema).validate(body)
        (message,) = channel["messages"].values()
        jsonschema.Draft7Validator(message["payload"] | {"components": document["components"]}).validate(body)
    assert kinds == set(subjects.PUBLIC_KINDS)


def test_the_example_follows_a_campaign_and_replays_it_alike(shipped, tmp_path):
    assert shipped.deployment.finish(shipped.subscriber(shipped.campaign, "replayer")) == shipped.followed
    shipped.hubweave("results", shipped.campaign, "--out", tmp_path)
    rows = read_results(tmp_path).rows
    lines = shipped.followed.splitlines()
    assert {line for line in lines if line.startswith("summary")} == {
        f"summary {row.design} {row.disruption}: resilience {row.resilience:.4f} over {row.runs} runs"
        for row in rows
    }
    assert any(line.startswith("kpi") for line in lines)
    assert lines[-1] == f"campaign completed: {sum(row.runs for row in rows)} runs done"


def test_the_example_says_in_one_line_that_its_password_is_wrong(compose):
    refused = compose.subscriber(compose.campaign, "stranger", password="wrong")
    assert refused.popen.wait(60) == 1
    (line,) = refused.log.read_text().splitlines()
    assert "NATS_PASSWORD" in line


def test_the_example_needs_only_the_nats_client():
    imported = re.findall(
        r"^\s*(?:from|import) (\w+)", (ROOT / "examples/subscriber.py").read_text(), re.MULTILINE
    )
    assert set(imported) - sys.stdlib_module_names == {"nats"}


def test_the_charts_retention_reaches_the_streams(chart):
    async def limits(bus):
        return [(await bus.jetstream.stream_info(name)).config for name in (streams.EVENTS, streams.DATA)]

    events, data = chart.on_bus(limits)
    assert (events.max_age, events.max_bytes, data.max_bytes) == (12 * 3600, 32 * 2**20, 128 * 2**20)
    assert events.num_replicas == data.num_replicas == 3
