# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes cf32 samples, and for SigMF their metadata."""

import os
import threading
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..link._config import LinkConfig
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
        channels: int = 1,
    ) -> None:
        """A number for a destination is the descriptor of standard output."""
        self.samples, self.channels = 0, channels
        self._config, self._capture, self._extras = config, capture, extras
        self._captures = {0: {"core:sample_start": 0, **capture}}
        self._described = None
        self._last_start: tuple[int, int, tuple[int, float]] | None = None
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
            write_metadata(self._described, self._config, self.channels, captures, self._extras)

    def start_capture(self, sample: int, rx_time: tuple[int, float]) -> None:
        """The radio's time tells how many samples were lost since the last capture began."""
        index = sample
        if self._last_start:
            last_sample, last_index, last_time = self._last_start
            seconds = (rx_time[0] - last_time[0]) + (rx_time[1] - last_time[1])
            index = last_index + max(
                round(seconds * self._config.sample_rate), sample - last_sample
            )
        self._last_start = sample, index, rx_time
        if len(self._captures) < MAX_CAPTURES:
            start = {"core:sample_start": sample, "core:global_index": index}
            self._captures[sample] = start | self._capture | {"ngma:rx_time": list(rx_time)}

    def write(self, samples: ArrayLike) -> None:
        """(t), or (channels, t)."""
        values = np.ascontiguousarray(np.transpose(samples), "<c8")
        self._stream.write_all(values.ravel().view(np.uint8).data)
        self.samples += len(values)

    def close(self) -> None:
        self._stream.close()
        self._describe()


def write_recording(path: str | Path, samples: ArrayLike, link: LinkConfig) -> None:
    """To NAME.cf32, or to NAME.sigmf-data with the link and its sample rate beside it.

    Samples are (t), or (channels, t) for several antennas or ports.
    """
    values = np.asarray(samples, np.complex64)
    channels = len(values) if values.ndim == 2 else 1
    if values.ndim not in (1, 2) or channels not in (1, link.antennas, link.ports):
        raise ValueError(
            f"samples has shape {values.shape}; it must have one axis, or a row for each of the "
            "link's antennas or ports"
        )
    destination = checked_destination("path", path)
    writer = RecordingWriter(1 if str(path) == "-" else destination, link, {}, {}, None, channels)
    try:
        writer.write(values)
    finally:
        writer.close()
