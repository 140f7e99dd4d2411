"""HTTP and SOCKS proxies on loopback. Whatever host is asked for, they lead to one server of ours."""

import select
import socket
from contextlib import contextmanager, suppress
from socketserver import StreamRequestHandler, ThreadingTCPServer
from urllib.parse import urlsplit

from tests.loopback import running


@contextmanager
def proxy(scheme, target=None, refusal=None):
    """Yields its address. With `refusal`, an HTTP status or a SOCKS reply code, it answers only that."""

    class Handler(StreamRequestHandler):
        rbufsize = 0

        def handle(self):
            with suppress(OSError, IndexError):  # a check for the network hangs up at once
                request = self.greet_http() if scheme == "http" else self.greet_socks()
                if not refusal:
                    self.relay(request)

        def greet_http(self):
            lines = [self.rfile.readline()]
            while lines[-1].strip():
                lines.append(self.rfile.readline())
            tunnel = lines[0].split()[0] == b"CONNECT"
            if tunnel or refusal:
                self.wfile.write(b"HTTP/1.1 %d Proxy\r\nContent-Length: 0\r\n\r\n" % (refusal or 200))
            return b"" if tunnel else b"".join(lines)

        def greet_socks(self):
            self.rfile.read(self.rfile.read(2)[1])
            self.wfile.write(b"\x05\x00")
            by_name = self.rfile.read(4)[3] == 3
            self.rfile.read((self.rfile.read(1)[0] if by_name else 4) + 2)
            self.wfile.write(bytes([5, refusal or 0, 0, 1, 0, 0, 0, 0, 0, 0]))
            return b""

        def relay(self, request):
            with socket.create_connection(("127.0.0.1", urlsplit(target).port)) as server:
                server.sendall(request)
                other = {server: self.connection, self.connection: server}
                while ready := select.select(list(other), [], [], 10)[0]:
                    if not (data := ready[0].recv(65536)):
                        break
                    other[ready[0]].sendall(data)

    with running(ThreadingTCPServer(("127.0.0.1", 0), Handler)) as port:
        yield f"{scheme}://127.0.0.1:{port}"
