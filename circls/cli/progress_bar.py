"""The progress bar: one line of a terminal, which is erased before anything else is printed."""

import logging
import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

from circls.passes.progress import reporting_to

QUIET_SECONDS = 2.0
_REDRAW_SECONDS = 0.2
_COUNTED = "{desc}: {percentage:3.0f}%|{bar}| {n_fmt}/{total_fmt} [{elapsed}]"
_UNCOUNTED = "{desc} [{elapsed}]"


@contextmanager
def progress_bar(terminal: TextIO) -> Iterator[None]:
    """Show the block's phases, once it has run for `QUIET_SECONDS`."""
    bar = _Bar(terminal)
    # A thread draws, so that the clock also moves during a pass that counts nothing.
    painter = threading.Thread(target=bar.paint_until_stopped, daemon=True)
    notices = logging.getLogger("circls")
    notices.addFilter(bar.make_way)
    painter.start()
    try:
        with reporting_to(bar):
            yield
    finally:
        bar.stopped.set()
        painter.join()
        notices.removeFilter(bar.make_way)
        bar.enter(None)


class _Bar:
    def __init__(self, terminal: TextIO) -> None:
        self.terminal = terminal
        self.started = time.monotonic()
        self.stopped = threading.Event()
        self.lock = threading.Lock()
        self.name: str | None = None
        self.count = (0, 0)
        self.drawn = 0
        self.paused = False

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        outer = self.name
        self.enter(name)
        try:
            yield
        finally:
            self.enter(outer)

    def reached(self, done: int, total: int) -> None:
        self.count = (done, total)

    def enter(self, name: str | None) -> None:
        with self.lock:
            self.name, self.count = name, (0, 0)
            self._show("")

    def make_way(self, _: logging.LogRecord) -> bool:
        """Leave the line to a notice, and skip one redraw so that it is printed first."""
        with self.lock:
            self.paused = True
            self._show("")
        return True

    def paint_until_stopped(self) -> None:
        # An import is slow beside a busy thread, so it starts ahead of the first drawing.
        if self.stopped.wait(QUIET_SECONDS / 2):
            return
        from tqdm import tqdm

        while not self.stopped.wait(_REDRAW_SECONDS):
            with self.lock:
                elapsed = time.monotonic() - self.started
                if self.name is not None and elapsed >= QUIET_SECONDS and not self.paused:
                    done, total = self.count
                    line = tqdm.format_meter(
                        done,
                        total,
                        elapsed,
                        ncols=self._width(),
                        prefix=self.name,
                        ascii=not self.terminal.encoding.lower().startswith("utf"),
                        bar_format=_COUNTED if total else _UNCOUNTED,
                    )
                    self._show(line)
                self.paused = False

    def _width(self) -> int:
        """One column stays free, since some terminals wrap a full line."""
        with suppress(OSError):
            return (os.get_terminal_size(self.terminal.fileno()).columns or 80) - 1
        return 79

    def _show(self, line: str) -> None:
        # A terminal that has gone away is no reason to lose the work.
        if line or self.drawn:
            with suppress(OSError):
                self.terminal.write(f"\r{line.ljust(self.drawn)}\r")
                self.terminal.flush()
        self.drawn = len(line)
