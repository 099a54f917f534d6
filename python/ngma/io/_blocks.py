# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings as a flowgraph's sources and sinks.

GNU Radio's file blocks know few sample formats, and end a flowgraph's thread when a disk is full.
"""

from collections.abc import Iterable
from contextlib import ExitStack

import numpy as np
import pmt
from gnuradio import gr

from .._types import Samples
from ._samples import CHUNK_SAMPLES
from ._wav import SoundWriter
from ._writing import RecordingWriter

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
