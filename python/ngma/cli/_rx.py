# SPDX-License-Identifier: GPL-3.0-or-later
"""Receive from a recording or a USRP, and write each user's data to a file."""

import argparse
import math
import threading
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from gnuradio import blocks, gr

from .. import LinkConfig, receiver
from .._link_config import sampled_at
from .._text import table
from ..io._blocks import RecordingSink, RecordingSource
from ..io._port_reports import ReportWriter
from ..io._recording import open_until
from ..io._usrp import SCHEME
from ..io._writing import RecordingWriter, checked_destination
from ._arguments import number, whole_number
from ._diagnosis import Excerpt, explain
from ._link_options import (
    DEFAULT_PACKET_BYTES,
    RECEIVING,
    add_link_options,
    link_config,
    link_settings,
    with_slots,
)
from ._radio_options import add_radio_options, open_radio, refuse_radio_options
from ._receiving import finish, reassemblers, user_path, user_rows
from ._running import Run
from ._sending import refuse_to_overwrite
from ._terminal import Report

SHOWN_GAPS = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--from",
        dest="sources",
        action="append",
        required=True,
        metavar="SOURCE",
        help="a SigMF, WAV or raw recording, a pipe, - for standard input, or uhd:ARGS; "
        "repeat it for a file for each antenna",
    )
    parser.add_argument(
        "--out", required=True, type=Path, metavar="DIR", help="for user0.bin, user1.bin, ..."
    )
    parser.add_argument("--user", type=whole_number(0, 10**9), help="write this user alone")
    parser.add_argument(
        "--duration", type=number(1e-6, 1e9), metavar="S", help="stop after this much signal"
    )
    parser.add_argument(
        "--offset",
        type=number(-1e10, 1e10),
        default=0.0,
        metavar="HZ",
        help="where the signal lies in the source's own spectrum, from its centre (0)",
    )
    parser.add_argument(
        "--conjugate", action="store_true", help="for a mirrored spectrum, or swapped I and Q"
    )
    parser.add_argument(
        "--report", type=Path, metavar="FILE", help="keep the last sounding here, for tx --report"
    )
    raw = parser.add_argument_group("for raw recordings")
    raw.add_argument(
        "--format",
        metavar="NAME",
        help="cf32 or fc32, cs16 or sc16, cs8, cu8, or as SigMF names it",
    )
    raw.add_argument(
        "--recording-rate", type=number(1, 1e10), metavar="N", help="if not the link's sample rate"
    )
    radio = add_radio_options(parser)
    radio.add_argument("--record", metavar="FILE", help="also write NAME.sigmf-data or NAME.cf32")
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


def _recording(
    arguments: argparse.Namespace, stopping: threading.Event, stack: ExitStack
) -> Source:
    refuse_radio_options(arguments, "record")
    settings = link_settings(arguments)
    recording = stack.enter_context(
        open_until(
            stopping,
            arguments.sources,
            arguments.format,
            arguments.recording_rate,
            settings.get("antennas"),
        )
    )
    config, excerpt = with_slots(recording.link(**settings), arguments), Excerpt()
    block = RecordingSource(excerpt.watch(recording), recording.antennas, stack)
    return Source(block, config, recording.packet_bytes, recording.files, excerpt=excerpt)


def _radio(arguments: argparse.Namespace, stopping: threading.Event, stack: ExitStack) -> Source:
    if len(arguments.sources) > 1:
        raise ValueError(
            f"--from is given {len(arguments.sources)} times; a radio must be the only source, "
            "and --antennas says how many of its channels to use"
        )
    config = link_config(arguments)
    path = arguments.record and checked_destination("--record", arguments.record)
    if str(path) == "-":
        raise ValueError("--record is -; it must be a file or a FIFO")
    radio = open_radio(arguments.sources[0], arguments, config, transmit=False)
    config = sampled_at(config, radio.settings["sample_rate"], "the radio's")
    # Half a second of room rides out a busy computer.
    for antenna in range(config.antennas):
        radio.block.set_min_output_buffer(antenna, min(round(config.sample_rate / 2), 1 << 23))

    def make_recorder() -> RecordingSink:
        capture = {"core:frequency": radio.settings["frequency_hz"]}
        extras = {"ngma:radio": radio.settings}
        writer = RecordingWriter(path, config, capture, extras, stopping, config.antennas)
        return RecordingSink(writer, stack)

    return Source(
        radio.block, config, radio=radio.settings, make_recorder=make_recorder if path else None
    )


def _users(arguments: argparse.Namespace, config: LinkConfig) -> list[int]:
    if arguments.user is None:
        return list(range(config.users))
    if arguments.user >= config.users:
        raise ValueError(f"--user is {arguments.user}; it must be from 0 to {config.users - 1}")
    return [arguments.user]


def run(arguments: argparse.Namespace) -> Report:
    stopping = threading.Event()
    with ExitStack() as stack:
        is_radio = any(own.startswith(SCHEME) for own in arguments.sources)
        source = (_radio if is_radio else _recording)(arguments, stopping, stack)
        users = _users(arguments, source.config)
        outputs = [user_path(arguments.out, user) for user in users]
        refuse_to_overwrite(outputs + [arguments.report] * bool(arguments.report), source.files)
        fields = _receive(arguments, source, users, stopping, stack)
    lost = (
        not fields["packets_ok"]
        or fields["overflows"]
        or any(user["packets_lost"] or user["end_missing"] for user in fields["users"])
        # Ctrl-C is how listening to a radio ends, but it leaves a recording unread.
        or (fields["interrupted"] and not source.radio)
    )
    fields["hint"] = None
    if not fields["packets_ok"]:
        # The excerpt is from before the corrections, which may be what is wrong.
        is_corrected = bool(arguments.offset or arguments.conjugate)
        fields["hint"] = explain(source.config, fields, source.excerpt.samples(), is_corrected)
    return Report(fields, _describe(arguments.out, fields), bool(lost))


