# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes cf32 samples, and for SigMF their metadata."""

import os
import threading
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._link_config import LinkConfig
from ._sigmf import write_metadata
from ._streams import Stream, is_pipe

MAX_CAPTURES = 100_000


def checked_destination(name: str, text: str | Path, also_allowed: str = "") -> Path:
    if Path(text).suffix not in (".cf32", ".sigmf-data") and not is_pipe(text):
        raise ValueError(f"{name} is {text}; it must be {also_allowed}NAME.cf32 or NAME.sigmf-data")
    return Path(text)


class RecordingWriter:
    """`capture` and `extras` join the metadata's captures and its global section."""

    def __init__(
        self,
        destination: Path | int,
        config: LinkConfig,
        capture: dict[str, Any],
        extras: dict[str, Any],
        stopping: threading.Event | None = None,
    ) -> None:
        """A number for a destination is the descriptor of standard output."""
        self.samples = 0
        self._config, self._capture, self._extras = config, capture, extras
        self._captures = {0: {"core:sample_start": 0, **capture}}
        self._described = None
        if isinstance(destination, int):
            self._stream = Stream(os.dup(destination), "standard output", stopping)
            return
        self._stream = Stream.writing(destination, stopping)
        if destination.suffix == ".sigmf-data":
            self._described = destination
            # Now too, so that the samples still open after a kill.
            self._describe()

    def _describe(self) -> None:
        if self._described:
            captures = list(self._captures.values())
            write_metadata(self._described, self._config, captures, self._extras)

    def start_capture(self, sample: int, rx_time: tuple[int, float]) -> None:
        if len(self._captures) < MAX_CAPTURES:
            start = {"core:sample_start": sample}
            self._captures[sample] = start | self._capture | {"ngma:rx_time": list(rx_time)}

    def write(self, samples: ArrayLike) -> None:
        values = np.ascontiguousarray(samples, "<c8")
        self._stream.write_all(values.view(np.uint8).data)
        self.samples += len(values)

    def close(self) -> None:
        self._stream.close()
        self._describe()


def write_recording(path: str | Path, samples: ArrayLike, link: LinkConfig) -> None:
    """To NAME.cf32, or to NAME.sigmf-data with the link and its sample rate beside it."""
    values = np.asarray(samples, np.complex64)
    if values.ndim != 1:
        raise ValueError(f"samples has shape {values.shape}; it must have one axis")
    destination = checked_destination("path", path)
    writer = RecordingWriter(1 if str(path) == "-" else destination, link, {}, {})
    try:
        writer.write(values)
    finally:
        writer.close()
