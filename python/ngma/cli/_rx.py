# SPDX-License-Identifier: GPL-3.0-or-later
"""Receive from a recording, a radio or a microphone, and write each user's data to a file."""

import argparse
import threading
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from gnuradio import gr

from .. import LinkConfig, Packet, receiver
from .._outputs import refuse_to_overwrite
from .._text import table
from ..io._port_reports import ReportWriter
from ..transfer._reassembly import finish, flush, reassemblers
from ..transfer._user_file import user_path
from . import _inspecting
from ._arguments import whole_number
from ._hint import explain
from ._link_options import DEFAULT_PACKET_BYTES
from ._radio_options import refuse_options
from ._running import Run
from ._sources import Source, add_source_options, open_source
from ._terminal import Report
from ._user_table import user_rows

SHOWN_GAPS = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out",
        required=True,
        type=Path,
        metavar="DIR",
        help="the folder that gets a file for each user: user0.bin, user1.bin, ...",
    )
    parser.add_argument("--user", type=whole_number(0, 10**9), help="write only this user's file")
    parser.add_argument(
        "--report",
        type=Path,
        metavar="FILE",
        help="keep the last measured gain from each transmit port in this file, for tx --report",
    )
    add_source_options(parser)
    _inspecting.add_inspection_options(parser, "--inspect")


def _users(arguments: argparse.Namespace, config: LinkConfig) -> list[int]:
    if arguments.user is None:
        return list(range(config.users))
    if arguments.user >= config.users:
        raise ValueError(f"--user is {arguments.user}; it must be from 0 to {config.users - 1}")
    return [arguments.user]


def run(arguments: argparse.Namespace) -> Report:
    inspects = arguments.reports or arguments.taps
    if not inspects:
        refuse_options(arguments, _inspecting.OPTIONS, "it needs --inspect")
    _inspecting.check_reports(arguments)
    stopping = threading.Event()
    with ExitStack() as stack:
        source = open_source(arguments, stopping, stack)
        users = _users(arguments, source.config)
        outputs = [user_path(arguments.out, user) for user in users]
        refuse_to_overwrite([*outputs, arguments.report], source.files + arguments.inputs)
        inspecting = _inspecting.Inspecting(arguments, source, stack) if inspects else None
        fields = _receive(arguments, source, users, inspecting, stopping, stack)
        seen: list[str] = []
        if inspecting:
            is_cut_short = fields["interrupted"] and not source.radio
            inspected = inspecting.finish(is_cut_short)
            fields["inspection"], seen = inspected.fields, [inspected.text]
    lost = (
        not fields["packets_ok"]
        or fields["overflows"]
        or any(
            user["packets_lost"] or user["end_missing"] or user["mixed"] for user in fields["users"]
        )
        # Ctrl-C is how listening to a radio ends, but it leaves a recording unread.
        or (fields["interrupted"] and not source.radio)
    )
    fields["hint"] = None
    if not fields["packets_ok"]:
        # The excerpt is from before the corrections, which may be what is wrong.
        samples = source.excerpt.samples()[..., : 0 if source.sound_carrier_hz else None]
        fields["hint"] = explain(source.config, fields, samples, source.is_corrected(arguments))
    return Report(
        fields,
        "\n".join([_describe(arguments.out, fields), *seen]),
        bool(lost),
        unwritten=inspected.unwritten if inspecting else (),
    )


def _receive(
    arguments: argparse.Namespace,
    source: Source,
    users: list[int],
    inspecting: _inspecting.Inspecting | None,
    stopping: threading.Event,
    stack: ExitStack,
) -> dict[str, Any]:
    if arguments.report and not source.config.plan:
        raise ValueError(f"--report is {arguments.report}; it needs --access rsma")
    sink = receiver(
        source.config,
        users[0] if source.config.plan else None,
        collect=True,
        live=bool(source.radio),
    )
    flowgraph = gr.top_block()
    reporter = ReportWriter(arguments.report) if arguments.report else None
    if reporter:
        flowgraph.msg_connect(sink, "port_channel", reporter, "in")
    raw, tuned = source.connect(flowgraph, arguments)
    for antenna, port in enumerate(tuned):
        flowgraph.connect(port, (sink, antenna))
    if inspecting:
        inspecting.connect(flowgraph, raw, tuned)
    size = arguments.packet_bytes or source.packet_bytes or DEFAULT_PACKET_BYTES
    arrivals = reassemblers(
        users, arguments.out, min(size, source.config.max_packet_bytes), stopping, stack
    )
    latest: Packet | None = None
    first_time = None

    def status() -> str:
        counts = sink.counts()
        return (
            f"{counts.frames} frames, {sum(a.packets_ok for a in arrivals.values())} packets ok, "
            f"{sum(a.packets_lost for a in arrivals.values())} lost, "
            f"{counts.overflows} overflows"
            + (f", SNR {latest.snr_db:.1f} dB, offset {latest.cfo_hz:.0f} Hz" if latest else "")
        )

    with Run(flowgraph, status, stopping) as running:
        for packet in running.packets(sink, after_each_batch=lambda: flush(arrivals)):
            if arrival := arrivals.get(packet.user):
                arrival.add(latest := packet)
                source.excerpt.is_wanted &= packet.data is None
                first_time = first_time or packet.rx_time

    counts = sink.counts()
    return {
        "frames": counts.frames,
        "packets_ok": sum(arrival.packets_ok for arrival in arrivals.values()),
        "preambles": counts.preambles,
        "overflows": counts.overflows,
        "hurried_frames": counts.hurried_frames,
        "missing_samples": counts.missing_samples,
        "blanked_samples": counts.blanked_samples,
        "filtered_samples": counts.filtered_samples,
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
    if fields["interrupted"] and not fields["radio"]:
        lines.append("Interrupted: the rest of the recording was not read.")
    for user in fields["users"]:
        lines += _describe_losses(user_path(folder, user["user"]), user)
    if fields.get("reports") == 0:
        lines.append("No sounding arrived, so there is no report: send with --sounding-interval.")
    if fields["overflows"]:
        lines.append(f"{fields['overflows']} overflows lost {fields['missing_samples']} samples.")
    if fields["hurried_frames"]:
        lines.append(
            f"The computer fell behind, so {fields['hurried_frames']} frames got fewer passes. "
            "A lower --sample-rate gives it more time."
        )
    if fields["blanked_samples"] or fields["filtered_samples"]:
        lines.append(
            f"Against interference, {fields['blanked_samples']} samples were blanked and "
            f"{fields['filtered_samples']} filtered."
        )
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
        where = "of a transmission" if user["restarts"] else f"after byte {user['bytes']}"
        lines.append(f"{path}: the end is missing {where}")
    if user["mixed"]:
        lines.append(
            f"{path}: some bytes are wrong, as packets of one transmission filled the places of "
            "another's that were missed"
        )
    if user["restarts"]:
        lines.append(
            f"{path}: the transmitter began again {user['restarts']} times; all is appended"
        )
    return lines
