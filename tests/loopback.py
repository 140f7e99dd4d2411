"""Servers on loopback that play the hosts of the two data sets."""

import json
import socket
import threading
from collections import Counter
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pandas as pd

from latentecon.data.download.coverage import trading_days


@contextmanager
def serve(respond, tls=None):
    """`respond(path, query)` gives (status, body) or (status, body, announced length). Yields the address.

    Where `respond` has a method `screen(path, headers)`, a reply from that goes first.
    Its attribute `retry_after`, if any, is sent with status 429.
    """

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            url = urlsplit(self.path)
            refusal = hasattr(respond, "screen") and respond.screen(url.path, self.headers)
            status, body, *announced = refusal or respond(url.path, parse_qs(url.query))
            self.send_response(status)
            if status == 429 and hasattr(respond, "retry_after"):
                self.send_header("Retry-After", respond.retry_after)
            if url.path == "/":
                self.send_header("Set-Cookie", "A3=anonymous; Path=/")
            self.send_header("Content-Length", str(announced[0] if announced else len(body)))
            self.end_headers()
            self.wfile.write(body)

        def handle(self):
            with suppress(ConnectionResetError):  # a client may drop a connection that it kept open
                super().handle()

        def log_message(self, *arguments):
            pass

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    if tls:
        server.socket = tls.wrap_socket(server.socket, server_side=True)
    with running(server) as port:
        yield f"{'https' if tls else 'http'}://127.0.0.1:{port}"


@contextmanager
def running(server):
    threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.01}, daemon=True).start()
    try:
        yield server.server_address[1]
    finally:
        server.shutdown()
        server.server_close()


@contextmanager
def refusing_address():
    """A port of our own that nothing listens on."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{held.getsockname()[1]}"


def chart_error(code, description):
    return json.dumps(
        {"chart": {"result": None, "error": {"code": code, "description": description}}}
    ).encode()


# Replies that do not depend on the request. These are given even when yfinance asks for the time zone.
ALWAYS = {
    "unknown": (404, chart_error("Not Found", "No data found, symbol may be delisted")),
    "blocked": (403, b"<html><body>Forbidden</body></html>"),
    "no time zone": (
        200,
        b'{"chart": {"result": [{"meta": {"currency": null}, "indicators": {"quote": [{}]}}]}}',
    ),
}
FOR_A_HISTORY = {
    "no such dates": (400, chart_error("Bad Request", "Data doesn't exist for startDate = 1357102800")),
    "rate limit": (429, b"Too Many Requests\r\n"),
    "nothing": (200, b'{"chart": {"result": [], "error": null}}'),
    "down": (200, b"<html><h1>Will be right back...</h1></html>"),
    "server error": (500, chart_error("Internal Server Error", "An error occurred")),
}


class FakeYahoo:
    """Yahoo's chart API, with its cookie, crumb, events and ways to fail. The bars are simulated.

    `faults` maps a symbol to its faults on successive requests for a history: a key of ALWAYS or
    FOR_A_HISTORY, "no bars", "null bars", "short", "cut", or a list of days to leave out.
    `prices` maps a symbol to a frame of bars, by date, to serve in place of simulated ones.
    """

    def __init__(self, first, last):
        self.days = trading_days(pd.Timestamp(first).date(), pd.Timestamp(last).date())
        self.faults, self.prices = {}, {}
        self.histories_asked = Counter()

    def screen(self, path, headers):
        if "Chrome" not in headers.get("sec-ch-ua", ""):
            return FOR_A_HISTORY["rate limit"]
        if path.endswith("/getcrumb") and "A3=" not in headers.get("Cookie", ""):
            return 401, b'{"finance": {"result": null, "error": {"description": "Invalid Cookie"}}}'
        return None

    def __call__(self, path, query):
        if "/chart/" in path:
            return self._history(path.rpartition("/")[2], query)
        if path.endswith("/getcrumb"):
            return 200, b"a/crumb"
        if path.endswith("/quote"):
            if query.get("crumb") != ["a/crumb"]:
                return 401, b'{"finance": {"result": null, "error": {"description": "Invalid Crumb"}}}'
            return 200, b'{"quoteResponse": {"result": [], "error": null}}'
        return 404, b"<html>Not found</html>"

    def _history(self, symbol, query):
        planned = self.faults.get(symbol, [None])
        fault = planned[min(self.histories_asked[symbol], len(planned) - 1)]
        fault, left_out = (None, fault) if isinstance(fault, list) else (fault, [])
        self.histories_asked[symbol] += "period1" in query
        if fault in ALWAYS:
            return ALWAYS[fault]
        if "period1" not in query:
            return 200, self._chart(symbol, self.days[:0] if fault == "no bars" else self.days[-1:])
        if fault in FOR_A_HISTORY:
            return FOR_A_HISTORY[fault]
        stamps = opening_times(self.days)
        days = self.days[(stamps >= int(query["period1"][0])) & (stamps < int(query["period2"][0]))]
        days = {"short": days[len(days) // 2 :], "no bars": days[:0]}.get(fault, days)
        body = self._chart(symbol, days.difference(pd.DatetimeIndex(left_out)), null=fault == "null bars")
        return (200, body[:100], len(body)) if fault == "cut" else (200, body)

    @staticmethod
    def highs(symbol, days):
        return 100 + np.random.default_rng(list(symbol.encode())).exponential(size=days)

    def _chart(self, symbol, days, null=False):
        meta = {
            "symbol": symbol,
            "currency": "USD" if len(days) else None,
            "instrumentType": "EQUITY" if len(days) else "MUTUALFUND",
            "exchangeTimezoneName": "America/New_York",
            "validRanges": ["1d", "max"],
        }
        result = {"meta": meta, "indicators": {"quote": [{}], "adjclose": [{}]}}
        if len(days):
            bars = pd.DataFrame({"open": 100.0, "high": self.highs(symbol, len(days)), "low": 99.0}, days)
            bars = bars.assign(close=100.0, adjclose=90.0, volume=1000)
            if symbol in self.prices:
                bars = self.prices[symbol].reindex(index=days, columns=bars.columns)
            # Yahoo adds the latest price, though it lies after the days asked for.
            if days[-1] < self.days[-1]:
                bars.loc[self.days[-1]] = 200.0
            stamps = opening_times(bars.index).tolist()
            quote = bars.astype(object).where(bars.notna() & (not null), None).to_dict("list")
            middle = stamps[len(stamps) // 2]
            split = {"date": middle, "numerator": 2.0, "denominator": 1.0, "splitRatio": "2:1"}
            dividends = {stamp: {"date": stamp, "amount": 0.25} for stamp in stamps[3::63]}
            result |= {
                "timestamp": stamps,
                "events": {"splits": {middle: split}} | ({"dividends": dividends} if dividends else {}),
                "indicators": {"adjclose": [{"adjclose": quote.pop("adjclose")}], "quote": [quote]},
            }
        return json.dumps({"chart": {"result": [result], "error": None}}).encode()


def opening_times(days):
    return (days + pd.Timedelta(hours=9.5)).tz_localize("America/New_York").as_unit("s").asi8
