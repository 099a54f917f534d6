# SPDX-License-Identifier: GPL-3.0-or-later
"""What the commands print, and where."""

import ctypes
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._text import naming


@dataclass(frozen=True)
class Report:
    """A command's result, for programs and for people."""

    fields: dict[str, Any]
    text: str
    data_lost: bool = False
    stdout_is_taken: bool = False  # By samples, so that the report goes to standard error.
    unwritten: Sequence[OSError] = ()  # Why some of its files are missing. The result still holds.


def write_each(paths: Iterable[Path], write: Callable[[Path], object]) -> list[OSError]:
    """One that fails must not take the others with it. Returns the failures."""
    failures = []
    for path in paths:
        try:
            write(path)
        except OSError as error:
            failures.append(error)
    return failures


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


class StatusLine:
    """One line that a terminal rewrites, and that a log gets now and then."""

    def __init__(self) -> None:
        self._rewrites = os.isatty(2)
        self._interval_s = 0.2 if self._rewrites else 2.0
        self._due = time.monotonic() + self._interval_s

    def is_due(self) -> bool:
        return time.monotonic() >= self._due

    def show(self, text: str) -> None:
        self._due = time.monotonic() + self._interval_s
        tell(f"{text}\x1b[K\r" if self._rewrites else f"{text}\n")

    def clear(self) -> None:
        if self._rewrites:
            self.show("")
