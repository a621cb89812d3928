"""Products and emissions in tables, settings and changes, and the messages where they cannot be delivered."""

import random
from contextlib import suppress

import numpy as np
import pytest
from scipy.optimize import linprog

from hubweave import Campaign, Change, InputError, Network, apply_changes
from hubweave.graph.building import graph_of
from hubweave.graph.feasibility import require_feasible
from hubweave.input.cases import case_network
from hubweave.input.describing import describe
from tests.input.files import Desk, refusal

NETWORK = {
    "products": [{"id": "dry", "value": 3}, {"id": "chilled", "size": 2}],
    "suppliers": [
        {"id": "Mill", "supply": {"dry": 90}, "unit_cost": {"dry": 2}},
        {"id": "Dairy", "supply": {"dry": 10, "chilled": 30}, "unit_cost": {"dry": 5, "chilled": 4}},
    ],
    "hubs": [{"id": "Alder", "capacity": 200}],
    "customers": [
        {"id": "Fenby", "demand": {"dry": 40, "chilled": 10}},
        {"id": "Garth", "demand": {"dry": 5}},
    ],
    "lanes": [
        {"from": "Mill", "to": "Alder", "unit_cost": {"dry": 1}},
        {"from": "Dairy", "to": "Alder", "unit_cost": {"dry": 1, "chilled": 3}},
        {"from": "Alder", "to": "Fenby", "unit_cost": {"dry": 2, "chilled": 6}},
        {"from": "Alder", "to": "Garth", "unit_cost": {"dry": 7}},
    ],
}
COMMON = {"products": "Product,Size,Value\ndry,1,3\nchilled,2,\n", "hubs": "id,capacity\nAlder,200\n"}
LONG = COMMON | {
    "supply": "Plant,SKU,Supply,Unit cost\nMill,dry,90,2\nDairy,Dry,10,5\nDairy,chilled,30,4\n",
    "Demand by product": "Customer,Product,Quantity\nFenby,dry,40\nGarth,dry,5\nFenby,chilled,10\n",
    "freight": "from,to,product,cost\nMill,Alder,dry,1\nDairy,Alder,dry,1\nDairy,Alder,chilled,3\n"
    "Alder,Fenby,dry,2\nAlder,Fenby,chilled,6\nAlder,Garth,dry,7\n",
}
WIDE = COMMON | {
    "suppliers": "id,Supply dry,Supply chilled,dry cost,chilled cost\nMill,90,,2,\nDairy,10,30,5,4\n",
    "customers": "id,dry,chilled,Total\nFenby,40,10,50\nGarth,5,,5\n",
    "lanes": "from,to,dry,chilled\nMill,Alder,1,-\nDairy,Alder,1,3\nAlder,Fenby,2,6\nAlder,Garth,7,\n",
}
MATRICES = LONG | {
    "freight": None,
    "rates dry": ",Alder,Fenby,Garth\nMill,1,,\nDairy,1,,\nAlder,,2,7\n",
    "rates chilled": ",Alder,Fenby\nDairy,3,\nAlder,,6\n",
}
SPLIT = LONG | {
    "supply": "Plant,Product,Supply\nMill,dry,90\nDairy,dry,10\nDairy,chilled,30\n",
    "product costs": "Site,Product,Cost\nMill,dry,2\nDairy,dry,5\nDairy,chilled,4\n",
}
TURNED = LONG | {"Demand by product": "Product,Fenby,Garth,Total\ndry,40,5,45\nchilled,10,,10\n"}


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)


def figures(network):
    graph = graph_of(network)
    costs = np.where(graph.lane_limits() > 0, graph.lane_unit_costs(), np.inf)
    return {
        "products": (graph.products.ids, graph.products.size.tolist(), graph.products.value.tolist()),
        "demand": dict(zip(graph.ids[graph.first_customer :], graph.demands.tolist(), strict=True)),
        "sites": (
            graph.option_capacity.tolist(),
            graph.option_limits().tolist(),
            graph.option_unit_costs().tolist(),
        ),
        "lanes": dict(zip(graph.lane_names(slice(None)), costs.tolist(), strict=True)),
    }


@pytest.mark.parametrize(
    "tables", [LONG, WIDE, MATRICES, SPLIT, TURNED], ids=["long", "wide", "matrices", "split", "turned"]
)
def test_each_layout_gives_the_same_network(desk, tables):
    assert figures(desk.network(tables)) == figures(Network.model_validate(NETWORK))


