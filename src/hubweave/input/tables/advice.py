"""Settings and queries as a message offers them: between backticks, and fit to be pasted beside `path`."""

import math
from typing import Any

import yaml


class _OneLine(yaml.SafeDumper):
    """Writes a text of several lines with escapes, and a value that recurs without an alias."""

    def represent_scalar(self, tag: str, value: Any, style: str | None = None) -> yaml.ScalarNode:
        return super().represent_scalar(tag, value, style if str(value).isprintable() else '"')

    def ignore_aliases(self, data: Any) -> bool:
        return True


def offer(**settings: Any) -> str:
    """As in `columns: {hubs: {capacity: Pallet Places}}`. A word in capitals is for the user to fill in."""
    return " and ".join(f"`{key}: {flow_yaml(value)}`" for key, value in settings.items())


def flow_yaml(value: Any) -> str:
    """A value on one line of YAML."""
    text = yaml.dump(
        [value], Dumper=_OneLine, default_flow_style=True, width=math.inf, allow_unicode=True, sort_keys=False
    )
    return text.strip()[1:-1]


def sql_name(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def sql_text(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
