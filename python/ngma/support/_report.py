# SPDX-License-Identifier: GPL-3.0-or-later
"""What a job tells while it runs, and at its end."""

import logging
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

# A warning says what a radio cannot do, an info what it does, and a debug how far the job is.
LOG = logging.getLogger("gnuradio.ngma")
STATUS_EVERY_S = 0.2


@dataclass(frozen=True)
class Report:
    """A job's result. Printing it gives what its command prints."""

    fields: dict[str, Any]  # The keys of that command's JSON.
    text: str  # The same for people.
    data_lost: bool = False  # Whether that command would end with status 1.
    unwritten: Sequence[OSError] = ()  # Why some of its files are missing. The result still holds.

    def __str__(self) -> str:
        return self.text


def write_each(paths: Iterable[Path], write: Callable[[Path], object]) -> list[OSError]:
    """One that fails must not take the others with it. Returns the failures."""
    failures = []
    for path in paths:
        try:
            write(path)
        except OSError as error:
            failures.append(error)
    return failures


class Status:
    """Logs how far a job is, now and then."""

    def __init__(self, describe: Callable[[], str]) -> None:
        self._describe, self._due_s = describe, time.monotonic() + STATUS_EVERY_S

    def update(self) -> None:
        if time.monotonic() >= self._due_s:
            self._due_s = time.monotonic() + STATUS_EVERY_S
            LOG.debug(self._describe())