@pytest.mark.parametrize(
    ("header", "name"), [("id,Demand nails,Demand screws", "customers"), ("id,nails,screws", "demand")]
)
def test_columns_of_demand_name_the_products(desk, header, name):
    tables = {"hubs": "id\nH\n", "lanes": "from,to,cost\nH,C,1\n", name: f"{header}\nC,4,6\n"}
    assert desk.network(tables).customers[0].demand == {"nails": 4, "screws": 6}
    for other in (("2024", "2025"), ("low", "high"), ("Jan", "Feb")):
        periods = tables[name].replace("nails", other[0]).replace("screws", other[1])
        assert "demand" in desk.refusal(tables | {name: periods})


def test_a_column_that_only_describes_is_left_alone(desk):
    tables = {"hubs": "id\nH\n", "lanes": "from,to,cost\nH,A,1\nH,B,1\n"}
    network = desk.network(tables | {"customers": "id,product,demand\nA,nails,4\nB,screws,6\n"})
    assert (network.products, network.customers[0].demand) == ((), 4)


def test_sites_take_only_the_products_listed(desk):
    hubs = "id,capacity,products\nAlder,200,dry; chilled\nBirch,50,Dry\nCedar,50,\n"
    network = desk.network(LONG | {"hubs": hubs})
    assert [(hub.capacity, hub.products) for hub in network.hubs] == [
        (200, ("dry", "chilled")),
        (50, ("dry",)),
        (50, None),
    ]
    makes = {"supply": None, "suppliers": "id,supply\nMill,90\nDairy,80\n"}
    network = desk.network(
        LONG | makes | {"supplier products": "supplier,product\nMill,dry\nDairy,chilled\n"}
    )
    assert [(one.supply, one.products) for one in network.suppliers] == [(90, ("dry",)), (80, ("chilled",))]


def test_a_row_without_a_product_gives_what_they_share(desk):
    tables = {
        "supply": LONG["supply"] + "Dairy,,50,\n",
        "hubs": "id,product,capacity\nAlder,dry,\nAlder,all,70\n",
    }
    network = desk.network(LONG | tables)
    assert (network.suppliers[1].supply, network.suppliers[1].capacity) == ({"dry": 10, "chilled": 30}, 50)
    assert (network.hubs[0].capacity, network.hubs[0].products) == (70, ("dry",))


def test_months_are_added_up_and_products_kept(desk):
    months = LONG | {"Demand by product": LONG["Demand by product"] + "Fenby,dry,2\n"}
    assert desk.network(months, add_up=["demand"]).customers[0].demand == {"dry": 42, "chilled": 10}


def test_a_column_that_names_no_product_is_not_passed_over(desk):
    def headed(header):
        return WIDE | {"customers": WIDE["customers"].replace("chilled", header)}

    assert "Did you mean 'chilled'?" in desk.refusal(headed("chiled"))
    assert "Figures not read: 'frozen' and" in desk.network(headed("frozen")).caveats[-1]


def test_stock_and_sizes_go_by_product(desk):
    hubs = "id,size,product,capacity,fixed_cost\nAlder,S,dry,50,1\nAlder,S,chilled,9,1\nAlder,L,dry,99,2\n"
    network = desk.network(LONG | {"hubs": hubs, "stock": "site,product,stock\nAlder,chilled,4\n"}, span=365)
    assert [size.capacity for size in network.hubs[0].sizes] == [{"dry": 50, "chilled": 9}, {"dry": 99}]
    assert network.hubs[0].stock == {"chilled": 4}
    assert network.most(network.hubs[0]) == 99


@pytest.mark.parametrize(
    ("table", "old", "new", "message"),
    [
        (
            "supply",
            "Dairy,chilled",
            "Dairy,chiled",
            "supply.csv, row 4, column 'Supply': 'chiled' is no product",
        ),
        ("supply", "Dairy,chilled,30", "Dairy,chilled,-3", "row 4, column 'Supply': -3 is negative"),
        ("Demand by product", "Garth,dry", "Fenby,dry", "'dry' is given twice; the first is at row 2"),
        ("Demand by product", "Garth,dry,5", "Garth,dry,", "row 3, column 'Quantity': the demand is empty"),
        ("products", "chilled,2", "chilled,0", "products.csv, row 3, column 'Size': 0 is too small"),
    ],
)
def test_a_wrong_cell_is_named(desk, table, old, new, message):
    assert message in desk.refusal(LONG | {table: LONG[table].replace(old, new)})


def test_a_wrong_cell_under_a_product_is_named(desk):
    customers = WIDE["customers"].replace("40,10", "40,-1")
    assert "row 2, column 'chilled': -1 is negative" in desk.refusal(WIDE | {"customers": customers})


