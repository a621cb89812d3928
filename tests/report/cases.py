"""Networks and results for the report's tests. All but `large_results` come from real campaigns."""

from dataclasses import replace
from functools import cache

import numpy as np
from scipy.spatial import KDTree

from hubweave.model.campaign import Campaign
from hubweave.model.design import CostParts, Design, LaneFlow
from hubweave.model.figures import Curve, Element, Outage, RankedRow, Verdict, WeakPoints
from hubweave.model.network import Network
from hubweave.model.results import Results
from hubweave.running.direct import run_campaign

HOSTILE = [
    "<script>window.hacked=1</script>",
    "=1+1",
    "</script><img src=x onerror=window.hacked=1>",
    "\"double\" & 'single' <!--",
    "W" * 200,
    "<r><t>rich</t></r>",
    "{=SUM(1,2)}",
    "http://example.invalid/\x1b[31m",
]


def two_valleys(names=None, place=lambda x, y: {"x": x, "y": y}, name="valleys"):
    """Two supply chains that the cheapest design keeps apart, and a spare hub between them.

    The cheapest design opens `west` and `east` for 100 each and runs five lanes for 10 each: 250 in all.
    Hyperconnecting it takes the two lanes between those hubs, for 15 each.
    """
    ids = ["mine", "farm", "west", "east", "spare", "ann", "bob", "cyd"]
    mine, farm, west, east, spare, ann, bob, cyd = names or ids
    lanes = [(mine, west), (farm, east), (west, ann), (west, bob), (east, cyd)]
    spares = [(mine, spare), (farm, spare), (spare, ann), (spare, bob), (spare, cyd)]
    costs = dict.fromkeys(lanes, 10) | {(west, east): 15, (east, west): 15} | dict.fromkeys(spares, 20)
    return Network(
        name=name,
        suppliers=[{"id": mine, "supply": 70, **place(0, 0)}, {"id": farm, "supply": 30, **place(8, 0)}],
        hubs=[
            {"id": west, "capacity": 100, "fixed_cost": 100, **place(1, 2)},
            {"id": east, "capacity": 60, "fixed_cost": 100, **place(7, 2)},
            {"id": spare, "fixed_cost": 170, **place(4, 3)},
        ],
        customers=[
            {"id": ann, "demand": 40, **place(0, 5)},
            {"id": bob, "demand": 30, **place(2, 5)},
            {"id": cyd, "demand": 30, **place(8, 5)},
        ],
        lanes=[{"from": start, "to": end, "fixed_cost": cost} for (start, end), cost in costs.items()],
    )


def mixed(place=lambda x, y: {"x": x, "y": y}):
    """One of each feature. By hand, the cheapest design is:

    mill (100) makes all 100 units at 1 each. 20 go straight to dee at 2, and 80 to alder: 50 by rail at 1 and 30 by
    road at 2. Alder is built large (60) and delivers at 1. That is 100 + 100 + 40 + 110 + 60 + 80 = 490.
    """
    sizes = [
        {"name": "small", "capacity": 50, "fixed_cost": 40},
        {"name": "large", "capacity": 90, "fixed_cost": 60},
    ]
    last = [("alder", "ann", 100), ("alder", "bob", 250), ("birch", "ann", 300), ("birch", "bob", 90)]
    return Network(
        name="mixed",
        suppliers=[
            {"id": "mill", "fixed_cost": 100, "unit_cost": 1, **place(0, 0)},
            {"id": "kiln", "supply": 200, "fixed_cost": 400, **place(8, 0)},
            {"id": "ruin", "supply": 50, "status": "closed", **place(4, 0)},
        ],
        hubs=[
            {"id": "alder", "sizes": sizes, **place(2, 3)},
            {"id": "birch", "fixed_cost": 90, **place(6, 3)},
        ],
        customers=[
            {"id": "ann", "demand": 50, "single_source": True, **place(1, 5)},
            {"id": "bob", "demand": 30, **place(7, 5)},
            {"id": "dee", "demand": 20, **place(0, 2)},
        ],
        lanes=[
            {"from": "mill", "to": "alder", "mode": "rail", "unit_cost": 1, "capacity": 50},
            {"from": "mill", "to": "alder", "mode": "road", "unit_cost": 2},
            *({"from": plant, "to": "birch", "unit_cost": 3} for plant in ("mill", "kiln", "ruin")),
            {"from": "mill", "to": "dee", "unit_cost": 2, "distance": 40},
            *({"from": hub, "to": to, "unit_cost": 1, "distance": miles} for hub, to, miles in last),
        ],
        lane_rule={"distance_unit": "miles"},
        service_levels=[{"within": 120, "share": 0.6}],
        caveats=["The column `toll` looks like a cost, and was not used."],
    )


