"""The `latentecon` command. Its modules import NumPy and the rest only once a command runs."""

import io
import signal
import sys
from collections.abc import Sequence

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command line, and exit with its status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A label that the terminal cannot show must not end a finished run.
            stream.reconfigure(errors="backslashreplace")
    # A scheduler's request to stop cleans up as Ctrl-C does.
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        from latentecon.cli.app import app

        app(args=arguments, prog_name="latentecon")
    except KeyboardInterrupt:
        sys.exit(130)
    finally:
        signal.signal(signal.SIGTERM, previous)
