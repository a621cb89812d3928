"""Results as CSV files."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from hubweave.model.cases import REGRET_COLUMNS
from hubweave.model.design import Design
from hubweave.model.figures import SUMMARY_COLUMNS
from hubweave.model.results import Results
from hubweave.output.answer.view import NetworkView, views
from hubweave.output.formats import RESULT_FORMAT
from hubweave.output.tables import Row, of_campaign, of_design
from hubweave.spreadsheets import write_csv

Table = Callable[[Results], Iterable[Row]]


def _of_every_design(rows_of: Callable[[NetworkView, Design], Iterable[Row]]) -> Table:
    def table(results: Results) -> Iterator[Row]:
        view_of = {
            name: case for view in views(results) for case in view.cases.values() for name in case.designs
        }
        for design in results.designs:
            owner = {"network": design.network, "design": design.id, "case": design.case}
            yield from ({**row, **owner} for row in rows_of(view_of[design.id], design))

    return table


CSV_FILES: dict[str, tuple[Table, str]] = {
    "summary.csv": (of_campaign.summary, " ".join(SUMMARY_COLUMNS)),
    "criticality.csv": (
        _of_every_design(of_design.single_outages),
        "network design rank kind element from to service cut_off_count cut_off mode extra_cost case "
        + of_design.SURVIVAL_COLUMNS,
    ),
    "worst_pairs.csv": (
        _of_every_design(of_design.paired_outages),
        "network design rank first_kind first second_kind second service cut_off_count cut_off case",
    ),
    "regret.csv": (of_campaign.regret, " ".join(REGRET_COLUMNS)),
    "products.csv": (
        _of_every_design(of_design.products),
        f"network design case {of_design.PRODUCT_COLUMNS}",
    ),
    "product_criticality.csv": (
        _of_every_design(of_design.product_outages),
        f"network design case {of_design.PRODUCT_OUTAGE_COLUMNS}",
    ),
}
WITH_CASES, WITH_PRODUCTS = ("regret.csv",), ("products.csv", "product_criticality.csv")


def write_csv_files(results: Results, folder: Path) -> None:
    has_products = any(len(network.products) > 1 for network in results.campaign.networks)
    left_out = WITH_CASES * (not results.campaign.cases) + WITH_PRODUCTS * (not has_products)
    for name in CSV_FILES.keys() - left_out:
        table, header = CSV_FILES[name]
        columns = header.split()
        rows = ([*(row[one] for one in columns), RESULT_FORMAT] for row in table(results))
        write_csv(folder / name, [*columns, "format"], rows)