def in_europe(x, y):
    return {"lon": 2.0 * x - 1, "lat": 44.0 + 1.5 * y}


def across_the_pacific(x, y):
    return {"lon": (150 + 12.0 * x + 180) % 360 - 180, "lat": -30.0 + 14 * y}


def nowhere(x, y):
    return {}


def results_of(*networks, **settings):
    return run_campaign(Campaign(networks=networks, **{"runs": 200, **settings}))


@cache
def plain():
    return results_of(two_valleys())


@cache
def full():
    """Geographic, with reinforcement, a target, shortage costs and a what-if."""
    return results_of(
        two_valleys(place=in_europe).model_copy(update={"description": "Volumes are invented."}),
        shortage_cost=4,
        design={"reinforce": {"against": "lanes", "budget": 1.5, "target_resilience": 0.88, "time_limit": 2}},
        disruptions=[
            {"target": "lanes", "count": 1, "rate": 1},
            {"target": "suppliers"},
            {"name": "west floods", "events": [{"hub": "west", "recovery_time": 3.5}]},
        ],
    )


@cache
def every_feature():
    return results_of(mixed(in_europe), runs=50)


@cache
def no_hubs():
    network = Network(
        name="plants",
        suppliers=[{"id": f"p{x}", "x": x, "y": 0, "fixed_cost": 3 + x} for x in (0, 4, 9)],
        customers=[{"id": f"c{x}", "x": x, "y": 2, "demand": 5} for x in (0, 1, 9)],
        lane_rule={"direct": {"unit_cost_per_distance": 1}},
    )
    return results_of(network, disruptions=[{"target": "suppliers"}], runs=20, design={"variants": ["basic"]})


@cache
def free_lanes():
    """No lane has a fixed cost, and each hub can carry all. Each customer's 10 units cost 1 more by the far hub."""
    sides = ("north", "south")
    network = Network(
        name="free",
        suppliers=[{"id": f"{side} mill"} for side in sides],
        hubs=[{"id": f"{side} hub", "status": "open"} for side in sides],
        customers=[{"id": side, "demand": 10} for side in sides],
        lanes=[{"from": f"{side} mill", "to": f"{side} hub"} for side in sides]
        + [
            {"from": f"{hub} hub", "to": side, "unit_cost": 1 + (hub != side)}
            for hub in sides
            for side in sides
        ],
    )
    return results_of(network, disruptions=[{"target": "hubs", "probability": 1e-4}], runs=50)


@cache
def hostile():
    network = two_valleys(HOSTILE, in_europe, name=HOSTILE[2]).model_copy(update={"description": HOSTILE[0]})
    disruptions = [{"name": name, "target": "lanes"} for name in HOSTILE[:5]]
    return replace(results_of(network, disruptions=disruptions, runs=20), notes=tuple(HOSTILE))


@cache
def three_networks():
    layered, pacific = (
        two_valleys(place=nowhere, name="layered"),
        two_valleys(None, across_the_pacific, "pacific"),
    )
    return results_of(two_valleys(), layered, pacific, runs=20, design={"hubs": "optimal"})


@cache
def hubs_as_sources():
    network = Network(
        name="depots",
        hubs_are_sources=True,
        hubs=[{"id": f"d{x}", "name": f"Depot {x}", "x": x, "y": 0, "fixed_cost": 3} for x in (0, 9)],
        customers=[{"id": f"c{x}", "x": x, "y": 2, "demand": 5} for x in (0, 1, 9)],
    )
    return results_of(network, disruptions=[{"target": "hubs"}], runs=20)


def _cancelled(**parts):
    nothing = dict.fromkeys(("rows", "curves", "weak_points", "verdicts"), ())
    return replace(plain(), **{"state": "cancelled", **nothing, **parts})


def _failed():
    facts = {"network": "valleys", "variant": "basic", "hub_count": None, "status": "no_solution"}
    unsolved = Design(id="valleys-basic-optimal", reason="the time ran out", **facts)
    return _cancelled(designs=(unsolved,), state="failed", reason="no design was found")


