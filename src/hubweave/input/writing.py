"""A network in its JSON form, one node or lane a line."""

import json
from typing import Any

from hubweave.model.network import Network
from hubweave.text import printable


def network_json(network: Network) -> str:
    data = {"format": network.format, "name": network.name} | network.model_dump(
        exclude_defaults=True, exclude={"caveats"}
    )
    if network.lane_rule:
        data["lane_rule"] = network.lane_rule.model_dump(exclude_none=True)
    entries = []
    for key, value in data.items():
        if isinstance(value, tuple):
            entries.append(f' "{key}": [\n' + ",\n".join(f"  {_line(item)}" for item in value) + "\n ]")
        else:
            entries.append(f' "{key}": {_line(value)}')
    return "{\n" + ",\n".join(entries) + "\n}\n"


def _line(value: Any) -> str:
    if isinstance(value, dict):
        value = {key: int(v) if isinstance(v, float) and v.is_integer() else v for key, v in value.items()}
    text = json.dumps(value, ensure_ascii=False)
    return text if printable(text) == text else json.dumps(value)
