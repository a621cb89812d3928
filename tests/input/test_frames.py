"""Data frames, Parquet files, and the template workbook."""

import csv
import io
import math

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from hubweave import read_campaign, read_network
from hubweave.example import write_example
from hubweave.input.campaigns.flags import Flags
from tests.input.files import LISTED, bare, refusal

RECORDS = {
    name: [
        {key: cell if key in ("id", "from", "to") else int(cell) for key, cell in row.items()}
        for row in csv.DictReader(io.StringIO(text))
    ]
    for name, text in LISTED.items()
}


@pytest.mark.parametrize("library", ["lists", "pyarrow", "pandas", "polars"])
def test_tables_of_any_library_give_the_network(desk, library):
    make = {"lists": list, "pyarrow": pa.Table.from_pylist}.get(library) or pytest.importorskip(
        library
    ).DataFrame
    frames = {name: make(rows) for name, rows in RECORDS.items()}
    assert read_network(frames, name="net") == desk.network(LISTED)


def test_the_row_labels_of_pandas_are_a_column_and_its_gaps_are_empty(desk):
    pandas = pytest.importorskip("pandas")
    hubs = pandas.DataFrame({"capacity": [math.nan, 900]}, index=["007", "NA"])
    network = read_network(RECORDS | {"hubs": hubs}, name="net")
    assert {hub.id: hub.capacity for hub in network.hubs} == {"007": None, "NA": 900}
    hubs.to_parquet((folder := desk.folder(LISTED | {"hubs": None})) / "hubs.parquet")
    assert read_network(folder) == network


def test_frames_take_queries_and_name_the_row_of_a_problem():
    queries = {"customers": "SELECT id, demand / 10 AS demand FROM customers"}
    assert read_network(RECORDS, queries=queries).total_demand == 155
    wrong = RECORDS | {"hubs": [{"id": "007"}, {"id": "NA", "capacity": "lots"}]}
    assert "table 'hubs', row 2, column 'capacity': 'lots' is not a number" in refusal(read_network, wrong)
    assert "is no table" in refusal(read_network, {"hubs": 3})


def test_a_folder_may_hold_parquet(desk):
    folder = desk.folder({})
    for name, rows in RECORDS.items():
        pq.write_table(pa.Table.from_pylist(rows), folder / f"{name}.parquet")
    assert read_network(folder) == desk.network(LISTED)
    (folder / "hubs.parquet").write_bytes(b"PAR1 and no more")
    assert "hubs.parquet: cannot be opened as Parquet" in refusal(read_network, folder)


def test_parquet_does_not_spoil_a_folder_that_was_read_without_it(desk):
    network = desk.network(LISTED | {"hubs.parquet": "a copy", "log.parquet": "damaged"})
    assert bare(network) == desk.network(LISTED)
    assert network.caveats == ("Tables left out: 'log'.",)


@pytest.mark.parametrize("large", [False, True])
def test_the_template_is_the_example_with_notes_and_lists(tmp_path, large):
    plain, _ = read_campaign(write_example(tmp_path / "plain", large=large))
    for _ in range(2):  # writing it again finds nothing in the way
        file = write_example(tmp_path / "book", large=large, xlsx=True)
    assert read_campaign(file, Flags(strict=True))[0] == plain
    book = openpyxl.load_workbook(next(file.parent.glob("*.xlsx")))
    assert all(cell.comment.text for sheet in book for cell in sheet[1])
    assert '"consider,open,closed"' in [
        rule.formula1 for rule in book["Hubs"].data_validations.dataValidation
    ]
