"""Tables thrown together from the words that the reader knows give a network or a clear refusal, and nothing else."""

import random

from hubweave import InputError
from hubweave.input.describing import describe
from tests.input.files import LISTED, PLACED

NAMES = [
    "hubs",
    "plants",
    "customers",
    "demand",
    "lanes",
    "rates",
    "distances",
    "sizes",
    "capacity",
    "locations",
    "nodes",
    "costs",
    "rail_rates",
    "fleet",
]
HEADERS = [
    *[
        "id",
        "name",
        "type",
        "size",
        "mode",
        "status",
        "active",
        "city",
        "from",
        "to",
        "lat",
        "lon",
        "x",
        "y",
        "demand",
        "supply",
        "capacity",
        "fixed_cost",
        "cost",
    ],
    *(
        "Low Capacity",
        "Low Cost",
        "High Capacity",
        "High Cost",
        "Rate per km",
        "Rate Unit",
        "km",
        "product",
        "",
    ),
    *("DC", "Customer", "Origin Name", "single_source", "007", "12", "Low", "High"),
]
CELLS = [
    *[
        "Köln",
        "007",
        "NA",
        "12",
        "b",
        "S1",
        "H1",
        "C1",
        "1",
        "2",
        "50",
        "51.5",
        "yes",
        "no",
        "Exclude",
        "open",
        "hub",
        "customer",
        "plant",
        "EA-MI",
    ],
    "",
    "",
]
SETTINGS = [
    {},
    {},
    {"add_up": ["demand", "unit_cost", "capacity"]},
    {"tables": {"customers": ["hubs", "customers"]}},
]


def thrown_together(seed):
    rng = random.Random(seed)
    tables = dict(rng.choice([LISTED, PLACED]))
    for _ in range(rng.randint(1, 2)):
        name = rng.choice([*NAMES, *tables])
        rows = [line.split(",") for line in (tables.get(name) or rng.choice([*LISTED.values()])).splitlines()]
        rows += [list(rng.choice(rows[1:])) for _ in range(rng.randrange(2))]
        for header in rng.sample(HEADERS, rng.randrange(4)):
            column = rng.randrange(len(rows[0]) + 2)
            cells = rng.choice([CELLS, CELLS[8:12], CELLS[12:15]])
            for row, cell in zip(rows, [header, *rng.choices(cells, k=len(rows) - 1)], strict=True):
                row[column : column + 1] = [cell]
        tables[name] = "".join(",".join(row) + "\n" for row in rows)
    return tables, rng.choice(SETTINGS)


def test_they_are_read_or_refused_in_words(desk):
    outcomes = set()
    for seed in range(150):
        tables, settings = thrown_together(seed)
        try:
            outcomes.add(next(describe(desk.read(tables, **settings))))
        except InputError as error:
            outcomes.add(
                all(problem.place and problem.cause and problem.remedy for problem in error.problems)
            )
    assert outcomes == {"Network net", True}
