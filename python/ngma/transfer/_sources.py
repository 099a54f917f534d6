# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a receiver's samples come from, and the blocks that bring their signal to the centre."""

import math
import threading
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, Self

from gnuradio import blocks, gr

from .._native import MAX_FRAME_BYTES
from .._settings import Options, option
from ..blocks._files import RecordingSink, RecordingSource
from ..inspection._survey import Excerpt
from ..io._recording import open_until
from ..io._writing import RecordingWriter, checked_destination
from ..link._config import LinkConfig, given_to, with_slots
from ..radios import _sound
from ..radios._opening import NEEDS_A_RADIO, is_radio, open_radio
from ..radios._radio import USUAL_SOUND_RATE, Tuning, Use
from ..support._values import as_list, as_text
from ._messages import packet_size

Port = tuple[Any, int]


@dataclass(frozen=True)
class Listening(Options):
    duration: float | None = option("S", "stop after this much signal", (1e-6, 1e9))
    offset: float | None = option(
        "HZ",
        "how far from the centre the signal lies, as the source's own spectrum shows it (default: "
        "0)",
        (-1e10, 1e10),
    )
    conjugate: bool | None = option("", "undo a mirrored spectrum, or swapped I and Q")
    format: str | None = option(
        "NAME",
        "the type of a raw recording's samples: cf32 (fc32), cs16 (sc16), cs8, cu8, or a name of "
        "SigMF's such as ci16_be",
    )
    recording_rate: float | None = option(
        "HZ", "a raw recording's sample rate (default: the link's)", (1, 1e10)
    )
    record: str | None = option(
        "FILE", "also write a radio's samples to NAME.sigmf-data or NAME.cf32"
    )


@dataclass(frozen=True)
class Origin:
    """What a user asks to be received."""

    names: list[str]  # Of a radio, or of each antenna's recording.
    settings: dict[str, Any]  # Of the link. They take the place of a recording's own.
    packet_bytes: int | None
    tuning: Tuning
    options: Listening

    @classmethod
    def taken_from(cls, source: Any, link: Any, packet_bytes: Any, options: dict[str, Any]) -> Self:
        names = [source] if isinstance(source, str | Path) else as_list("source", source)
        return cls(
            [as_text("source", name) for name in names],
            given_to(link),
            packet_bytes and packet_size(packet_bytes, MAX_FRAME_BYTES),
            Tuning.taken_from(options),
            Listening.taken_from(options),
        )


@dataclass
class Source:
    origin: Origin
    block: Any
    config: LinkConfig
    packet_bytes: int | None = None
    files: list[Path] = field(default_factory=list)
    radio: dict[str, Any] | None = None
    make_recorder: Callable[[], RecordingSink] | None = None
    excerpt: Excerpt = field(default_factory=Excerpt)
    sound_carrier_hz: float | None = None  # Where the block gives real samples.
    recorder: RecordingSink | None = None  # A Python block must be kept while it runs.

    @property
    def is_corrected(self) -> bool:
        options = self.origin.options
        return bool(options.offset or options.conjugate or self.sound_carrier_hz)

    def _corrections(self) -> list[Any]:
        rate, options = self.config.sample_rate, self.origin.options
        if abs(options.offset or 0) > rate / 2:
            raise ValueError(
                f"--offset is {options.offset:g}; it must be within half the sample rate, "
                f"{rate / 2:g} Hz"
            )
        chain = []
        if self.sound_carrier_hz:
            chain += [
                blocks.complex_to_real(),
                _sound.from_passband(self.config, self.sound_carrier_hz),
            ]
        if options.offset:
            chain.append(blocks.rotator_cc(-2 * math.pi * options.offset / rate))
        return chain + ([blocks.conjugate_cc()] if options.conjugate else [])

    def connect(self, flowgraph: gr.top_block) -> tuple[list[Port], list[Port]]:
        """Each antenna's port with the samples as they come, and with the signal at the centre."""
        chains = [self._corrections() for _ in range(self.config.antennas)]
        self.recorder = self.make_recorder() if self.make_recorder else None
        raw, tuned = [], []
        for antenna, chain in enumerate(chains):
            samples = self.block, antenna
            if duration_s := self.origin.options.duration:
                count = max(round(duration_s * self.config.sample_rate), 1)
                head = blocks.head(gr.sizeof_gr_complex, count)
                head.set_min_output_buffer(0, room_for(self.config) if self.radio else 1 << 16)
                flowgraph.connect(samples, head)
                samples = head, 0
            if chain:
                flowgraph.connect(samples, *chain)
            if self.recorder:
                flowgraph.connect(samples, (self.recorder, antenna))
            raw.append(samples)
            tuned.append((chain[-1], 0) if chain else samples)
        return raw, tuned


def room_for(config: LinkConfig) -> int:
    """Half a second rides out a busy computer."""
    return min(round(config.sample_rate / 2), 1 << 23)


def _recording(origin: Origin, stopping: threading.Event, stack: ExitStack) -> Source:
    options, carrier_hz = origin.options, origin.tuning.frequency
    origin.tuning.refuse(NEEDS_A_RADIO, but=["frequency"])
    Listening(record=options.record).refuse(NEEDS_A_RADIO)
    antennas = origin.settings.get("antennas")
    recording = stack.enter_context(
        open_until(
            stopping, origin.names, options.format, options.recording_rate, antennas, carrier_hz
        )
    )
    if carrier_hz is not None:
        config = LinkConfig(**origin.settings | {"antennas": recording.antennas})
        config = _sound.as_sound(config, carrier_hz, recording.sample_rate or USUAL_SOUND_RATE)
    else:
        config = recording.link(**origin.settings)
    excerpt = Excerpt()
    return Source(
        origin,
        RecordingSource(excerpt.watch(recording), recording.antennas, stack),
        with_slots(config, origin.packet_bytes),
        recording.packet_bytes,
        recording.files,
        excerpt=excerpt,
        sound_carrier_hz=carrier_hz,
    )


def _radio(origin: Origin, stopping: threading.Event, stack: ExitStack) -> Source:
    options = origin.options
    if len(origin.names) > 1:
        raise ValueError(
            f"--from is given {len(origin.names)} times; a radio must be the only source, "
            "and --antennas says how many of its channels to use"
        )
    raw = Listening(format=options.format, recording_rate=options.recording_rate)
    raw.refuse("it is for a recording, not a radio")
    config = with_slots(LinkConfig(**origin.settings), origin.packet_bytes)
    path = checked_destination("--record", options.record) if options.record else None
    if str(path) == "-":
        raise ValueError("--record is -; it must be a file or a FIFO")
    radio, config = open_radio(origin.names[0], origin.tuning, config, Use(False, config.antennas))
    for antenna in range(config.antennas):
        radio.block.set_min_output_buffer(antenna, room_for(config))

    def make_recorder(path: Path) -> RecordingSink:
        capture = {"core:frequency": radio.settings["frequency_hz"]}
        extras = {"ngma:radio": radio.settings}
        writer = RecordingWriter(path, config, capture, extras, stopping, config.antennas)
        return RecordingSink(writer, stack)

    recorder = partial(make_recorder, path) if path else None
    return Source(origin, radio.block, config, radio=radio.settings, make_recorder=recorder)


def open_source(origin: Origin, stopping: threading.Event, stack: ExitStack) -> Source:
    opener = _radio if any(map(is_radio, origin.names)) else _recording
    return opener(origin, stopping, stack)
