import os

import pytest


@pytest.fixture(autouse=True)
def downloads_allowed_on_loopback(monkeypatch):
    monkeypatch.delenv("LATENTECON_OFFLINE", raising=False)
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
