"""On seeded random campaigns, every sentence of the answer is true of the result files."""

import random
import re
from dataclasses import replace
from functools import cache

import pytest

from hubweave.model.campaign import Campaign
from hubweave.model.network import Network
from hubweave.output import folder as result_folder
from hubweave.output.answer.findings import findings
from hubweave.running.direct import run_campaign
from tests.report.claims import ADVICE, CLAIMS, Files

SEEDS = range(36)
WITH_STOCK = range(30, 36)
WITH_EMISSIONS, WITH_PRODUCTS = range(24, 30), range(22, 26)


def random_network(draw):
    def sometimes(chance, **fields):
        return fields if draw.random() < chance else {}

    def sizes():
        return [{"name": name, "capacity": room, "fixed_cost": draw.randint(5, room)} for name, room in SIZES]

    def lane(start, end, **fields):
        costs = {"fixed_cost": draw.randint(1, 20) * has_fixed_costs, "unit_cost": draw.uniform(0.1, 2)}
        return {"from": start["id"], "to": end["id"], "distance": draw.randint(1, 99), **costs, **fields}

    has_fixed_costs = draw.random() < 0.6
    suppliers = [
        {
            "id": f"s{n}",
            **sometimes(0.7, supply=draw.randint(40, 70)),
            **sometimes(0.4, fixed_cost=25, unit_cost=n),
        }
        for n in range(2)
    ]
    hubs = [
        {"id": f"h{n}", "fixed_cost": draw.randint(5, 60), **sometimes(0.3, sizes=sizes())}
        for n in range(draw.choice([0, 2, 3, 3, 3]))
    ]
    customers = [
        {"id": f"c{n}", "demand": draw.randint(5, 20), **sometimes(0.15, single_source=True)}
        for n in range(4)
    ]
    lanes = [lane(one, hub, **sometimes(0.3, mode="road")) for one in suppliers for hub in hubs]
    lanes += [lane(suppliers[0], hub, mode="rail", capacity=15) for hub in hubs[:1]]
    lanes += [lane(hub, one) for hub in hubs for one in customers if hub is hubs[0] or draw.random() < 0.8]
    lanes += [lane(start, end) for start in suppliers for end in customers if not hubs or draw.random() < 0.1]
    nearest = max(min(one["distance"] for one in lanes if one["to"] == end["id"]) for end in customers)
    levels = sometimes(0.3, service_levels=[{"within": nearest, "share": 0.5}])
    return Network(suppliers=suppliers, hubs=hubs, customers=customers, lanes=lanes, **levels)


SIZES = (("small", 30), ("large", 90))


def with_stock(network, draw):
    timed = {"recovery_time": draw.choice([None, 0.5, 9, 9])}
    nodes = {
        kind: [
            one.model_copy(update={"days_of_cover": draw.uniform(1, 3), **more})
            for one in getattr(network, kind)
        ]
        for kind, more in (("suppliers", timed), ("hubs", timed), ("customers", {}))
    }
    return network.model_copy(update={"span": 30, **nodes})


def with_emissions(network, draw):
    parts = {
        kind: [one.model_copy(update={"emissions": draw.uniform(0, 2)}) for one in getattr(network, kind)]
        for kind in ("suppliers", "hubs", "lanes")
    }
    return network.model_copy(update={"carbon_price": draw.choice([0, 0.2]), **parts})


def with_products(network, draw):
    def split(customer):
        return customer.model_copy(
            update={"demand": {"a": (part := draw.randint(1, 4)), "b": customer.demand - part}}
        )

    products = [{"id": "a", "value": 3}, {"id": "b"}]
    return network.model_copy(update={"products": products, "customers": list(map(split, network.customers))})


def random_campaign(seed):
    draw = random.Random(seed)
    network = random_network(draw)
    if seed in WITH_STOCK:
        network = with_stock(network, draw)
    if seed in WITH_EMISSIONS:
        network = with_emissions(network, random.Random(seed))
    if seed in WITH_PRODUCTS:
        network = with_products(network, random.Random(seed))
    sites = "hubs" if network.hubs else "suppliers"
    failing = [{}, {"count": 1}, {"probability": 0.2}, {"probability": 1e-4}]
    disruptions = [
        {"target": target, "rate": draw.choice([0.1, 2]), **draw.choice(failing)}
        for target in (sites, "lanes")
    ]
    design = {"hubs": draw.choice(["auto", "auto", "optimal", [1, 2, 3]]) if network.hubs else "auto"}
    if seed % 3 == 0:
        target = draw.choice([0.5, 0.8, 0.9, 0.97])
        design["reinforce"] = {
            "against": "lanes",
            "budget": 0.5,
            "target_resilience": target,
            "time_limit": 0.2,
        }
    return Campaign(
        networks=[network],
        seed=seed,
        runs=40,
        design=design,
        disruptions=disruptions,
        reroute=draw.choice(["free", "free", "active"]),
        reroute_delay=2 * (seed in WITH_STOCK[::2]),
        shortage_cost=draw.choice([None, 1, 20]),
    )


def with_gaps(results, seed):
    """As if the solver had run out of time: a bound may be any lower number."""
    draw = random.Random(seed)

    def loosened(design):
        if design.cost is None or design.bound is None:
            return design
        bound = design.bound - draw.uniform(0.01, 0.4) * (design.bound - design.unavoidable_cost)
        return design.model_copy(update={"status": "feasible", "bound": bound})

    return replace(results, designs=tuple(map(loosened, results.designs)))


@pytest.fixture(scope="module")
def checked(tmp_path_factory):
    """Checks a seed's answers, and gives the claims that they made."""

    @cache
    def check(seed):
        results, made = run_campaign(random_campaign(seed)), set()
        for variant in (results, with_gaps(results, seed)):
            folder = tmp_path_factory.mktemp("truth")
            with pytest.MonkeyPatch.context() as patch:
                for writer in ("write_report", "write_workbook"):
                    patch.setattr(result_folder, writer, lambda *_: None)
                result_folder.write_results(variant, folder)
            files = Files(folder)
            for paragraph in findings(result_folder.read_results(folder), "network"):
                for sentence in re.split(r"\. (?=[A-Z\d`])", paragraph.removesuffix(".")):
                    made |= check_sentence(files, sentence)
        return made

    return check


def check_sentence(files, sentence):
    matches = [(check, found) for pattern, check in CLAIMS.items() if (found := pattern.fullmatch(sentence))]
    assert matches or sentence in ADVICE, f"no claim checks the sentence: {sentence}"
    for check, found in matches:
        try:
            check(files, *found.groups())
        except AssertionError as error:
            error.add_note(sentence)
            raise
    return {check for check, _ in matches}


@pytest.mark.parametrize("seed", SEEDS)
def test_every_sentence_is_true_of_the_result_files(checked, seed):
    made = checked(seed)
    assert len(made) >= 4 or not made


def test_the_seeds_make_most_kinds_of_claim(checked):
    unused = set(CLAIMS.values()).difference(*map(checked, SEEDS))
    assert len(unused) <= len(CLAIMS) // 4, sorted(check.__name__ for check in unused)
