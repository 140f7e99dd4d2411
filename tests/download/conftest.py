import pytest


@pytest.fixture(autouse=True)
def downloads_allowed_on_loopback(monkeypatch):
    monkeypatch.delenv("LATENTECON_OFFLINE", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
