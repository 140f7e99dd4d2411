"""Servers on loopback that play the hosts of the two data sets."""

import json
import socket
import threading
from collections import Counter
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pandas as pd


@contextmanager
def serve(respond):
    """`respond(path, query)` gives (status, body) or (status, body, announced length). Yields the address."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            url = urlsplit(self.path)
            status, body, *announced = respond(url.path, parse_qs(url.query))
            self.send_response(status)
            self.send_header("Content-Length", str(announced[0] if announced else len(body)))
            self.end_headers()
            self.wfile.write(body)

        def do_HEAD(self):
            self.send_response(429)
            self.end_headers()

        def log_message(self, *arguments):
            pass

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.01}, daemon=True).start()
    try:
        yield f"http://127.0.0.1:{server.server_port}"
    finally:
        server.shutdown()
        server.server_close()


@contextmanager
def refusing_address():
    """A port of our own that nothing listens on."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{held.getsockname()[1]}"


class FakeYahoo:
    """Yahoo's chart API with simulated bars. `faults` maps a symbol to its faults on successive calls."""

    def __init__(self, first, last):
        self.opens = pd.bdate_range(first, last, tz="America/New_York") + pd.Timedelta(hours=9.5)
        self.faults = {}
        self.histories_asked = Counter()

    def __call__(self, path, query):
        if "/chart/" not in path:
            return 200, b'{"quoteResponse": {"result": []}}' if "/quote" in path else b"crumb"
        symbol = path.rpartition("/")[2]
        planned = self.faults.get(symbol, [None])
        fault = planned[min(self.histories_asked[symbol], len(planned) - 1)]
        if fault == "unknown":
            error = {"code": "Not Found", "description": "No data found, symbol may be delisted"}
            return 404, json.dumps({"chart": {"result": None, "error": error}}).encode()
        if "period1" not in query:
            return 200, self._chart(symbol, [int(self.opens[-1].timestamp())])
        self.histories_asked[symbol] += 1
        if fault == "rate limit":
            return 429, b"Too Many Requests"
        if fault == "nothing":
            return 200, json.dumps({"chart": {"result": [], "error": None}}).encode()
        stamps = self.opens.as_unit("s").asi8
        stamps = stamps[(stamps >= int(query["period1"][0])) & (stamps < int(query["period2"][0]))].tolist()
        body = self._chart(symbol, stamps[len(stamps) // 2 :] if fault == "short" else stamps)
        return (200, body[:100], len(body)) if fault == "cut" else (200, body)

    @staticmethod
    def highs(symbol, days):
        return 100 + np.random.default_rng(list(symbol.encode())).exponential(size=days)

    def _chart(self, symbol, stamps):
        flat = [100.0] * len(stamps)
        quote = {"open": flat, "close": flat, "low": [99.0] * len(stamps), "volume": [1000] * len(stamps)}
        quote["high"] = self.highs(symbol, len(stamps)).tolist()
        meta = {
            "symbol": symbol,
            "currency": "USD",
            "instrumentType": "EQUITY",
            "exchangeTimezoneName": "America/New_York",
            "validRanges": ["1d", "max"],
        }
        indicators = {"quote": [quote], "adjclose": [{"adjclose": [90.0] * len(stamps)}]}
        result = {"meta": meta, "timestamp": stamps, "indicators": indicators}
        return json.dumps({"chart": {"result": [result], "error": None}}).encode()