def _corrections(arguments: argparse.Namespace, config: LinkConfig) -> list[Any]:
    """The blocks that bring the signal to the centre, the right way round."""
    if abs(arguments.offset) > config.sample_rate / 2:
        raise ValueError(
            f"--offset is {arguments.offset:g}; it must be within half the sample rate, "
            f"{config.sample_rate / 2:g} Hz"
        )
    radians = -2 * math.pi * arguments.offset / config.sample_rate
    return [
        *([blocks.rotator_cc(radians)] if arguments.offset else []),
        *([blocks.conjugate_cc()] if arguments.conjugate else []),
    ]


def _connect(
    flowgraph: gr.top_block, arguments: argparse.Namespace, source: Source, sink: receiver
) -> Any:
    """Returns the recorder, if any, which the caller must keep while the flowgraph runs."""
    config = source.config
    corrections = [_corrections(arguments, config) for _ in range(config.antennas)]
    recorder = source.make_recorder() if source.make_recorder else None
    for antenna, chain in enumerate(corrections):
        samples = source.block, antenna
        if arguments.duration:
            count = max(round(arguments.duration * config.sample_rate), 1)
            head = blocks.head(gr.sizeof_gr_complex, count)
            head.set_min_output_buffer(0, source.block.min_output_buffer(antenna))
            flowgraph.connect(samples, head)
            samples = head, 0
        flowgraph.connect(samples, *chain, (sink, antenna))
        if recorder:
            flowgraph.connect(samples, (recorder, antenna))
    return recorder


def _receive(
    arguments: argparse.Namespace,
    source: Source,
    users: list[int],
    stopping: threading.Event,
    stack: ExitStack,
) -> dict[str, Any]:
    if arguments.report and not source.config.plan:
        raise ValueError(f"--report is {arguments.report}; it needs --access rsma")
    sink = receiver(source.config, users[0] if source.config.plan else None, collect=True)
    flowgraph = gr.top_block()
    reporter = ReportWriter(arguments.report) if arguments.report else None
    if reporter:
        flowgraph.msg_connect(sink, "port_channel", reporter, "in")
    _recorder = _connect(flowgraph, arguments, source, sink)
    size = arguments.packet_bytes or source.packet_bytes or DEFAULT_PACKET_BYTES
    arrivals = reassemblers(
        users, arguments.out, min(size, source.config.max_packet_bytes), stopping, stack
    )
    latest, first_time = "", None

    def status() -> str:
        counts = sink.counts()
        return (
            f"{counts.frames} frames, {sum(a.packets_ok for a in arrivals.values())} packets ok, "
            f"{sum(a.packets_lost for a in arrivals.values())} lost, "
            f"{counts.overflows} overflows{latest}"
        )

    with Run(flowgraph, status, stopping) as running:
        for packet in running.packets(sink):
            if packet.user in arrivals:
                arrivals[packet.user].add(packet)
                latest = f", SNR {packet.snr_db:.1f} dB, offset {packet.cfo_hz:.0f} Hz"
                source.excerpt.is_wanted &= packet.data is None
                first_time = first_time or packet.rx_time

    counts = sink.counts()
    return {
        "frames": counts.frames,
        "packets_ok": sum(arrival.packets_ok for arrival in arrivals.values()),
        "preambles": counts.preambles,
        "overflows": counts.overflows,
        "missing_samples": counts.missing_samples,
        "first_rx_time_s": first_time and sum(first_time),
        "sample_rate": source.config.sample_rate,
        "radio": source.radio,
        "antennas": source.config.antennas,
        **({"reports": reporter.written} if reporter else {}),
        "interrupted": running.interrupted,
        "users": finish(arrivals),
    }


def _describe(folder: Path, fields: dict[str, Any]) -> str:
    lines = [f"{fields['packets_ok']} packets arrived in {fields['frames']} frames."]
    if fields["frames"]:
        lines.append(table(user_rows(fields["users"])))
    if fields["hint"]:
        lines.append(fields["hint"])
    for user in fields["users"]:
        lines += _describe_losses(user_path(folder, user["user"]), user)
    if fields.get("reports") == 0:
        lines.append("No sounding arrived, so there is no report: send with --sounding-interval.")
    if fields["overflows"]:
        lines.append(f"{fields['overflows']} overflows lost {fields['missing_samples']} samples.")
    return "\n".join(lines)


def _describe_losses(path: Path, user: dict[str, Any]) -> list[str]:
    if user["earlier_file_kept"]:
        return [f"{path}: nothing arrived, so the earlier file is kept"]
    lines = []
    if user["duplicates"]:
        lines.append(f"{path}: {user['duplicates']} packets came again, and count once")
    if gaps := user["gaps"]:
        places = ", ".join(f"{gap['bytes']} at {gap['offset']}" for gap in gaps[:SHOWN_GAPS])
        rest = ", ... (--json lists more)" if len(gaps) > SHOWN_GAPS else ""
        lines.append(
            f"{path}: zeros fill a gap for {user['bytes_lost']} lost bytes: {places}{rest}"
        )
    if user["end_missing"]:
        lines.append(f"{path}: the end is missing after byte {user['bytes']}")
    if user["restarts"]:
        lines.append(
            f"{path}: the transmitter began again {user['restarts']} times; all is appended"
        )
    return lines
