"""An order list summed by a query, against reading its file: `python -m benchmarks.reading [--orders N]`."""

import argparse
import math
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.harness import show
from hubweave.input.networks import inspect_network
from hubweave.input.options import ReadingOptions
from hubweave.input.tables.sources import read_sheets
from hubweave.input.tables.table import Findings
from hubweave.memory import no_collection

CUSTOMERS = 2_000
QUERY = "SELECT Customer AS id, sum(Quantity) AS demand FROM orders GROUP BY ALL"


def write_tables(folder, count):
    """Returns the sum of the orders."""
    random = np.random.default_rng(1)
    customers, quantities = (
        random.integers(CUSTOMERS, size=count),
        random.integers(1, 4_000, size=count) / 100,
    )
    rows = (
        f"{number},2031-{number % 12 + 1:02}-{number % 28 + 1:02},C{customer},{quantity}\n"
        for number, (customer, quantity) in enumerate(
            zip(customers.tolist(), quantities.tolist(), strict=True)
        )
    )
    (folder / "orders.csv").write_text("Order ID,Order Date,Customer,Quantity\n" + "".join(rows))
    (folder / "hubs.csv").write_text("id,fixed_cost\nH,1\n")
    lanes = (f"H,C{customer},1\n" for customer in np.unique(customers))
    (folder / "lanes.csv").write_text("from,to,unit_cost\n" + "".join(lanes))
    return float(quantities.sum())


def timed(action):
    began = time.perf_counter()
    result = action()
    return time.perf_counter() - began, result


def read_cells(path):
    with no_collection():
        return len(read_sheets(path, Findings(ReadingOptions()))[0][0].rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orders", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=3, help="The fastest counts.")
    options = parser.parse_args()
    settings = ReadingOptions(queries={"customers": QUERY})
    with tempfile.TemporaryDirectory() as scratch:
        total, reading, summing = write_tables(folder := Path(scratch), options.orders), math.inf, math.inf
        for _ in range(options.repeats):
            reading = min(reading, timed(lambda: read_cells(folder / "orders.csv"))[0])
            seconds, network = timed(lambda: inspect_network(folder, settings).network)
            summing = min(summing, seconds)
    if not math.isclose(network.total_demand, total):
        raise SystemExit(f"the query gave {network.total_demand}, and the orders add up to {total}")
    print(f"{options.orders:,} orders of {CUSTOMERS:,} customers")
    show("reading the file into cells", f"{reading:.2f} s")
    show("reading it, summing it by a query and building the network", f"{summing:.2f} s")
    show("the second over the first", f"{summing / reading:.2f}", "at most 2", summing <= 2 * reading)


if __name__ == "__main__":
    main()
