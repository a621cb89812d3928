"""Ranges and queries, on the real DuckDB in its own process."""

import re

import pytest
import yaml

from hubweave import read_campaign, read_network
from hubweave.input.options import ReadingOptions
from hubweave.input.tables.queries import running
from hubweave.input.tables.sources import read_sheets
from hubweave.input.tables.table import Findings
from tests.input.files import LISTED, bare, refusal, workbook_of
from tests.shared_data import ROOT

ORDERS = (
    "Orders of 2031\n\nClient;Year;Price;Tonnes\n"
    "12;2030;3 €;9\n12;2031;1.250,5 €;1.000\n12;2031;-;250\nb;2031;1 €;300\n"
)
SUMMED = "SELECT Client AS id, sum(Tonnes) AS demand FROM orders WHERE Year = 2031 GROUP BY ALL ORDER BY id; -- done"


def asked(desk, sql):
    return desk.refusal(LISTED, queries={"customers": sql})


def test_a_result_replaces_its_table_and_what_no_query_names_is_a_caveat(desk):
    tables = LISTED | {"customers": "id,demand\nold,1\n", "orders": ORDERS + "Total;;;1.559\n"}
    network = desk.network(tables, queries={"customers": SUMMED}, decimal="comma")
    assert bare(network) == desk.network(LISTED)
    assert network.caveats == ("Figures not read: 'Price' in 'orders'.",)


def test_cells_are_decoded_as_the_reader_does_and_rows_keep_their_numbers(desk):
    cells = "code;;Price;Latitude;Share;Whole;Whole\n007;x;1.250,5 €;52°30'N;5%;1;3\n\n7;y;-;1,5;10%;2;4\n"
    sql = """SELECT concat_ws(' ', code, column2, Price, Latitude, Share, 'D' || Whole, column7, row) AS id,
             1 AS demand, 0 AS x, 0 AS y FROM cells ORDER BY row DESC"""
    network = desk.network({"hubs": "id,x,y\nH,1,1\n", "cells": cells}, queries={"customers": sql})
    assert [each.id for each in network.customers] == ["7 y 1.5 0.1 D2 4 4", "007 x 1250.5 52.5 0.05 D1 3 2"]


def test_queries_build_on_ranges_and_on_each_other(desk):
    book = workbook_of(
        LISTED | {"lanes": "from,to,cents,,note\nKöln,007,100,,9\nKöln,NA,200\n007,12,300\nNA,b,400"}
    )
    book.save(file := desk.root / "net.xlsx")
    queries = {
        "in euros": 'SELECT "from", "to", cents / 100 AS unit_cost FROM legs',
        "lanes": 'FROM "In Euros" WHERE "from" IN (SELECT id FROM hubs) OR row < 3 ORDER BY row',
    }
    network = read_network(file, ranges={"legs": "'Lanes'!$A$1:C"}, queries=queries, tables={"hubs": "hubs"})
    assert bare(network) == desk.network(LISTED)
    assert network.caveats == ("Figures not read: 'note' in 'Lanes'.",)


def test_an_error_names_its_line_and_the_columns_that_there_are(desk):
    file = desk.folder(LISTED | {"hubs": "id,capacity\n007,1500\nNA,lots\n"}).with_name("c.yaml")
    file.write_text("networks:\n  - path: net\n    queries:\n      hubs: SELECT id, capacity * 2 FROM hubs\n")
    message = refusal(read_campaign, file)
    assert "c.yaml, line 4, networks[0].queries.hubs: " in message
    assert "'hubs' has 'id' and 'capacity'. 'capacity' is text, since it holds 'lots'" in message


def test_a_problem_in_a_result_names_the_query_and_the_row(desk):
    message = asked(desk, "SELECT id, demand - 1000 AS demand FROM customers")
    assert "query 'customers', row 2, column 'demand': -700 is negative" in message


