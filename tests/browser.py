"""Open pages in a real browser, with no driver: a page of ours frames them, measures, and posts back."""

import json
import os
import queue
import shutil
import signal
import subprocess
from contextlib import suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from tests.loopback import running

PROGRAMS = {
    "chromium": ("chromium", "chromium-browser", "google-chrome"),
    "firefox": ("firefox", "firefox-esr"),
}
DESKTOP, PHONE = 1280, 390
PROBE = """<!doctype html><meta charset="utf-8"><body><script type="module">
const answers = [];
for (const [path, width, code] of VISITS) {
  const frame = Object.assign(document.createElement("iframe"), {width, height: 800, src: path});
  frame.style.border = 0;
  await new Promise((loaded) => { frame.onload = loaded; document.body.append(frame); });
  await frame.contentDocument.fonts.ready;
  answers.push(await frame.contentWindow.eval(`(async () => {${code}})()`).catch(String));
  frame.remove();
}
await fetch("/answers", {method: "POST", body: JSON.stringify(answers)});
</script>"""


def measure(browser, folder, visits, profile):
    """`visits` are (path in `folder`, width, body of an async JavaScript function). Gives the answers."""
    program = next(filter(None, map(shutil.which, PROGRAMS[browser])), None)
    if program is None:
        pytest.skip(f"{browser} is not installed")
    answers = queue.Queue()

    class Handler(SimpleHTTPRequestHandler):
        def do_GET(self):
            if self.path != "/probe":
                return super().do_GET()
            self.send_response(200)
            self.send_header("Content-Type", "text/html")
            self.end_headers()
            self.wfile.write(PROBE.replace("VISITS", json.dumps(visits)).encode())

        def do_POST(self):
            if self.path == "/answers":
                answers.put(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_error(404)

        def handle(self):
            with suppress(ConnectionError):  # the browser is ended as soon as it has answered
                super().handle()

        def log_message(self, *arguments):
            pass

    with running(ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder))) as port:
        command = [program, "--headless", *options(browser, profile, port), f"http://127.0.0.1:{port}/probe"]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        with subprocess.Popen(command, start_new_session=True, **quiet) as process:
            try:
                return answers.get(timeout=120)
            finally:
                os.killpg(process.pid, signal.SIGKILL)


def options(browser, profile, port):
    """A new profile. The test's server is also its proxy, so that the browser's own requests go nowhere."""
    profile.mkdir(exist_ok=True)
    if browser == "firefox":
        settings = {"type": 1, "http": "127.0.0.1", "http_port": port, "ssl": "127.0.0.1", "ssl_port": port}
        lines = [f'user_pref("network.proxy.{key}", {json.dumps(value)});' for key, value in settings.items()]
        (profile / "user.js").write_text("\n".join(lines))
        return ["--no-remote", "--profile", str(profile)]
    switches = "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-sync"
    as_root = ["--no-sandbox"] if os.geteuid() == 0 else []  # Chromium does not start otherwise
    return [
        *switches.split(),
        "--disable-component-update",
        f"--proxy-server=127.0.0.1:{port}",
        f"--user-data-dir={profile}",
        *as_root,
    ]
