"""The way to a host, and whether it is open. Read while the workflow is parsed, so it imports little."""

import queue
import re
import socket
import threading
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any
from urllib.parse import urlsplit
from urllib.request import getproxies, proxy_bypass

YAHOO_URL = "https://query2.finance.yahoo.com"
# Long enough for a resolver to give up on its first name server, which takes 5 seconds.
PROBE_SECONDS = 8.0
DEFAULT_PORTS = {"http": 80, "https": 443}
SOCKS_PORT = 1080
# A proxy's ways to say that it tried the host and failed: its status for CONNECT, and libcurl's
# CURLPX_REPLY_* for connection refused, general failure, host and network unreachable, and TTL expired.
HTTP_NO_ROUTE = {500, 502, 503, 504}
SOCKS_NO_ROUTE = {19, 20, 21, 22, 24}


def proxy_for(url: str) -> str | None:
    """The proxy that the environment, or else the system, sets for `url`."""
    parts, proxies = urlsplit(url), getproxies()
    proxy = proxies.get(parts.scheme) or proxies.get("all")
    if not proxy or proxy_bypass(parts.netloc):
        return None
    # With socks5h the proxy looks up the name, which a machine behind one often cannot.
    return re.sub("^socks5?://", "socks5h://", proxy) if "://" in proxy else f"http://{proxy}"


def describe_failure(error: Exception, url: str) -> str:
    """libcurl's reason, and whether a proxy was involved. Its address may hold a password."""
    reason = re.sub(r"^Failed to perform, curl: \(\d+\) |\.? See https://curl\.se.*", "", str(error))
    proxied = "; the request went to the proxy in https_proxy, all_proxy or the system's settings"
    return reason + (proxied if proxy_for(url) else "")


def is_reachable(url: str) -> bool:
    """False only if no way leads to the host. Any answer, even a refusal to serve us, counts as reached."""
    proxy = proxy_for(url)
    if proxy is None:
        return _takes_connection(url, PROBE_SECONDS)
    if _takes_connection(proxy, PROBE_SECONDS / 2) and not _has_no_route(proxy, url):
        return True
    # A user with a stale proxy setting is online, and is better served by the download's error.
    return _takes_connection(url, PROBE_SECONDS / 2)


def _takes_connection(url: str, seconds: float) -> bool:
    """Tries all of the host's addresses at once, so that a dead one does not use up the time."""

    def connect(family: int, address: Any) -> bool:
        with socket.socket(family) as connection:
            connection.settimeout(seconds)
            return connection.connect_ex(address) == 0

    def look_up_and_connect() -> bool:
        parts = urlsplit(url)
        port = parts.port or DEFAULT_PORTS.get(parts.scheme, SOCKS_PORT)
        found = socket.getaddrinfo(parts.hostname, port, type=socket.SOCK_STREAM)
        return _any_within([partial(connect, family, address) for family, *_, address in found], seconds)

    return _any_within([look_up_and_connect], seconds)


def _any_within(checks: Sequence[Callable[[], bool]], seconds: float) -> bool:
    """Runs them in threads that may be left behind, since a name lookup has no timeout of its own."""
    answers = queue.SimpleQueue[bool]()

    def run(check: Callable[[], bool]) -> None:
        try:
            answers.put(check())
        except OSError:
            answers.put(False)
        except ValueError:  # a malformed address is not a missing network; the download will name it
            answers.put(True)

    deadline = time.monotonic() + seconds
    for check in checks:
        threading.Thread(target=run, args=[check], daemon=True).start()
    try:
        return any(answers.get(timeout=max(deadline - time.monotonic(), 0)) for _ in checks)
    except queue.Empty:
        return False


def _has_no_route(proxy: str, url: str) -> bool:
    """Whether the proxy says so. One that is slow, or wants a password, does not."""
    from curl_cffi import Curl, CurlError, CurlInfo, CurlOpt

    curl = Curl()
    # A tunnel tells the proxy's answer from the host's, even without TLS.
    options = {CurlOpt.URL: url, CurlOpt.PROXY: proxy, CurlOpt.HTTPPROXYTUNNEL: 1, CurlOpt.CONNECT_ONLY: 1}
    for option, value in (options | {CurlOpt.TIMEOUT_MS: int(1000 * PROBE_SECONDS)}).items():
        curl.setopt(option, value)
    try:
        curl.perform()
    except CurlError:
        http, socks = curl.getinfo(CurlInfo.HTTP_CONNECTCODE), curl.getinfo(CurlInfo.PROXY_ERROR)
        return http in HTTP_NO_ROUTE or socks in SOCKS_NO_ROUTE
    finally:
        curl.close()
    return False
