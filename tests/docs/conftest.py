import pytest


@pytest.fixture(autouse=True)
def _short_ending(monkeypatch):
    """The manual quotes a refresh as its reader sees it."""
    monkeypatch.delenv("TAILRACE_SUMMARY")
