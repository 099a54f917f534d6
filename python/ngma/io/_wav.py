# SPDX-License-Identifier: GPL-3.0-or-later
"""WAV files of plain samples, read and written as a stream.

Recorders leave the size in the header at 0 when they are killed or write to a pipe, and let it wrap
past 4 GiB. libsndfile trusts it, and so is used only for the other kinds of file.
"""

import struct
import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._samples import CHUNK_SAMPLES
from ._streams import Stream

WHOLE, FLOAT, EXTENSIBLE = 1, 3, 0xFFFE
UNKNOWN_SIZE = 0xFFFFFFFF
MAX_HEADER_BYTES = 1 << 24
# What programs write after the samples, in lower case.
LATER_CHUNKS = (
    *(b"list", b"id3", b"tag", b"cue ", b"bext", b"ixml", b"axml", b"_pmx", b"smpl", b"inst"),
    *(b"junk", b"pad ", b"fllr", b"peak", b"fact", b"auxi", b"disp", b"acid", b"cart", b"lgwv"),
)


@dataclass(frozen=True)
class PlainWav:
    sample_rate: int
    channels: int
    value_bytes: int
    is_float: bool
    start: int  # Of the samples, in bytes.
    stated_bytes: int

    def _values_in(self, raw: bytes) -> NDArray[np.float32]:
        size = self.value_bytes
        if self.is_float:
            with np.errstate(all="ignore"):
                return np.frombuffer(raw, f"<f{size}").astype(np.float32)
        if size == 1:
            return np.frombuffer(raw, "u1").astype(np.float32) / np.float32(128) - np.float32(1)
        if size == 3:
            raw, size = (
                np.pad(np.frombuffer(raw, "u1").reshape(-1, 3), [(0, 0), (1, 0)]).tobytes(),
                4,
            )
        return np.frombuffer(raw, f"<i{size}").astype(np.float32) / np.float32(2 ** (8 * size - 1))

    def _pieces(self, stream: Stream) -> Iterator[bytes]:
        most = CHUNK_SAMPLES * self.channels * self.value_bytes
        stream.read(self.start)
        left = self.stated_bytes
        while left and (raw := stream.read_some(min(left, most))):
            left -= len(raw)
            yield raw
        # A chunk of odd size is followed by a byte of padding.
        following = stream.peek(9)
        if len(following) < 2 or following[self.stated_bytes % 2 :].lower().startswith(
            LATER_CHUNKS
        ):
            return
        if self.stated_bytes:
            warnings.warn(
                f"{stream.name} is longer than its header says, and is read to its end",
                stacklevel=2,
            )
        while raw := stream.read_some(most):
            yield raw

    def values(self, stream: Stream) -> Iterator[NDArray[np.float32]]:
        """(t, channels), at a full scale of 1. The stream is at the file's start."""
        frame_bytes, rest = self.channels * self.value_bytes, b""
        for piece in self._pieces(stream):
            raw = rest + piece
            whole = len(raw) - len(raw) % frame_bytes
            rest = raw[whole:]
            if whole:
                yield self._values_in(raw[:whole]).reshape(-1, self.channels)


def plain_wav_in(stream: Stream) -> PlainWav | None:
    """None for any other file. It only peeks, so that a pipe can still be read from its start."""
    head = stream.peek(12)
    if head[:4] not in (b"RIFF", b"RF64", b"BW64") or head[8:] != b"WAVE":
        return None
    chunks: dict[bytes, bytes] = {}
    start = 12
    with suppress(struct.error, KeyError):
        while start < MAX_HEADER_BYTES:
            name, size = struct.unpack("<4sI", stream.peek(start + 8)[start:])
            start += 8
            if name == b"data":
                return _described(chunks, start, size)
            chunks[name] = stream.peek(start + min(size, 64))[start:]
            start += size + size % 2
    return None


def _described(chunks: dict[bytes, bytes], start: int, size: int) -> PlainWav | None:
    kind, channels, rate, _, frame_bytes, bits = struct.unpack_from("<HHIIHH", chunks[b"fmt "])
    if kind == EXTENSIBLE:
        (kind,) = struct.unpack_from("<H", chunks[b"fmt "], 24)
    if size == UNKNOWN_SIZE:
        # RF64 keeps the true size apart.
        (size,) = struct.unpack_from("<Q", chunks.get(b"ds64", bytes(16)), 8)
    value_bytes = -(-bits // 8)
    is_plain = value_bytes in {WHOLE: (1, 2, 3, 4), FLOAT: (4, 8)}.get(kind, ())
    if not (is_plain and rate and 0 < channels <= 1024 and frame_bytes == channels * value_bytes):
        return None
    return PlainWav(rate, channels, value_bytes, kind == FLOAT, start, size)


class SoundWriter:
    """16-bit sound, with a channel for each port."""

    def __init__(self, path: Path, sample_rate: int, channels: int) -> None:
        self.samples, self.channels, self._rate = 0, channels, sample_rate
        self._stream = Stream.writing(path)
        self._write_header(UNKNOWN_SIZE)

    def _write_header(self, size: int) -> None:
        frame_bytes = 2 * self.channels
        self._stream.write_all(
            struct.pack("<4sI4s", b"RIFF", min(size + 36, UNKNOWN_SIZE), b"WAVE")
            + struct.pack("<4sIHH", b"fmt ", 16, WHOLE, self.channels)
            + struct.pack("<IIHH", self._rate, self._rate * frame_bytes, frame_bytes, 16)
            + struct.pack("<4sI", b"data", size)
        )

    def write(self, samples: ArrayLike) -> None:
        """(t), or (channels, t)."""
        values = np.transpose(samples)
        if 2 * self.channels * (self.samples + len(values)) >= UNKNOWN_SIZE - 100:
            raise ValueError(f"{self._stream.name} is full; a WAV file holds at most 4 GiB")
        self._stream.write_all(np.rint(32767 * np.clip(values, -1, 1)).astype("<i2").tobytes())
        self.samples += len(values)

    def close(self) -> None:
        with self._stream:
            # Players and filters may drop a file's last moments.
            with suppress(ValueError):
                self.write(np.zeros((self.channels, self._rate // 4)))
            if self._stream.seekable():
                self._stream.seek(0)
                self._write_header(2 * self.channels * self.samples)
