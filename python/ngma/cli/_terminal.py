# SPDX-License-Identifier: GPL-3.0-or-later
"""What the commands print, and where."""

import ctypes
import logging
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from ..support._report import LOG
from ..support._text import naming

LOGGED_STATUS_S = 2.0


def tell(text: str) -> None:
    """To standard error, if anything still listens there."""
    try:
        print(text, end="", file=sys.stderr, flush=True)
    except OSError:
        _silence(2)


def _silence(descriptor: int) -> None:
    """Or Python would write what is left in its buffer at its exit, and fail aloud."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)


def note(text: str) -> None:
    tell(f"ngma: {text}\n")


def show(text: str) -> None:
    """To standard output. A reader that has left, as `head` does, has seen enough."""
    with naming("standard output"), suppress(BrokenPipeError):
        try:
            print(text, flush=True)
        except OSError:
            _silence(1)
            raise


@contextmanager
def stdout_to_stderr() -> Iterator[int]:
    """GNU Radio logs to standard output, which belongs to the result. Gives its descriptor."""
    with naming("standard output"):
        saved = os.dup(1)
    sys.stdout.flush()
    os.dup2(2, 1)
    try:
        yield saved
    finally:
        with suppress(OSError):
            sys.stdout.flush()
        ctypes.CDLL(None).fflush(None)
        os.dup2(saved, 1)
        os.close(saved)


class _Log(logging.Handler):
    """A terminal rewrites the status in one line, and a file gets it now and then."""

    def __init__(self) -> None:
        super().__init__()
        self._rewrites, self._due_s = os.isatty(2), time.monotonic() + LOGGED_STATUS_S

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno > logging.DEBUG:
            self.clear()
            note(record.getMessage())
        elif self._rewrites:
            tell(f"{record.getMessage()}\x1b[K\r")
        elif time.monotonic() >= self._due_s:
            self._due_s = time.monotonic() + LOGGED_STATUS_S
            tell(f"{record.getMessage()}\n")

    def clear(self) -> None:
        tell("\x1b[K" * self._rewrites)


@contextmanager
def showing_the_log() -> Iterator[None]:
    handler, level = _Log(), LOG.level
    LOG.setLevel(logging.DEBUG)
    LOG.addHandler(handler)
    try:
        yield
    finally:
        LOG.removeHandler(handler)
        LOG.setLevel(level)
        handler.clear()
