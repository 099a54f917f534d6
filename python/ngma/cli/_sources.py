# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a command's samples come from, and the blocks that bring their signal to the centre."""

import argparse
import math
import threading
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from gnuradio import blocks, gr

from .. import LinkConfig
from ..inspection._survey import Excerpt
from ..io._blocks import RecordingSink, RecordingSource
from ..io._recording import open_until
from ..io._writing import RecordingWriter, checked_destination
from ..radios import _sound
from ..radios._opening import RADIOS, is_radio, open_radio
from ..radios._radio import Use
from ._arguments import number
from ._link_options import RECEIVING, add_link_options, link_config, link_settings, with_slots
from ._radio_options import (
    add_radio_options,
    refuse_options,
    refuse_radio_options,
    tuning_of,
)
from ._terminal import note

Port = tuple[Any, int]


def add_source_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--from",
        dest="sources",
        action="append",
        required=True,
        metavar="SOURCE",
        help=f"a SigMF, WAV or raw recording, a pipe, - for standard input, or {RADIOS}; "
        "give it several times if each antenna has its own file",
    )
    parser.add_argument(
        "--duration", type=number(1e-6, 1e9), metavar="S", help="stop after this much signal"
    )
    parser.add_argument(
        "--offset",
        type=number(-1e10, 1e10),
        default=0.0,
        metavar="HZ",
        help="how far from the centre the signal lies, as the source's own spectrum shows it "
        "(default: 0)",
    )
    parser.add_argument(
        "--conjugate", action="store_true", help="undo a mirrored spectrum, or swapped I and Q"
    )
    raw = parser.add_argument_group("for raw recordings")
    raw.add_argument(
        "--format",
        metavar="NAME",
        help="the samples' type: cf32 (fc32), cs16 (sc16), cs8, cu8, "
        "or a name of SigMF's such as ci16_be",
    )
    raw.add_argument(
        "--recording-rate",
        type=number(1, 1e10),
        metavar="N",
        help="the recording's sample rate (default: the link's)",
    )
    radio = add_radio_options(parser)
    radio.add_argument(
        "--record",
        metavar="FILE",
        help="also write the radio's samples to NAME.sigmf-data or NAME.cf32",
    )
    add_link_options(parser, RECEIVING)


@dataclass
class Source:
    block: Any
    config: LinkConfig
    packet_bytes: int | None = None
    files: list[Path] = field(default_factory=list)
    radio: dict[str, Any] | None = None
    make_recorder: Callable[[], RecordingSink] | None = None
    excerpt: Excerpt = field(default_factory=Excerpt)
    sound_carrier_hz: float | None = None  # Where the block gives real samples.
    recorder: RecordingSink | None = None  # A Python block must be kept while it runs.

    def is_corrected(self, arguments: argparse.Namespace) -> bool:
        return bool(arguments.offset or arguments.conjugate or self.sound_carrier_hz)

    def _corrections(self, arguments: argparse.Namespace) -> list[Any]:
        rate = self.config.sample_rate
        if abs(arguments.offset) > rate / 2:
            raise ValueError(
                f"--offset is {arguments.offset:g}; it must be within half the sample rate, "
                f"{rate / 2:g} Hz"
            )
        chain = []
        if self.sound_carrier_hz:
            chain += [
                blocks.complex_to_real(),
                _sound.from_passband(self.config, self.sound_carrier_hz),
            ]
        if arguments.offset:
            chain.append(blocks.rotator_cc(-2 * math.pi * arguments.offset / rate))
        return chain + ([blocks.conjugate_cc()] if arguments.conjugate else [])

    def connect(
        self, flowgraph: gr.top_block, arguments: argparse.Namespace
    ) -> tuple[list[Port], list[Port]]:
        """Each antenna's port with the samples as they come, and with the signal at the centre."""
        chains = [self._corrections(arguments) for _ in range(self.config.antennas)]
        self.recorder = self.make_recorder() if self.make_recorder else None
        raw, tuned = [], []
        for antenna, chain in enumerate(chains):
            samples = self.block, antenna
            if arguments.duration:
                count = max(round(arguments.duration * self.config.sample_rate), 1)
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


def _recording(
    arguments: argparse.Namespace, stopping: threading.Event, stack: ExitStack
) -> Source:
    refuse_radio_options(arguments, "record", allowed=["frequency"])
    settings, carrier_hz = link_settings(arguments), arguments.frequency
    is_sound = carrier_hz is not None
    recording = stack.enter_context(
        open_until(
            stopping,
            arguments.sources,
            arguments.format,
            arguments.recording_rate,
            settings.get("antennas"),
            carrier_hz,
        )
    )
    if is_sound:
        config = LinkConfig(**settings | {"antennas": recording.antennas})
        config = _sound.as_sound(config, carrier_hz, recording.sample_rate or _sound.USUAL_RATE)
    else:
        config = recording.link(**settings)
    excerpt = Excerpt()
    return Source(
        RecordingSource(excerpt.watch(recording), recording.antennas, stack),
        with_slots(config, arguments),
        recording.packet_bytes,
        recording.files,
        excerpt=excerpt,
        sound_carrier_hz=carrier_hz,
    )


def _radio(arguments: argparse.Namespace, stopping: threading.Event, stack: ExitStack) -> Source:
    if len(arguments.sources) > 1:
        raise ValueError(
            f"--from is given {len(arguments.sources)} times; a radio must be the only source, "
            "and --antennas says how many of its channels to use"
        )
    refuse_options(arguments, ("format", "recording_rate"), "it is for a recording, not a radio")
    config = link_config(arguments)
    path = arguments.record and checked_destination("--record", arguments.record)
    if str(path) == "-":
        raise ValueError("--record is -; it must be a file or a FIFO")
    radio, config = open_radio(
        arguments.sources[0], tuning_of(arguments), config, Use(False, config.antennas), note
    )
    for antenna in range(config.antennas):
        radio.block.set_min_output_buffer(antenna, room_for(config))

    def make_recorder() -> RecordingSink:
        capture = {"core:frequency": radio.settings["frequency_hz"]}
        extras = {"ngma:radio": radio.settings}
        writer = RecordingWriter(path, config, capture, extras, stopping, config.antennas)
        return RecordingSink(writer, stack)

    return Source(
        radio.block, config, radio=radio.settings, make_recorder=make_recorder if path else None
    )


def open_source(
    arguments: argparse.Namespace, stopping: threading.Event, stack: ExitStack
) -> Source:
    opener = _radio if any(map(is_radio, arguments.sources)) else _recording
    return opener(arguments, stopping, stack)
