# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings and reports as a flowgraph's sources and sinks.

GNU Radio's file blocks know few sample formats, and end a flowgraph's thread when a disk is full.
"""

import warnings
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..io._port_reports import write_report
from ..io._samples import CHUNK_SAMPLES
from ..io._wav import SoundWriter
from ..io._writing import RecordingWriter
from ..support._types import Samples

WORK_DONE = -1


class FileBlock(gr.sync_block):
    """Ends its stream on an error, and raises that when `stack` closes."""

    def __init__(
        self, name: str, is_source: bool, channels: int, stack: ExitStack, kind: type = np.complex64
    ) -> None:
        samples = [kind] * channels
        super().__init__(name, None if is_source else samples, samples if is_source else None)
        self._error: Exception | None = None
        stack.callback(self._raise_error)

    def _raise_error(self) -> None:
        if self._error:
            raise self._error

    def _transfer(self, ports: list[Samples]) -> int:
        raise NotImplementedError

    def work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        try:
            return self._transfer(inputs or outputs) or WORK_DONE
        except (OSError, ValueError) as error:
            self._error = error
            return WORK_DONE


class RecordingSource(FileBlock):
    def __init__(self, chunks: Iterable[Samples], channels: int, stack: ExitStack) -> None:
        super().__init__("ngma_recording_source", True, channels, stack)
        self._chunks = iter(chunks)
        self._rest: Samples = np.zeros((channels, 0), np.complex64)
        for channel in range(channels):
            self.set_min_output_buffer(channel, 4 * CHUNK_SAMPLES)
        # A call into Python costs as much as copying many thousands of samples.
        self.set_min_noutput_items(CHUNK_SAMPLES)

    def _transfer(self, ports: list[Samples]) -> int:
        if not self._rest.size:
            self._rest = np.atleast_2d(next(self._chunks, self._rest))
        count = min(len(ports[0]), self._rest.shape[1])
        for port, row in zip(ports, self._rest, strict=True):
            port[:count] = row[:count]
        self._rest = self._rest[:, count:]
        return count


class RecordingSink(FileBlock):
    """Starts a new capture at each rx_time tag, and so after each overflow."""

    def __init__(self, writer: RecordingWriter, stack: ExitStack) -> None:
        super().__init__("ngma_recording_sink", False, writer.channels, stack)
        self._writer = writer
        stack.callback(writer.close)

    def _transfer(self, ports: list[Samples]) -> int:
        for tag in self.get_tags_in_window(0, 0, len(ports[0]), pmt.intern("rx_time")):
            self._writer.start_capture(tag.offset, pmt.to_python(tag.value))
        self._writer.write(ports if len(ports) > 1 else ports[0])
        return len(ports[0])


class SoundSink(FileBlock):
    def __init__(self, writer: SoundWriter, stack: ExitStack) -> None:
        super().__init__("ngma_sound_sink", False, writer.channels, stack, np.float32)
        self._writer = writer
        stack.callback(writer.close)

    def _transfer(self, ports: list[Samples]) -> int:
        self._writer.write(ports)
        return len(ports[0])


class ReportWriter(gr.basic_block):
    """Keeps the latest of a receiver's port_channel messages in a file."""

    def __init__(self, path: Path) -> None:
        if (path.exists() and not path.is_file()) or not path.parent.is_dir():
            raise ValueError(f"--report is {path}; it must be a plain file in a folder that exists")
        super().__init__("ngma_report_writer", None, None)
        self.written = 0
        self._path = path
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self._write)

    def stop(self) -> bool:
        """The news that the receiver has ended can overtake its last message."""
        while self.nmsgs(pmt.intern("in")):
            self._write(self.delete_head_nowait(pmt.intern("in")))
        return True

    def _write(self, message: Any) -> None:
        metadata, gains = pmt.to_python(pmt.car(message)), pmt.to_python(pmt.cdr(message))
        try:
            write_report(self._path, metadata["user"], gains)
            self.written += 1
        except OSError as error:
            warnings.warn(f"a report was not written: {error}", stacklevel=1)
