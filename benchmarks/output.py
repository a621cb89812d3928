"""How the result files and the page grow with the job: `python -m benchmarks.output`.

Each customer is served by its nearest open hub, and the stress tests' figures are made up, so nothing is solved.
The baseline is the smallest job: a ratio near 1 means that the cost for each customer does not grow.
"""

import multiprocessing
import resource
import tempfile
import time
from pathlib import Path

from benchmarks.harness import show
from hubweave.output.folder import REPORT_FILE, read_results, write_results
from tests.report.cases import large_results
from tests.report.chromium import chromium, find_chromium

JOBS = ((10_000, 500, 20), (33_000, 1_650, 66), (100_000, 5_000, 200))  # customers, sites, open hubs
DESIGNS = 4


def write_and_read(customers, sites, open_hubs, folder):
    """Processor seconds for each, and the process's peak in megabytes after writing."""
    results = large_results(DESIGNS, customers, sites, open_hubs)
    began = time.process_time()
    write_results(results, folder)
    written, peak = time.process_time(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
    del results
    read_results(folder)
    return written - began, time.process_time() - written, peak


def page_seconds(report):
    """To open it, and to show another design."""
    with chromium() as browser:
        page, began = browser.new_page(), time.perf_counter()
        page.goto(report.as_uri())
        opened = time.perf_counter()
        page.select_option("#choose-design", index=DESIGNS - 1)
        page.evaluate("new Promise(requestAnimationFrame)")
        return opened - began, time.perf_counter() - opened


def main():
    baseline = None
    for customers, sites, open_hubs in JOBS:
        print(f"{customers:,} customers, {sites:,} sites, {DESIGNS} designs with about {open_hubs} hubs")
        with tempfile.TemporaryDirectory() as folder, multiprocessing.get_context("spawn").Pool(1) as pool:
            figures = pool.apply(write_and_read, (customers, sites, open_hubs, folder))
            baseline = baseline or [figure / customers for figure in figures]
            names = ("writing all files, s", "reading them, s", "peak memory with the results, MB")
            for name, figure, each in zip(names, figures, baseline, strict=True):
                show(
                    f"{name} (for each customer, × the baseline)",
                    f"{figure:,.1f} ({figure / customers / each:.2f})",
                )
            report = Path(folder) / REPORT_FILE
            show("report.html, MB", f"{report.stat().st_size / 1e6:.2f}")
            if find_chromium():
                show(
                    "opening it, and showing another design, s",
                    "{:.1f}, {:.1f}".format(*page_seconds(report)),
                )


if __name__ == "__main__":
    main()
