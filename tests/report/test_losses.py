"""On random studies, the decision's losses are just those that the result files show."""

import csv
import json
import random

import hubweave
from hubweave.output import folder as result_folder
from hubweave.running.direct import run_campaign
from tests.report.test_truth import random_network, with_emissions, with_products

SEEDS = range(100, 124)
GROWTH = {"name": "growth", "changes": [{"customers": "all", "multiply": {"demand": 1.6}}]}


def random_study(seed):
    draw = random.Random(seed)
    network = random_network(draw)
    network = with_emissions(network, draw) if seed % 2 else network
    network = with_products(network, draw) if seed % 3 == 0 else network
    today = {
        kind: [one.model_copy(update={"current": draw.random() < 0.8}) for one in getattr(network, kind)]
        for kind in ("suppliers", "hubs")
    }
    today["suppliers"][0] = today["suppliers"][0].model_copy(update={"current": True})
    fire = {"name": "fire", "events": [{"hub": "h0"} if network.hubs else {"supplier": "s0"}]}
    fire["events"][0]["recovery_time"] = 4
    return hubweave.Campaign(
        networks=[network.model_copy(update=today)],
        runs=60,
        design={"hubs": "optimal", "variants": ["basic"], "max_changes": [1] * (seed % 4 == 0)},
        disruptions=[{"target": "suppliers", "count": 1}, {"target": "lanes"}, fire],
        cases=[GROWTH],
    )


def losses_in(folder, before, after):
    """From the CSV files alone, as (measure, disruption, case, product)."""

    def table(name, design):
        path = folder / name
        rows = csv.DictReader(path.read_text(encoding="utf-8").splitlines()) if path.exists() else ()
        return [row for row in rows if row["design"] == design]

    def rises(was, now, margin=1e-7):
        return "" not in (was, now) and float(now) > float(was) + margin

    margins = {}
    for was, now in zip(table("summary.csv", before), table("summary.csv", after), strict=True):
        if not was["cost"]:
            break
        for measure in ("cost", "emissions", "mean_distance", "longest_distance"):
            if rises(was[measure], now[measure]):
                yield measure, None, None, None
        cash = [float(row["cost"]) - float(row["carbon_cost"]) for row in (was, now)]
        if float(now["carbon_cost"]) and rises(*cash):
            yield "cash_cost", None, None, None
        gain, high = float(now["gain_on_current"]), now["gain_on_current_high"]
        margins[now["disruption"]] = max(float(high or gain) - gain, 1e-7)
        if float(high or gain) < -1e-7:
            yield "resilience", now["disruption"], None, None
    for was, now in zip(table("products.csv", before), table("products.csv", after), strict=False):
        if any(
            rises(now[end], was[end], margins[now["disruption"]])
            for end in ("resilience_low", "resilience_high")
        ):
            yield "resilience", now["disruption"], None, now["product"]
    for was, now in zip(table("criticality.csv", before)[:1], table("criticality.csv", after), strict=False):
        if rises(now["service"], was["service"]):
            yield "worst_outage", None, None, None
    for was, now in zip(table("regret.csv", before), table("regret.csv", after), strict=True):
        if now["case"] != "base" and rises(was["cost"], now["cost"]):
            yield "cost", None, now["case"], None
        if now["case"] != "base" and was["cost"] and not now["cost"]:
            yield "unserved", None, now["case"], None


def test_worse_is_complete(tmp_path, monkeypatch):
    for writer in ("write_report", "write_workbook"):
        monkeypatch.setattr(result_folder, writer, lambda *_: None)
    seen = set()
    for seed in SEEDS:
        results, folder = run_campaign(random_study(seed)), tmp_path / str(seed)
        hubweave.write_results(results, folder)
        (decision,) = json.loads((folder / "decisions.json").read_bytes())["decisions"]
        if decision["design"] in (None, decision["baseline"]):
            assert not decision["worse"]
            continue
        expected = set(losses_in(folder, decision["baseline"], decision["design"]))
        served_today = {
            row.case for row in results.regrets if row.design == decision["baseline"] and row.cost
        }
        listed = {
            (
                "unserved" if one["measure"].endswith("_met") else one["measure"],
                *map(one.get, ("disruption", "case", "product")),
            )
            for one in decision["worse"]
            if one["measure"] != "service_level"
            and (one["measure"] != "demand_met" or one["case"] in served_today)
        }
        assert listed == expected, seed
        seen |= {(measure, bool(product)) for measure, _, _, product in expected}
        changes = [action for action in decision["actions"] if action["kind"] in ("open", "close", "resize")]
        assert seed % 4 or len(changes) <= 1 or "within 1 change" in decision["caveats"][0]
    assert len(seen) >= 7, seen
