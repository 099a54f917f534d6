# SPDX-License-Identifier: GPL-3.0-or-later
"""Files of samples, as flowgraph sources and sinks.

GNU Radio's file blocks know few sample formats, and end a flowgraph's thread when a disk is full.
"""

from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import NDArray

from .. import LinkConfig
from ._sigmf import Recording, component_type, read_metadata, write_metadata
from ._terminal import note

WORK_DONE = -1
RAW_FORMATS = {
    **dict.fromkeys((".cf32", ".fc32", ".cfile"), "cf32_le"),
    **dict.fromkeys((".ci16", ".cs16", ".sc16"), "ci16_le"),
}
Buffers = list[NDArray[np.complex64]]


def open_recording(path: Path, datatype: str | None) -> Recording:
    if path.suffix in (".sigmf-data", ".sigmf-meta"):
        if datatype:
            raise ValueError(
                f"--format is {datatype}; it must be left out, as SigMF states its own"
            )
        path.stat()
        return read_metadata(path)
    if path.suffix == ".sigmf":
        raise ValueError(f"{path} is a SigMF archive; unpack it with tar, and name its .sigmf-data")
    if not (datatype := datatype or RAW_FORMATS.get(path.suffix.lower())):
        raise ValueError(
            f"--from is {path}; it must be uhd:ARGS, end in .sigmf-data, "
            f"{', '.join(RAW_FORMATS)}, or come with --format"
        )
    return Recording(path, component_type(datatype))


class _FileBlock(gr.sync_block):
    """Ends its stream on a disk error, and raises that when the files are closed."""

    def __init__(self, path: Path, mode: str, stack: ExitStack) -> None:
        samples = [np.complex64]
        reads = mode == "rb"
        super().__init__(path.name, None if reads else samples, samples if reads else None)
        self.samples = 0
        self._path = path
        self._error: OSError | None = None
        self._file = stack.enter_context(path.open(mode, buffering=-reads))
        stack.callback(self._raise_error)

    def _raise_error(self) -> None:
        if self._error:
            raise OSError(self._error.errno, self._error.strerror, str(self._path))

    def _transfer(self, samples: NDArray[np.complex64]) -> int:
        raise NotImplementedError

    def work(self, inputs: Buffers, outputs: Buffers) -> int:
        try:
            count = self._transfer((inputs or outputs)[0])
        except OSError as error:
            self._error, count = error, 0
        self.samples += count
        return count or WORK_DONE


class RecordingSource(_FileBlock):
    def __init__(self, recording: Recording, stack: ExitStack) -> None:
        if recording.path.exists() and not recording.path.is_file():
            raise ValueError(f"{recording.path} is a folder or a device; it must be a plain file")
        super().__init__(recording.path, "rb", stack)
        self._component = recording.component
        size = recording.path.stat().st_size - recording.header_bytes - recording.trailing_bytes
        self.total_samples, spare = divmod(size, 2 * self._component.itemsize)
        if self.total_samples <= 0:
            raise ValueError(f"{recording.path} holds no samples; it must be a recording")
        if spare:
            note(f"{recording.path} ends {spare} bytes into a sample, which is left out")
        self._file.seek(recording.header_bytes)
        self.set_min_output_buffer(0, 1 << 16)

    def _transfer(self, samples: NDArray[np.complex64]) -> int:
        sample_bytes = 2 * self._component.itemsize
        raw = self._file.read(sample_bytes * min(len(samples), self.total_samples - self.samples))
        count = len(raw) // sample_bytes
        parts = samples[:count].view(np.float32)
        with np.errstate(all="ignore"):
            parts[:] = np.frombuffer(raw, self._component, 2 * count)
        if self._component.kind != "f":
            full_scale = 2.0 ** (8 * self._component.itemsize - 1)
            parts /= full_scale
            parts -= self._component.kind == "u"
        return count


class RecordingSink(_FileBlock):
    """Writes cf32 samples, and for SigMF the metadata, with a new capture after each overflow."""

    MAX_CAPTURES = 100_000

    def __init__(
        self,
        path: Path,
        config: LinkConfig,
        stack: ExitStack,
        capture: dict[str, Any],
        extras: dict[str, Any],
    ) -> None:
        super().__init__(path, "wb", stack)
        self._capture = capture
        self._captures = {0: {"core:sample_start": 0, **capture}}
        if path.suffix == ".sigmf-data":

            def describe() -> None:
                write_metadata(path, config, list(self._captures.values()), extras)

            # Now too, so that the samples still open after a kill.
            describe()
            stack.callback(describe)

    @staticmethod
    def checked_path(flag: str, text: str, also_allowed: str = "") -> Path:
        if Path(text).suffix not in (".cf32", ".sigmf-data"):
            raise ValueError(
                f"{flag} is {text}; it must be {also_allowed}NAME.cf32 or NAME.sigmf-data"
            )
        return Path(text)

    def _transfer(self, samples: NDArray[np.complex64]) -> int:
        for tag in self.get_tags_in_window(0, 0, len(samples), pmt.intern("rx_time")):
            if len(self._captures) < self.MAX_CAPTURES:
                self._captures[tag.offset] = {
                    "core:sample_start": tag.offset,
                    **self._capture,
                    "ngma:rx_time": list(pmt.to_python(tag.value)),
                }
        unwritten = samples.view(np.uint8).data
        while unwritten:
            unwritten = unwritten[self._file.write(unwritten) :]
        return len(samples)
