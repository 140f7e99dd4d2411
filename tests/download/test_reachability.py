import hashlib
import shutil
import socket
import ssl
import subprocess
import threading
from contextlib import ExitStack, contextmanager
from datetime import date
from urllib.parse import urlsplit

import pytest
from curl_cffi import Curl, CurlOpt

from latentecon.data.download import network
from latentecon.data.download.democracy import download_democracy
from latentecon.data.download.network import is_reachable
from latentecon.data.download.prices import Request, download_prices
from latentecon.errors import DownloadError
from tests.download.proxies import proxy
from tests.loopback import FakeYahoo, refusing_address, serve

PANEL = b"a panel"
CHECKSUM = hashlib.sha256(PANEL).hexdigest()


@pytest.fixture(autouse=True)
def proxies_apply_to_loopback(downloads_allowed_on_loopback, monkeypatch):
    monkeypatch.setenv("no_proxy", "none.invalid")


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    if not shutil.which("openssl"):
        pytest.skip("openssl is not installed")
    folder = tmp_path_factory.mktemp("tls")
    request = "openssl req -x509 -newkey rsa:2048 -nodes -keyout key -out cert -subj /CN=loopback -addext"
    subprocess.run([*request.split(), "subjectAltName=IP:127.0.0.1"], cwd=folder, check=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(folder / "cert", folder / "key")
    return context, str(folder / "cert")


def both_hosts(path, query, yahoo=FakeYahoo("2024-12-01", "2024-12-31")):  # noqa: B008
    return (200, PANEL) if path == "/panel" else yahoo(path, query)


def assert_both_downloads_work(address, folder):
    assert is_reachable(address)
    assert download_democracy(f"{address}/panel", CHECKSUM, folder).read_bytes() == PANEL
    request = Request(date(2024, 12, 2), date(2024, 12, 6), 1, 0.0, address)
    assert len(download_prices({"F0": []}, folder, request)[0]) == 5


@contextmanager
def silent_address(port=0):
    """On 127.0.0.2. A listener with a full queue drops new connections unanswered, like a dead route."""
    with ExitStack() as stack:
        listener = stack.enter_context(socket.socket())
        try:
            listener.bind(("127.0.0.2", port))
        except OSError:
            pytest.skip("this system has only one loopback address")
        listener.listen(0)
        for _ in range(10):
            filler = stack.enter_context(socket.socket())
            filler.settimeout(0.1)
            if filler.connect_ex(listener.getsockname()):
                break
        else:
            pytest.skip("this system does not drop connections")
        yield f"http://127.0.0.2:{listener.getsockname()[1]}"


def test_a_dead_address_before_a_live_one(tmp_path, monkeypatch):
    monkeypatch.setattr(network, "PROBE_SECONDS", 3.0)
    with serve(both_hosts) as live, silent_address(port := urlsplit(live).port):
        addresses, perform = ["127.0.0.2", "127.0.0.1"], Curl.perform

        def perform_with_our_names(curl, *arguments, **options):
            curl.setopt(CurlOpt.RESOLVE, [f"two.localhost:{port}:{','.join(addresses)}"])
            perform(curl, *arguments, **options)

        found = [(socket.AF_INET, socket.SOCK_STREAM, 0, "", (address, port)) for address in addresses]
        monkeypatch.setattr(socket, "getaddrinfo", lambda *arguments, **options: found)
        monkeypatch.setattr(Curl, "perform", perform_with_our_names)
        assert_both_downloads_work(f"http://two.localhost:{port}", tmp_path)


def test_a_dead_address_alone(monkeypatch):
    monkeypatch.setattr(network, "PROBE_SECONDS", 0.2)
    with silent_address() as dead:
        assert not is_reachable(dead)


@pytest.mark.parametrize("hangs", [False, True])
def test_a_name_lookup_that_fails_or_hangs(monkeypatch, hangs):
    finished = threading.Event()

    def look_up(*arguments, **options):
        finished.wait(60 * hangs)
        raise socket.gaierror

    monkeypatch.setattr(network, "PROBE_SECONDS", 0.2)
    monkeypatch.setattr(socket, "getaddrinfo", look_up)
    assert not is_reachable("http://localhost")
    finished.set()


@pytest.mark.parametrize(
    ("variable", "scheme"),
    [("https_proxy", "http"), ("HTTPS_PROXY", "socks5h"), ("ALL_PROXY", "socks5"), ("all_proxy", "socks")],
)
def test_a_host_that_only_the_proxy_reaches(tmp_path, monkeypatch, certificate, variable, scheme):
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", certificate[1])
    with serve(both_hosts, certificate[0]) as host, proxy(scheme, host) as way, refusing_address() as walled:
        monkeypatch.setenv(variable, way)
        assert_both_downloads_work(walled.replace("http", "https"), tmp_path)


@pytest.mark.parametrize(
    ("scheme", "refusal", "online"),
    [("http", 502, False), ("http", 503, False), ("http", 407, True), ("http", 403, True)]
    + [("socks5", code, code == 2) for code in range(1, 7)],  # 2 is "not allowed"; the others, no route
)
def test_a_proxy_that_refuses(tmp_path, monkeypatch, scheme, refusal, online):
    with proxy(scheme, refusal=refusal) as way, refusing_address() as walled:
        monkeypatch.setenv("all_proxy", way.replace("://", "://me:secret@"))
        assert is_reachable(walled) == online
        with pytest.raises(DownloadError, match="the proxy in https_proxy") as caught:
            download_democracy(walled, CHECKSUM, tmp_path)
    assert "secret" not in str(caught.value)


def test_a_dead_proxy_means_no_network_only_if_the_host_is_out_of_reach_too(tmp_path, monkeypatch):
    with serve(both_hosts) as host, refusing_address() as dead, refusing_address() as walled:
        monkeypatch.setenv("all_proxy", dead)
        assert not is_reachable(walled)
        assert is_reachable(host)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        assert_both_downloads_work(host, tmp_path)


def test_an_unknown_certificate_is_an_error_and_not_a_missing_network(tmp_path, certificate):
    with serve(both_hosts, certificate[0]) as host:
        assert is_reachable(host)
        with pytest.raises(DownloadError, match="certificate"):
            download_democracy(f"{host}/panel", CHECKSUM, tmp_path)
