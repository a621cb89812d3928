"""The campaign that takes a greenfield study on to costs and resilience: a commented file, and the network's tables."""

from pathlib import Path
from typing import Any

import yaml

from hubweave.errors import InputError
from hubweave.input.options import ReadingOptions
from hubweave.input.tables.assembly import read_tables
from hubweave.input.writing import network_json, whole
from hubweave.model.greenfield import Greenfield
from hubweave.model.network import KINDS, Network
from hubweave.spreadsheets import write_csv

CAMPAIGN_FILE, NETWORK_FOLDER, DOCUMENT = "campaign.yaml", "network", "network.json"
NETWORK_FILES = (*(f"{kind}.csv" for kind in KINDS), DOCUMENT)
_ALWAYS = {
    "hubs": ("fixed_cost", "unit_cost"),
    "customers": ("demand",),
}  # so that there is a place to fill in
_TEXT = """\
# The customers of a greenfield study, with its sites as candidates. To design and stress-test them:
#   hubweave run campaign.yaml --out results
#
# First give the new hubs their fixed_cost, unit_cost and capacity, and `lane_rule` your own rate.
# Until then they are free and unlimited, so that more of them always look cheaper, and any one can stand in for all.
format: 2

networks:
{network}
design:
  hubs: {counts}  # or `optimal`, once hubs have a fixed cost
  hub_rule: none
  variants: [basic]

disruptions:
  - name: one-site-out
    target: hubs
    count: 1  # one hub, drawn at random...
    loss: 1  # ...is shut...
    recovery_time: 20  # ...for 20 days
    recovery: step

runs: 200
horizon: {{max_recovery_time: 30}}
"""


def write_campaign(study: Greenfield, folder: Path, network_folder: Path) -> None:
    """The network goes into tables where they hold all of it; with sizes or products, for example, it is JSON."""
    network = study.network
    settings = network.model_dump(
        mode="json", exclude_defaults=True, exclude={*KINDS, "format", "hubs_are_sources", "caveats"}
    )
    settings["decimal"] = "point"
    if network.customers[0].lat is not None:  # they have been checked already
        settings["coordinates"] = "as_given"
    if _write_tables(network, settings, network_folder):
        entry = {"path": NETWORK_FOLDER, "name": network.name} | settings
    else:
        for table in network_folder.iterdir():
            table.unlink()
        (network_folder / DOCUMENT).write_text(network_json(network), encoding="utf-8")
        entry = {"path": f"{NETWORK_FOLDER}/{DOCUMENT}", "lane_rule": settings["lane_rule"]}
    stated = yaml.safe_dump([entry], allow_unicode=True, sort_keys=False, default_flow_style=None)
    text = _TEXT.format(network=stated, counts=[one.count for one in study.placements])
    (folder / CAMPAIGN_FILE).write_text(text, encoding="utf-8")


def _write_tables(network: Network, settings: dict[str, Any], folder: Path) -> bool:
    """Whether they read back as the same nodes."""
    if network.products or any(site.sizes for site in network.sites):
        return False
    for kind in KINDS:
        if nodes := getattr(network, kind):
            stated = {field for node in nodes for field in node.model_dump(exclude_defaults=True)}
            fields = [
                field for field in type(nodes[0]).model_fields if field in {*stated, *_ALWAYS.get(kind, ())}
            ]
            rows = ([whole(getattr(node, field)) for field in fields] for node in nodes)
            write_csv(folder / f"{kind}.csv", fields, rows)
    try:
        again = read_tables(folder, network.name, ReadingOptions(**settings)).network
    except InputError:
        return False
    return all(getattr(again, kind) == getattr(network, kind) for kind in KINDS)
