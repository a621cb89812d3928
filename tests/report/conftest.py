import os

import pytest

from hubweave.output.report.page import write_report
from tests.report.chromium import chromium, find_chromium


@pytest.fixture(scope="module")
def browser():
    """For one module only: while Playwright runs, no other test can start an event loop."""
    if find_chromium() is None:
        reason = "the report's tests need chromium on PATH"
        pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)
    with chromium() as running:
        yield running


@pytest.fixture
def open_report(browser, tmp_path):
    """Opens a report. The test fails if the page logs anything, throws, or asks for anything but itself."""
    path, trouble, pages = tmp_path / "report.html", [], []

    def open_page(results, width=1280, write=write_report, **options):
        write(results, path)
        page = browser.new_page(viewport={"width": width, "height": 900}, **options)
        page.set_default_timeout(60_000)
        page.on("console", lambda message: trouble.append(message.text))
        page.on("pageerror", lambda error: trouble.append(error.stack))
        page.on("request", lambda request: request.url == path.as_uri() or trouble.append(request.url))
        page.goto(path.as_uri())
        pages.append(page)
        return page

    yield open_page
    for page in pages:
        page.close()
    assert trouble == []
