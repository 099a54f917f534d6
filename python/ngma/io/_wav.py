# SPDX-License-Identifier: GPL-3.0-or-later
"""WAV files through libsndfile: with I and Q as two channels for each antenna, or of sound."""

import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._types import Samples
from ._samples import CHUNK_SAMPLES, Contents, component_of, raw_chunks
from ._streams import Stream

PLAIN_SUBTYPES = {"PCM_U8": "cu8", "PCM_16": "cs16", "PCM_32": "cs32", "FLOAT": "cf32"}


def is_wav(head: bytes) -> bool:
    is_riff = head[:4] in (b"RIFF", b"RIFX", b"RF64", b"BW64") and head[8:12] == b"WAVE"
    return is_riff or (head[:4], head[24:28]) == (b"riff", b"wave")


def _from_the_start(stream: Stream) -> int:
    """A descriptor for libsndfile to own. A pipe's first bytes are gone, so it gets a new pipe."""
    if stream.seekable():
        stream.seek(0)
        return os.dup(stream.fileno())
    outlet, inlet = os.pipe()

    def pass_on() -> None:
        with suppress(OSError), open(inlet, "wb") as pipe:  # noqa: PTH123
            while data := stream.read_some(1 << 16):
                pipe.write(data)
                pipe.flush()

    threading.Thread(target=pass_on, daemon=True).start()
    return outlet


def _unsized_chunks(stream: Stream, subtype: str) -> Iterator[Samples]:
    """A recorder that was killed leaves a size of 0, with the samples behind it."""
    stream.seek(0)
    if (mark := stream.read(1 << 16).find(b"data\0\0\0\0")) >= 0:
        stream.seek(mark + 8)
        yield from raw_chunks(stream.read_some, component_of(PLAIN_SUBTYPES[subtype]), stream.name)


def _soundfile() -> Any:
    try:
        import soundfile
    except (ImportError, OSError):
        raise ValueError("a WAV file needs soundfile: install python3-soundfile") from None
    return soundfile


def read_wav(stream: Stream, is_sound: bool, stack: ExitStack) -> Contents:
    """Each channel of sound is an antenna's, and comes as the real part of its samples."""
    soundfile = _soundfile()
    try:
        sound = stack.enter_context(soundfile.SoundFile(_from_the_start(stream)))
    except RuntimeError as error:
        cause = str(error).partition(": ")[2]
        raise ValueError(f"it cannot be read as a WAV file ({cause})") from None
    if sound.channels % 2 and not is_sound:
        raise ValueError(
            f"it has {sound.channels} channel{'s' * (sound.channels > 1)}; "
            "it must have two, I and Q, for each antenna. "
            "For sound, give its carrier as --frequency"
        )

    rate, channels = float(sound.samplerate), sound.channels // (1 if is_sound else 2)

    def samples_of(values: NDArray[np.float32]) -> Samples:
        return (values.astype(np.complex64) if is_sound else values.view(np.complex64)).ravel()

    if not sound.frames and stream.seekable() and sound.subtype in PLAIN_SUBTYPES:
        unsized = _unsized_chunks(stream, sound.subtype)
        return Contents(
            (samples_of(own.view(np.float32)) for own in unsized), rate, channels=channels
        )

    def chunks() -> Iterator[Samples]:
        try:
            while len(values := sound.read(CHUNK_SAMPLES, "float32")):
                yield samples_of(values)
        except RuntimeError as error:
            raise ValueError(f"{stream.name}: {error}") from None

    return Contents(chunks(), rate, channels=channels)


class SoundWriter:
    """16-bit sound, with a channel for each port."""

    def __init__(self, path: Path, sample_rate: int, channels: int) -> None:
        self.samples, self.channels, self._path = 0, channels, path
        self._sound = _soundfile().SoundFile(
            os.open(path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o666),
            "w",
            sample_rate,
            channels,
            "PCM_16",
            format="WAV",
        )

    def write(self, samples: ArrayLike) -> None:
        """(t), or (channels, t)."""
        values = np.transpose(samples)
        if 2 * self.channels * (self.samples + len(values)) >= (1 << 32) - 100:
            raise ValueError(f"{self._path} is full; a WAV file holds at most 4 GiB")
        try:
            self._sound.write(values)
        except (RuntimeError, AssertionError):
            raise ValueError(f"{self._path} cannot be written; its disk may be full") from None
        self.samples += len(values)

    def close(self) -> None:
        # Players and filters may drop a file's last moments.
        with suppress(ValueError):
            self.write(np.zeros((self.channels, self._sound.samplerate // 4)))
        self._sound.close()
