"""What every page is built with: the templates' environment, and styles, scripts and data that go inside the file."""

import base64
import hashlib
import json
import re
from importlib.resources import files
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import jinja2

CODE_SPAN = re.compile("`([^`]+)`")
STYLES = ("page.css", "charts.css", "print.css")
HELPERS = ("dom.js", "format.js", "table.js", "plot.js")


def new_environment() -> "jinja2.Environment":
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(asset),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["code_spans"] = CODE_SPAN.split
    return environment


def asset(name: str) -> str:
    return (files("hubweave.output.report") / "assets" / name).read_text(encoding="utf-8")


def panel_scripts() -> list[str]:
    folder = files("hubweave.output.report") / "assets" / "panels"
    return sorted(f"panels/{file.name}" for file in folder.iterdir() if file.name.endswith(".js"))


def embedded(script: str, data: dict[str, Any]) -> dict[str, str]:
    """A template's variables. No name within the data can break out of its script element."""
    return {
        "style": "\n".join(map(asset, STYLES)),
        "script": script,
        "script_hash": base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        "data": json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"),
    }
