# SPDX-License-Identifier: GPL-3.0-or-later
"""Sound files: with I and Q as two channels for each antenna, or with a link on a carrier."""

import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..support._types import Samples
from ._samples import CHUNK_SAMPLES, Contents
from ._streams import Stream
from ._wav import plain_wav_in

Values = Iterator[NDArray[np.float32]]  # Each is (t, channels).


def is_sound_file(head: bytes) -> bool:
    is_riff = head[:4] in (b"RIFF", b"RIFX", b"RF64", b"BW64") and head[8:12] == b"WAVE"
    is_aiff = head[:4] == b"FORM" and head[8:11] == b"AIF"
    is_wave64 = (head[:4], head[24:28]) == (b"riff", b"wave")
    return is_riff or is_aiff or is_wave64 or head[:5] in (b"fLaC\0", b"OggS\0", b"caff\0")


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


def _through_libsndfile(stream: Stream, stack: ExitStack) -> tuple[Values, int, int]:
    try:
        import soundfile
    except (ImportError, OSError):
        raise ValueError("this kind of file needs soundfile: install python3-soundfile") from None
    try:
        sound = stack.enter_context(soundfile.SoundFile(_from_the_start(stream)))
    except RuntimeError as error:
        cause = str(error).partition(": ")[2]
        raise ValueError(f"it cannot be read as a WAV file, or as FLAC or Ogg ({cause})") from None

    def values() -> Values:
        try:
            while len(own := sound.read(CHUNK_SAMPLES, "float32", always_2d=True)):
                yield own
        except RuntimeError as error:
            raise ValueError(f"{stream.name}: {error}") from None

    return values(), sound.samplerate, sound.channels


def _opened(stream: Stream, stack: ExitStack) -> tuple[Values, int, int]:
    """Its values, its sample rate and its channels."""
    if plain := plain_wav_in(stream):
        return plain.values(stream), plain.sample_rate, plain.channels
    return _through_libsndfile(stream, stack)


def read_pairs(stream: Stream, stack: ExitStack) -> Contents:
    values, rate, channels = _opened(stream, stack)
    if channels % 2:
        raise ValueError(
            f"it has {channels} channel{'s' * (channels > 1)}; "
            "it must have two, I and Q, for each antenna. "
            "For sound, give its carrier as --frequency"
        )
    chunks = (own.view(np.complex64).ravel() for own in values)
    return Contents(chunks, float(rate), channels=channels // 2)


def _loudest(values: Values, lowest: float, highest: float) -> Iterator[NDArray[Any]]:
    """The channel with the most power in a band, whose edges are in cycles per sample.

    A recorder's second channel is mostly a copy of the first, or one of the two is dead. It stays
    with a channel until another is far louder, since a change may spoil a frame.
    """
    chosen = 0
    for own in values:
        cycles = np.fft.rfftfreq(len(own))
        spectra = np.fft.rfft(np.nan_to_num(own) * np.hanning(len(own))[:, None], axis=0)
        powers = np.sum(abs(spectra[(lowest <= cycles) & (cycles <= highest)]) ** 2, axis=0)
        chosen = int(np.argmax(powers)) if powers.max() > 10 * powers[chosen] else chosen
        yield own[:, chosen]


def read_sound(stream: Stream, stack: ExitStack, carrier_hz: float, as_one: bool) -> Contents:
    """As the real parts of samples. Each channel is an antenna's, unless they count `as_one`."""
    values, rate, channels = _opened(stream, stack)
    if as_one and channels > 1:
        values, channels = _loudest(values, 0.8 * carrier_hz / rate, 1.2 * carrier_hz / rate), 1
    chunks: Iterator[Samples] = (own.astype(np.complex64).ravel() for own in values)
    return Contents(chunks, float(rate), channels=channels)
