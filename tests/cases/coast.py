"""A network along one road, whose costs can be worked out by hand: carrying costs 1 for each unit and km.

    km   0      10     50     90
         Mill   Alder  Birch  Cedar
                West   Mid    East    (customers, 10 units each, at the hubs' places)

Goods only run east, so every unit travels its customer's distance unless it has to turn back.
"""

from hubweave import Campaign, Network

QUICK = {"runs": 200, "disruptions": [{"target": "hubs", "probability": 0.3, "loss": 1}]}
HUBS = {
    "Alder": {
        "x": 10,
        "sizes": [
            {"name": "small", "capacity": 10, "fixed_cost": 50},
            {"name": "large", "capacity": 35, "fixed_cost": 100},
        ],
    },
    "Birch": {"x": 50, "capacity": 40, "fixed_cost": 300},
    "Cedar": {"x": 90, "capacity": 40, "fixed_cost": 200},
}
HAULAGE = 1_500  # with no unit turning back


def coast(today=(), demand=10, **hubs):
    """`today` names hubs, or sizes of Alder. Keywords change a hub's fields."""
    own = {
        name: {"id": name, "y": 0, "current": name in today} | fields | hubs.get(name, {})
        for name, fields in HUBS.items()
    }
    own["Alder"]["sizes"] = [size | {"current": size["name"] in today} for size in own["Alder"]["sizes"]]
    places = {"West": 10, "Mid": 50, "East": 90}
    return Network(
        name="coast",
        suppliers=[{"id": "Mill", "x": 0, "y": 0}],
        hubs=list(own.values()),
        customers=[{"id": name, "x": x, "y": 0, "demand": demand} for name, x in places.items()],
        lane_rule={"unit_cost_per_distance": 1, "transfer": False},
    )


def campaign_of(network, cases=(), **design):
    return Campaign(
        networks=[network], cases=cases, design={"hubs": "optimal", "variants": ["basic"]} | design, **QUICK
    )


def demand_times(factor, name=None):
    return {"name": name or f"x{factor}", "changes": [{"customers": "all", "multiply": {"demand": factor}}]}


def by_id(results):
    return {design.id: design for design in results.designs}
