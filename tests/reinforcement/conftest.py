import time
from types import SimpleNamespace

import pytest


@pytest.fixture(scope="module", autouse=True)
def limits_in_processor_time():
    """So that a busy machine gives the search as many turns as an idle one."""
    with pytest.MonkeyPatch.context() as patch:
        for module in ("judge", "picking", "reinforcing", "steps", "walk"):
            patch.setattr(
                f"hubweave.reinforcement.{module}.time", SimpleNamespace(monotonic=time.process_time)
            )
        yield


@pytest.fixture
def impatient(monkeypatch):
    """The search ends by itself, and soon."""
    for name in ("PATIENCE", "PATIENCE_WITH_STOCK"):
        monkeypatch.setattr(f"hubweave.reinforcement.search.{name}", 24)
    monkeypatch.setattr("hubweave.reinforcement.reinforcing.SEARCH_RUNS", (100, 400))
