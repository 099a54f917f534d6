# SPDX-License-Identifier: GPL-3.0-or-later
"""WAV files with I and Q as their two channels, or two for each antenna, through libsndfile."""

import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, suppress

import numpy as np

from ._samples import CHUNK_SAMPLES, Contents, Samples, component_of, raw_chunks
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


def read_wav(stream: Stream, stack: ExitStack) -> Contents:
    try:
        import soundfile
    except (ImportError, OSError):
        raise ValueError("a WAV file needs soundfile: install python3-soundfile") from None
    try:
        sound = stack.enter_context(soundfile.SoundFile(_from_the_start(stream)))
    except RuntimeError as error:
        cause = str(error).partition(": ")[2]
        raise ValueError(f"it cannot be read as a WAV file ({cause})") from None
    if sound.channels % 2:
        raise ValueError(
            f"it has {sound.channels} channel{'s' * (sound.channels > 1)}; "
            "it must have two, I and Q, for each antenna"
        )

    rate, channels = float(sound.samplerate), sound.channels // 2
    if not sound.frames and stream.seekable() and sound.subtype in PLAIN_SUBTYPES:
        return Contents(_unsized_chunks(stream, sound.subtype), rate, channels=channels)

    def chunks() -> Iterator[Samples]:
        try:
            while len(pairs := sound.read(CHUNK_SAMPLES, "float32")):
                yield pairs.view(np.complex64).ravel()
        except RuntimeError as error:
            raise ValueError(f"{stream.name}: {error}") from None

    return Contents(chunks(), rate, channels=channels)
