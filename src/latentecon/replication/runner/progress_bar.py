"""The bar of a run: jobs done, time elapsed and what is running."""

import shutil
import sys
import threading
import time

BAR_WIDTH = 30
LINES_IN_A_FILE = 10
FILE_WIDTH = 110
SECONDS_BETWEEN_DRAWINGS = 0.5


class ProgressBar:
    """Redrawn in place on a terminal. A file gets a line at the start, and one for each tenth of the jobs."""

    def __init__(self) -> None:
        self.done, self.total = 0, 0
        self.running: dict[int, str] = {}
        self._started, self._lines = time.monotonic(), -1
        self._is_shown = False
        self._lock = threading.RLock()

    def show(self) -> None:
        self._is_shown = True
        if sys.stderr.isatty():
            threading.Thread(target=self._keep_drawing, daemon=True).start()

    def end(self) -> None:
        """A full bar stays on the screen."""
        with self._lock:
            if self._is_shown and sys.stderr.isatty():
                self._write_over(f"{self._text(FILE_WIDTH)}\n" if 0 < self.total == self.done else "")
            self._is_shown = False

    def say(self, text: str) -> None:
        """Print above the bar."""
        with self._lock:
            self.clear()
            print(text, file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._is_shown and sys.stderr.isatty():
            self._write_over("")

    def draw(self) -> None:
        with self._lock:
            if not self._is_shown:
                return
            if sys.stderr.isatty():
                self._write_over(self._text(shutil.get_terminal_size().columns - 1))
            elif self.total and (lines := LINES_IN_A_FILE * self.done // self.total) > self._lines:
                self._lines = lines
                self.say(self._text(FILE_WIDTH))

    def _keep_drawing(self) -> None:
        while self._is_shown:
            self.draw()
            time.sleep(SECONDS_BETWEEN_DRAWINGS)

    def _text(self, width: int) -> str:
        minutes, seconds = divmod(int(time.monotonic() - self._started), 60)
        filled = "#" * (BAR_WIDTH * self.done // self.total if self.total else 0)
        count = f"{self.done} of {self.total} jobs" if self.total else "planning"
        text = f"[{filled:.<{BAR_WIDTH}}] {count}, {minutes}:{seconds:02}"
        # The batches of one experiment go by its name, such as mmnar/recovery.
        names = ["/".join(name.split("/")[:2]) if name.count("/") > 2 else name for name in self._names()]
        if names:
            text += "  " + ", ".join(dict.fromkeys(names))
        return text if len(text) <= width else f"{text[: width - 3]}..."

    def _names(self) -> list[str]:
        return list(self.running.copy().values())  # another thread changes them

    @staticmethod
    def _write_over(text: str) -> None:
        print(f"\r\x1b[K{text}", end="", file=sys.stderr, flush=True)
