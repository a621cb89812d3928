import pytest


@pytest.fixture
def impatient(monkeypatch):
    """The search ends by itself, and soon."""
    for name in ("PATIENCE", "PATIENCE_WITH_STOCK"):
        monkeypatch.setattr(f"hubweave.reinforcement.search.{name}", 24)
    monkeypatch.setattr("hubweave.reinforcement.reinforcing.SEARCH_RUNS", (100, 400))
