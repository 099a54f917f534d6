# SPDX-License-Identifier: GPL-3.0-or-later
"""A sweep's tallies so far, on the disk, for the same sweep on the same code to go on from."""

import dataclasses
import hashlib
import json
import os
import time
import warnings
from contextlib import suppress
from pathlib import Path

import numpy as np

from ._tally import Tally

PACKAGE = Path(__file__).parents[1]


def _loaded_libraries() -> set[Path]:
    lines = Path("/proc/self/maps").read_text().splitlines()
    mapped = {line.split(maxsplit=5)[-1] for line in lines if "libgnuradio-ngma" in line}
    return {Path(name) for name in mapped}


def code_fingerprint() -> str:
    """Changes with any file that the numbers depend on. The version does not, between releases."""
    digest = hashlib.sha256(np.__version__.encode())
    files = {
        *filter(Path.exists, PACKAGE.rglob("*.py")),
        *PACKAGE.glob("_native*.so"),
        *_loaded_libraries(),
    }
    for path in sorted(files):
        # A library that was rebuilt under a running program is gone, and like no other.
        digest.update(path.read_bytes() if path.exists() else os.urandom(16))
    return digest.hexdigest()


class CheckpointFolder:
    """In place of a folder's name, for a caller who has yet to store the results.

    The checkpoints then outlast their sweeps, until it calls clear().
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.finished: list[Checkpoint] = []

    def clear(self) -> None:
        while self.finished:
            self.finished.pop().remove()


class Checkpoint:
    """`sweep` tells it from other sweeps, and `code` is a fingerprint.

    Without a folder it only holds the tallies.
    """

    def __init__(self, folder: Path | None, sweep: str, code: str, points: int) -> None:
        self._path = folder and folder / f"{sweep[:32]}-{code[:16]}.json"
        self._saved_s = -np.inf
        self.tallies = [Tally() for _ in range(points)]
        for path in folder.glob(f"{sweep[:32]}-*.json") if folder else ():
            if cause := self._load(path):
                warnings.warn(f"the sweep starts anew: {cause}", stacklevel=5)
                with suppress(OSError):
                    path.unlink()

    def _load(self, path: Path) -> str | None:
        """Or says why not."""
        if path != self._path:
            return "the module has changed since it was interrupted"
        try:
            tallies = [Tally(**tally) for tally in json.loads(path.read_text())]
        except (ValueError, TypeError, OSError):
            tallies = []
        if len(tallies) != len(self.tallies):
            return f"its checkpoint, {path}, cannot be read"
        self.tallies = tallies
        return None

    def save(self, at_most_every_s: float = 0) -> None:
        if not self._path or time.monotonic() - self._saved_s < at_most_every_s:
            return
        self._saved_s = time.monotonic()
        # A kill must leave either the old file or the new one.
        unfinished = self._path.with_suffix(f".{os.getpid()}")
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with unfinished.open("w") as file:
                json.dump([dataclasses.asdict(tally) for tally in self.tallies], file)
                file.flush()
                os.fsync(file.fileno())
            unfinished.replace(self._path)
        except OSError as error:
            warnings.warn(
                f"the sweep cannot go on after an interruption, since {self._path.parent} takes no "
                f"checkpoint: {error.strerror}",
                stacklevel=2,
            )
            with suppress(OSError):
                unfinished.unlink()
            self._path = None

    def remove(self) -> None:
        if self._path:
            with suppress(OSError):
                self._path.unlink()