UNFINISHED = {
    "everything": lambda: _cancelled(designs=()),
    "solutions": _failed,
    "rows": _cancelled,
    "some rows": lambda: _cancelled(rows=plain().rows[4:], curves=plain().curves[:6]),
    "disruptions": lambda: results_of(two_valleys(), disruptions=[], design={"hubs": "optimal"}),
    "basic rows": lambda: results_of(two_valleys(), runs=20, design={"variants": ["hyperconnected"]}),
    "intervals": lambda: results_of(two_valleys(), runs=1, design={"hubs": [1, 2]}),
}


@cache
def unfinished(missing):
    """Results that lack what the key of UNFINISHED names."""
    return UNFINISHED[missing]()


def large_results(designs=300, customers=1000, sites=None, fewest=1):
    """The size of a large campaign without its solving time: nearest hubs, and made-up figures."""
    random = np.random.default_rng(1)
    places = random.uniform(
        (-120, 30), (-75, 48), (1 + (sites := sites or designs // 2) + customers, 2)
    ).tolist()
    nodes = [{"id": f"n{number}", "lon": lon, "lat": lat} for number, (lon, lat) in enumerate(places)]
    network = Network(
        name="large",
        suppliers=[{**nodes[0], "supply": customers}],
        hubs=[{**node, "capacity": customers} for node in nodes[1 : 1 + sites]],
        customers=[{**node, "demand": 1} for node in nodes[-customers:]],
        lane_rule={"unit_cost_per_distance": 1},
    )
    hubs = np.array([(hub.lon, hub.lat) for hub in network.hubs])
    campaign, parts = (
        Campaign(networks=[network]),
        {"designs": [], "rows": [], "curves": [], "weak_points": []},
    )
    for count in range(fewest, fewest + designs // 2):
        served = {hub.id: [] for hub in network.hubs[:count]}
        for customer, nearest in zip(
            network.customers, KDTree(hubs[:count]).query(places[-customers:])[1], strict=True
        ):
            served[network.hubs[nearest].id].append(customer.id)
        _add_designs(parts, campaign, served, random)
    found = {name: tuple(items) for name, items in parts.items()}
    return Results("large", campaign, "completed", verdicts=(Verdict(network="large"),), **found)


def _add_designs(parts, campaign, served, random):
    count, total = len(served), len(campaign.networks[0].customers)
    lanes = [_lane("n0", hub, len(its)) for hub, its in served.items()]
    lanes += [_lane(hub, customer, 1) for hub, its in served.items() for customer in its]
    singles = [_outage(hub, None, tuple(its), total) for hub, its in served.items()]
    singles += [_outage(hub, customer, (customer,), total) for hub, its in served.items() for customer in its]
    singles.sort(key=lambda outage: outage.service)
    for variant, parent in (("basic", None), ("hyperconnected", f"large-basic-{count}")):
        name, cost = f"large-{variant}-{count}", 1e6 + 2e4 * count + 5e3 * bool(parent)
        common = {"network": "large", "variant": variant, "parent": parent, "hub_count": count, "cost": cost}
        common |= {"status": "feasible", "bound": 0.98 * cost}
        split = CostParts(**dict.fromkeys(CostParts.model_fields, cost / len(CostParts.model_fields)))
        parts["designs"].append(
            Design(
                id=name,
                open_hubs=list(served),
                open_suppliers=["n0"],
                lanes=lanes,
                cost_parts=split,
                **common,
            )
        )
        parts["weak_points"].append(WeakPoints(design=name, singles=singles, pairs=()))
        for disruption in campaign.disruptions:
            value, key = 0.9 - 0.3 / count**0.5 + random.normal(0, 0.004), {"disruption": disruption.name}
            figures = {"resilience": value, "resilience_low": value - 0.01, "resilience_high": value + 0.01}
            figures |= {
                "risk": 0.1,
                "runs": 500,
                "worst_run": 0,
                "time_to_recover": 5,
                "recovered_share": 0.5,
                "efficient": count < 9,
            }
            parts["rows"].append(RankedRow(design=name, **key, **common, **figures))
            parts["curves"].append(
                Curve(design=name, **key, mean=[value] * 11, low=[0.5] * 11, high=[1] * 11)
            )


@cache
def _lane(origin, destination, flow):
    return LaneFlow(origin=origin, destination=destination, flow=flow)


@cache
def _outage(origin, destination, cut_off, customers):
    element = Element(kind="lane" if destination else "hub", id=origin, to=destination)
    return Outage(elements=[element], service=1 - len(cut_off) / customers, cut_off=cut_off)