def test_what_would_flatter_the_answer_is_a_caveat(desk):
    costs = SPLIT["product costs"].replace("Dairy,chilled,4\n", "")
    assert "'chilled' at 'Dairy'" in desk.network(SPLIT | {"product costs": costs}).caveats[0]
    assert (
        "No supply is given for 'Kiln'"
        in desk.network(SPLIT | {"suppliers": "id\nMill\nDairy\nKiln\n"}).caveats[0]
    )
    assert "no effect" in desk.network(LONG, carbon_price=5).caveats[0]
    assert desk.network(LONG, columns={"customers": {"demand": "Quantity"}}).caveats == ()


def test_products_are_picked_or_added_up(desk):
    chilled = graph_of(desk.network(LONG, only_products=["chilled"]))
    assert (chilled.demand.tolist(), chilled.supply.tolist()) == ([20, 0], [0, 60])
    total = desk.network(LONG, add_up_products=True)
    assert [customer.demand for customer in total.customers] == [60, 5]
    assert total.suppliers[1].unit_cost == pytest.approx((5 * 45 + 4 * 10) / 65)
    assert total.products[0].value == pytest.approx((45 * 3 + 10 * 2) / 65)
    assert "estimates" in total.caveats[0]
    assert "Did you mean 'chilled'?" in desk.refusal(LONG, only_products=["chiled"])
    assert "chilled: demand 10, size 2, value 2" in "\n".join(describe(desk.read(LONG)))


def test_emissions_are_read_and_converted(desk):
    lanes = "from,to,cost,distance (km),CO2 per tonne-mile,Emissions\nH,C,1,100,0.1609344,2\n"
    network = desk.network(
        {"hubs": "id,kg CO2e per unit\nH,3\n", "customers": "id,demand\nC,1\n", "lanes": lanes}
    )
    graph = graph_of(network)
    assert (graph.option_emissions[1], graph.lane_emissions[1]) == pytest.approx((3, 12))


def changed(*changes, **fields):
    return apply_changes(Network.model_validate(NETWORK | fields), [Change(**change) for change in changes])


def test_changes_reach_maps():
    assert changed({"customers": "all", "multiply": {"demand": 2}}).customers[0].demand == {
        "dry": 80,
        "chilled": 20,
    }
    one = {"products": ["chilled"]}
    assert changed({"customers": "all", "multiply": {"demand": 2}} | one).customers[0].demand == {
        "dry": 40,
        "chilled": 20,
    }
    assert changed({"suppliers": ["Mill"], "set": {"supply": 7}} | one).suppliers[0].supply == {
        "dry": 90,
        "chilled": 7,
    }
    dearer = changed(
        {"lanes": "all", "multiply": {"unit_cost": 2}} | one,
        lanes=[{"from": "Mill", "to": "Fenby", "unit_cost": 1, "distance": 10}],
        lane_rule={"unit_cost_per_distance": 0.1},
    )
    assert graph_of(dearer).lane_unit_costs().tolist() == [[4, 2]]
    assert "for all products together" in refusal(changed, {"hubs": "all", "multiply": {"capacity": 2}} | one)
    assert "Did you mean 'dry'?" in refusal(
        changed, {"customers": "all", "products": ["dri"], "set": {"demand": 1}}
    )


def test_a_change_reaches_the_rules_emissions():
    lanes = [{"from": "Mill", "to": "Fenby", "emissions": 1, "distance": 10}]
    for choice in ("all", [["Mill", "Fenby"]]):
        network = changed(
            {"lanes": choice, "multiply": {"emissions": 0.5}},
            lanes=lanes,
            lane_rule={"emissions_per_distance": 0.3},
        )
        assert graph_of(network).lane_emissions.tolist() == pytest.approx([2])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            {"suppliers": ["Dairy"], "set": {"supply": {"dry": 9}}},
            "'chilled' cannot be delivered: no open site makes it",
        ),
        ({"suppliers": ["Dairy"], "set": {"supply": {"chilled": 9}}}, "need 10, and the suppliers have 9"),
        ({"hubs": "all", "set": {"capacity": {"dry": 99, "chilled": 4}}}, "the hub 'Alder' can carry 4"),
        (
            {"hubs": "all", "set": {"capacity": 64}},
            "all products together, in units of volume: the 2 customers",
        ),
    ],
)
def test_a_product_that_cannot_be_delivered_is_named(change, message):
    assert message in refusal(require_feasible, changed(change))


