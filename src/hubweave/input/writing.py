"""A network in its JSON form, one node or lane a line."""

import json
from typing import Any

from hubweave.model.network import Network
from hubweave.text import printable

_ALWAYS_SHOWN = {"max_distance", "fixed_cost_per_distance", "unit_cost_per_distance"}


def network_json(network: Network) -> str:
    data: dict[str, Any] = {"format": network.format, "name": network.name} | network.model_dump(
        exclude_defaults=True, exclude={"caveats"}
    )
    if rule := network.lane_rule:
        shown = rule.model_dump(include=_ALWAYS_SHOWN, exclude_none=True)
        data["lane_rule"] = shown | rule.model_dump(exclude_defaults=True)
    for kind in ("suppliers", "hubs", "lanes") if network.has_emissions else ():
        for element, fields in zip(getattr(network, kind) or (), data.get(kind, ()), strict=True):
            if "emissions" in element.model_fields_set:  # a 0 that is stated is not one that is missing
                fields.setdefault("emissions", 0)
    entries = []
    for key, value in data.items():
        if isinstance(value, tuple):
            entries.append(f' "{key}": [\n' + ",\n".join(f"  {_line(item)}" for item in value) + "\n ]")
        else:
            entries.append(f' "{key}": {_line(value)}')
    return "{\n" + ",\n".join(entries) + "\n}\n"


def whole(value: Any) -> Any:
    """With 5 for 5.0."""
    if isinstance(value, dict):
        return {key: whole(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return list(map(whole, value))
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _line(value: Any) -> str:
    value = whole(value)
    text = json.dumps(value, ensure_ascii=False)
    return text if printable(text) == text else json.dumps(value)
