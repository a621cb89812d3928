"""Writes proto/asyncapi.yaml and proto/schemas/ from the public events: `python -m hubweave_proto.contract`."""

import argparse
import json
import sys
from pathlib import Path
from typing import Any

import yaml
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue, models_json_schema
from pydantic_core import core_schema

from hubweave import __version__
from hubweave_proto import streams, subjects
from hubweave_proto.events import EVENTS, Event

COMMAND = "python -m hubweave_proto.contract"
TOKEN = (
    "The name itself if it has only A-Z, a-z, 0-9, _ and -; else a token made from it. The body has the name."
)
PARAMETERS = {
    "campaign": "The campaign's ID.",
    "state": "accepted, progress, completed, failed or cancelled.",
    "design": "The design's ID.",
    "disruption": TOKEN,
    "network": f"The network's name, and for any case but the base a hyphen and the case's. {TOKEN}",
}


class _AsPublished(GenerateJsonSchema):
    """An event carries every field, defaults included, and a later version may add more."""

    def field_is_required(self, field: Any, total: bool) -> bool:
        return True

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def default_schema(self, schema: core_schema.WithDefaultSchema) -> JsonSchemaValue:
        return self.generate_inner(schema["schema"])

    def model_schema(self, schema: core_schema.ModelSchema) -> JsonSchemaValue:
        return {
            key: value for key, value in super().model_schema(schema).items() if key != "additionalProperties"
        }


class _AsDraft7(_AsPublished):
    """AsyncAPI's schemas are of Draft 7, where a list under `items` does the work of `prefixItems`."""

    def tuple_schema(self, schema: core_schema.TupleSchema) -> JsonSchemaValue:
        found = super().tuple_schema(schema)
        names = {"prefixItems": "items", "items": "additionalItems"} if "prefixItems" in found else {}
        return {names.get(key, key): value for key, value in found.items()}


def json_schema(event: type[Event]) -> dict[str, Any]:
    schema = event.model_json_schema(mode="serialization", schema_generator=_AsPublished)
    return {"$schema": _AsPublished.schema_dialect, **schema}


def asyncapi() -> dict[str, Any]:
    _, schemas = models_json_schema(
        [(event, "serialization") for event in EVENTS],
        ref_template="#/components/schemas/{model}",
        schema_generator=_AsDraft7,
    )
    description = (
        f"What Hubweave publishes on NATS. The JetStream stream {streams.EVENTS} keeps it for replay."
    )
    return {
        "asyncapi": "3.0.0",
        "info": {"title": "Hubweave events", "version": __version__, "description": description},
        "defaultContentType": "application/json",
        "servers": {
            "compose": {"host": "127.0.0.1:4222", "protocol": "nats", "security": [{"type": "userPassword"}]}
        },
        "channels": {event.kind: _channel(event) for event in EVENTS},
        "operations": {
            f"send{event.__name__}": {"action": "send", "channel": {"$ref": f"#/channels/{event.kind}"}}
            for event in EVENTS
        },
        "components": {"schemas": schemas["$defs"]},
    }


def _channel(event: type[Event]) -> dict[str, Any]:
    parts = ("campaign", *event.address)
    return {
        "address": subjects.public(event.kind, *(f"{{{part}}}" for part in parts)),
        "description": event.__doc__,
        "parameters": {part: {"description": PARAMETERS[part]} for part in parts},
        "messages": {event.__name__: {"payload": {"$ref": f"#/components/schemas/{event.__name__}"}}},
    }


def files() -> dict[str, str]:
    """Each file's text, by its path below proto/."""
    document = yaml.safe_dump(asyncapi(), sort_keys=False, allow_unicode=True, width=110)
    return {"asyncapi.yaml": f"# Written by `{COMMAND}`.\n{document}"} | {
        f"schemas/{event.kind}.json": json.dumps(json_schema(event), indent=2, ensure_ascii=False) + "\n"
        for event in EVENTS
    }


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(COMMAND, description=__doc__)
    parser.add_argument("--check", action="store_true", help="write nothing, and fail if a file is stale")
    parser.add_argument("--folder", type=Path, default=Path(__file__).parents[1], help="instead of proto/")
    options = parser.parse_args(arguments)
    wanted = {options.folder / name: text for name, text in files().items()}
    paths = {*wanted, *options.folder.glob("schemas/*.json")}
    stale = sorted(
        path for path in paths if wanted.get(path) != (path.read_text("utf-8") if path.exists() else None)
    )
    for path in stale:
        if options.check:
            print(f"error: {path}: it does not match the events. Run `{COMMAND}`.", file=sys.stderr)
        elif path in wanted:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(wanted[path], "utf-8")
        else:
            path.unlink()
    return 1 if options.check and stale else 0


if __name__ == "__main__":
    sys.exit(main())