def test_products_that_fit_only_alone_are_named_with_what_they_share():
    network = Network(
        hubs_are_sources=True,
        hubs=[{"id": "Cold", "capacity": 15}, {"id": "Dry", "products": ["c"]}],
        customers=[{"id": "C", "demand": {"a": 10, "b": 10, "c": 10}}],
        lanes=[{"from": "Cold", "to": "C"}, {"from": "Dry", "to": "C"}],
    )
    assert (
        "'a' and 'b' each fit alone, but not together: they share the hub 'Cold' (15), and 5 of"
        in refusal(require_feasible, network)
    )


@pytest.mark.parametrize("seed", range(40))
def test_feasibility_agrees_with_a_programme_over_paths(seed):
    draw, products = np.random.default_rng(seed), ["a", "b", "c"]
    size, demand = draw.integers(1, 3, 3), draw.integers(0, 5, (2, 3))
    supply, room = draw.integers(2, 12, (2, 3)) * (draw.random((2, 3)) < 0.9), draw.integers(5, 22, 3)
    takes = draw.random((3, 3)) < 0.6

    def by_product(row):
        return dict(zip(products, row.tolist(), strict=True))

    network = Network(
        products=[{"id": one, "size": each} for one, each in by_product(size).items()],
        suppliers=[{"id": f"s{n}", "x": 0, "y": 0, "supply": by_product(supply[n])} for n in range(2)],
        hubs=[
            {
                "id": f"h{n}",
                "x": 1,
                "y": n,
                "capacity": int(room[n]),
                "products": np.array(products)[takes[n]].tolist(),
            }
            for n in range(3)
        ],
        customers=[{"id": f"c{n}", "x": 2, "y": n, "demand": by_product(demand[n])} for n in range(2)],
    )
    s, h, c, p = np.indices((2, 3, 2, 3)).reshape(4, -1)
    limits = [(s == n) & (p == k) for n in range(2) for k in range(3)] + [
        (h == n) * size[p] for n in range(3)
    ]
    needs = [(c == n) & (p == k) for n in range(2) for k in range(3)]
    bounds = [(0, None if open_ else 0) for open_ in takes[h, p]]
    found = linprog(np.zeros(len(s)), limits, [*supply.ravel(), *room], needs, demand.ravel(), bounds)
    try:
        require_feasible(network)
    except InputError:
        assert not found.success
    else:
        assert found.success


def test_a_case_sweeps_the_carbon_price_or_one_products_demand():
    network = Network.model_validate(NETWORK | {"hubs": [{"id": "Alder", "emissions": 1}]})
    sweeps = {
        "carbon": {"set": {"carbon_price": [5]}},
        "dry": {"customers": "all", "products": ["dry"], "multiply": {"demand": [2]}},
    }
    campaign = Campaign(
        networks=[network], cases=[{"name": name, "sweep": one} for name, one in sweeps.items()]
    )
    assert case_network(campaign, "network", "carbon=5").carbon_price == 5
    assert case_network(campaign, "network", "dry=2").customers[0].demand == {"dry": 80, "chilled": 10}
    assert "nothing has emissions" in refusal(changed, {"set": {"carbon_price": 5}})
    assert "-5 is negative" in refusal(apply_changes, network, [Change(set={"carbon_price": -5})])


ODD_CELLS = [
    "",
    "dry",
    "chilled",
    "all",
    "Total",
    "-",
    "0",
    "-1",
    "1,5",
    "x" * 300,
    "Alder",
    "product",
    "a;b",
    "inf",
]
ODD_SETTINGS = [
    {},
    {},
    {"add_up_products": True},
    {"only_products": ["dry"]},
    {"add_up": ["supply", "unit_cost"]},
]


@pytest.mark.parametrize("seed", range(4))
def test_any_slip_gives_a_network_or_a_clear_error(desk, seed):
    draw = random.Random(seed)
    for _ in range(60):
        tables = {
            name: text for name, text in draw.choice([LONG, WIDE, MATRICES, SPLIT, TURNED]).items() if text
        }
        if draw.random() < 0.4:
            del tables[draw.choice([*tables, *["products"] * 4])]
        for name in draw.sample(list(tables), draw.randint(1, 2)):
            rows = [line.split(",") for line in tables[name].splitlines()]
            row = draw.choice(rows)
            row[draw.randrange(len(row))] = draw.choice(ODD_CELLS)
            tables[name] = "\n".join(map(",".join, rows))
        with suppress(InputError):
            reading = desk.read(tables, **draw.choice(ODD_SETTINGS))
            assert list(describe(reading))
            assert Network.model_validate_json(reading.network.model_dump_json()) == reading.network
            require_feasible(reading.network)