def test_a_number_in_doubt_is_refused_before_it_is_summed(desk):
    tables = LISTED | {"customers": 'id,demand\n12,"1,250"\nb,300\n'}
    assert "could be 1250 or 1.25" in desk.refusal(tables, queries={"customers": "FROM customers"})


@pytest.mark.parametrize(
    ("sql", "cause"),
    [
        ("FROM read_csv('{folder}/secret.csv')", "reads the network's tables and nothing else"),
        ("COPY customers TO '{folder}/copy.csv'", "is not a single SELECT"),
        ("FROM customers; SET memory_limit = '1TB'", "is not a single SELECT"),
        ("FROM customer", "The tables are 'customers', 'hubs', 'lanes' and 'suppliers'"),
        ("FROM customers WHERE false", "gives no rows"),
        ("FROM range(2000000)", "more than 1,100,000 rows"),
    ],
)
def test_a_query_keeps_within_its_bounds(desk, sql, cause):
    (desk.root / "secret.csv").write_text("id,demand\n12,1\nb,1\n")
    assert cause in asked(desk, sql.format(folder=desk.root.as_posix()))
    assert not (desk.root / "copy.csv").exists()


def test_an_endless_query_is_stopped(desk, monkeypatch):
    monkeypatch.setattr(running, "MAX_QUERY_SECONDS", 1)
    endless = "WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n FROM r) SELECT sum(n) FROM r"
    assert "more than 1 s, which is the limit" in asked(desk, endless)


def test_a_greedy_query_is_stopped(desk, monkeypatch):
    monkeypatch.setattr(running, "MAX_QUERY_BYTES", 3 * 10**8)
    assert "more than 0.3 GB of memory" in asked(desk, "SELECT len(list(range)) FROM range(1000000000)")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("A1:B3", "is no range"),
        ("hub!A1:B3", "Did you mean 'hubs'?"),
        ("hubs!B3:A1", "ends before"),
        ("hubs!F1:G9", "no rows"),
    ],
)
def test_a_wrong_range_is_refused(desk, text, cause):
    assert cause in desk.refusal(LISTED, ranges={"sites": text})


def test_the_recipes_of_the_manual_work(desk):
    """Each runs on a table of its own, which is made so that the last figure of every result is 5."""
    text = (ROOT / "docs/queries.md").read_text(encoding="utf-8")
    blocks = [yaml.safe_load(block) for block in re.findall(r"```yaml\n(queries:.*?)```", text, re.DOTALL)]
    queries = {f"{name} {n}": sql for n, block in enumerate(blocks) for name, sql in block["queries"].items()}
    tables = {
        "history": "Customer,Year,Tonnes\nElm,2030,1\nElm,2031,5\n",
        "orders": "Customer,Order Date,Pallets\nElm,2031-02-01,2\nElm,2031-03-01,3\nElm,2030-03-01,9\n",
        "forecast": "Market,Jan,Feb,Mar\nElm,1,,4\n",
        "shipments": "Origin,Destination,Pallets,Freight Cost\nA,B,1,8\nA,B,3,12\n",
        "miles": "Depot,Elm\nA,5\n",
        "inflow": "Node,Quantity\nMill,5\nElm,-5\n",
        "facts": "Location,Attribute,Value\nA,capacity,5\n",
        "sites": "Site,Rent,Staff,Capacity (000)\nA,$0.002K,3,0.005\n",
        "stores": "Store,Demand\nElm,5\n",
        "km": "Town,A\nelm town,5\n",
        "bands": "Up to,Rate\n3,1\n9,5\n20,7\n",
        "legs": "from,to,distance\nA,B,5\n",
    }
    findings = Findings(ReadingOptions(queries=queries))
    results = {sheet.name: sheet.rows[1:] for sheet in read_sheets(desk.folder(tables), findings)[0]}
    assert results.keys() == queries.keys()
    assert all(len(rows) == 1 and rows[0][1][-1] == 5 for rows in results.values()), results
