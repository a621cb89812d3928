import pytest

from tests.report.conftest import browser
from tests.workbench.gateway import Gateway

__all__ = ["browser"]


@pytest.fixture(scope="package")
def gateway(tmp_path_factory):
    """One for all the tests, each of which makes studies of its own."""
    with Gateway(tmp_path_factory.mktemp("workbench")) as running:
        yield running
    assert (running.process.returncode, "Traceback" in running.log.read_text()) == (0, False), (
        running.log.read_text()
    )


@pytest.fixture
def api(gateway):
    return gateway.api
