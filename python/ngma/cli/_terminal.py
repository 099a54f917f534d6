# SPDX-License-Identifier: GPL-3.0-or-later
"""What the commands print, and where."""

import ctypes
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Report:
    """A command's result, for programs and for people."""

    fields: dict[str, Any]
    text: str
    data_lost: bool = False


def note(text: str) -> None:
    print(f"ngma: {text}", file=sys.stderr)


@contextmanager
def stdout_to_stderr() -> Iterator[None]:
    """GNU Radio logs to standard output, which belongs to the result."""
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        sys.stdout.flush()
        ctypes.CDLL(None).fflush(None)
        os.dup2(saved, 1)
        os.close(saved)


class StatusLine:
    """One line that a terminal rewrites, and that a log gets now and then."""

    def __init__(self) -> None:
        self._rewrites = sys.stderr.isatty()
        self._interval_s = 0.2 if self._rewrites else 2.0
        self._due = time.monotonic() + self._interval_s

    def is_due(self) -> bool:
        return time.monotonic() >= self._due

    def show(self, text: str) -> None:
        self._due = time.monotonic() + self._interval_s
        sys.stderr.write(f"{text}\x1b[K\r" if self._rewrites else f"{text}\n")
        sys.stderr.flush()

    def clear(self) -> None:
        if self._rewrites:
            self.show("")
