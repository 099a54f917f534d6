# SPDX-License-Identifier: GPL-3.0-or-later
"""Send files, one for each user, to a recording or a USRP."""

import argparse
import os
import threading
import time
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from gnuradio import gr

from .. import LinkConfig, transmitter, uplink_channel
from .._link_config import sampled_at
from ..blocks._slot_timer import burst_seconds
from ..io._blocks import RecordingSink
from ..io._port_reports import ReportFiles
from ..io._sigmf import metadata_path
from ..io._usrp import SCHEME, TransmitEvents
from ..io._writing import RecordingWriter, checked_destination
from ._arguments import number, whole_number
from ._link_options import (
    SENDING,
    add_link_options,
    add_port_options,
    link_config,
    packet_bytes,
)
from ._radio_options import add_radio_options, open_radio, refuse_radio_options
from ._running import POLL_S, Run
from ._schedule import schedule
from ._sending import Sender, file_messages, refuse_to_overwrite
from ._terminal import Report, note

STANDARD_OUTPUT = ("-", "/dev/stdout", "/dev/fd/1")
RADIO_FAULTS = ["underruns", "late_bursts", "sequence_errors"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", type=Path, metavar="FILE", help="one for each user; - is standard input"
    )
    parser.add_argument(
        "--to",
        required=True,
        metavar="DEST",
        help="NAME.cf32, NAME.sigmf-data, uhd:ARGS, a pipe, or - for cf32 on standard output",
    )
    parser.add_argument(
        "--user", type=whole_number(0, 10**9), help="in an uplink, whose the one file is (0)"
    )
    radio = add_radio_options(parser)
    radio.add_argument(
        "--start-time",
        type=number(0, 1e10),
        metavar="S",
        help="time the bursts, from this time on the radio's clock",
    )
    radio.add_argument(
        "--interval",
        type=number(0, 3600),
        metavar="S",
        help="time the bursts, at multiples of this",
    )
    add_port_options(parser).add_argument(
        "--report",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="take the precoders from this file of rx --report as it changes; one for each user",
    )
    add_link_options(parser, SENDING)


def run(arguments: argparse.Namespace) -> Report:
    config = link_config(arguments).replace(user=arguments.user)
    size, reports = packet_bytes(arguments, config), _report_files(arguments, config)
    stopping = threading.Event()
    with ExitStack() as stack:
        messages = file_messages(arguments.files, config, size, stopping, stack)
        if _is_one_of_several(arguments, config):
            messages = messages[:1]
        sender = Sender(messages, config.packets_in_a_frame(size), reports)
        if arguments.to.startswith(SCHEME):
            fields = _to_radio(arguments, config, size, sender, stopping)
        else:
            fields = _to_recording(arguments, config, size, sender, stopping, stack)

    fields = {"packets_sent": sum(sender.packets_sent()), "frames": sender.frames_sent, **fields}
    fields |= {"reports": reports.taken} if reports else {}
    faults = {k: fields[k] for k in RADIO_FAULTS if k in fields}
    lines = [
        f"Sent {fields['packets_sent']} packets in {fields['frames']} frames to {arguments.to}."
    ]
    if faults:
        lines.append(f"The radio reported {_listed(faults)}.")
    if fields["interrupted"]:
        lines.append("Interrupted: the last of those frames may not have left.")
    lost = fields["interrupted"] or any(faults.values())
    return Report(fields, "\n".join(lines), lost, arguments.to in STANDARD_OUTPUT)


def _report_files(arguments: argparse.Namespace, config: LinkConfig) -> ReportFiles | None:
    if not arguments.report:
        return None
    if not (config.plan and config.ports > 1):
        raise ValueError(f"--report is {arguments.report[0]}; it needs --access rsma and --ports")
    reports = ReportFiles(arguments.report, config)
    for path in reports.missing():
        note(f"{path} is not there yet; the precoders will follow it once it is")
    return reports


def _is_one_of_several(arguments: argparse.Namespace, config: LinkConfig) -> bool:
    """An uplink's transmitter has one user. Only a recording can hold the sum of several."""
    if config.transmitters == 1:
        return False
    if len(arguments.files) > 1 and (arguments.user is not None or arguments.to.startswith(SCHEME)):
        raise ValueError(f"{len(arguments.files)} files are given; one uplink user sends one file")
    return len(arguments.files) == 1


def _listed(counts: dict[str, int]) -> str:
    return ", ".join(f"{count} {name.replace('_', ' ')}" for name, count in counts.items())


def _destination(arguments: argparse.Namespace) -> Path | int:
    if arguments.to in STANDARD_OUTPUT:
        if os.isatty(arguments.stdout):
            raise ValueError(f"--to is {arguments.to}, which is a terminal; pipe it to a program")
        return int(arguments.stdout)
    path = checked_destination("--to", arguments.to, "uhd:ARGS, ")
    refuse_to_overwrite([path, metadata_path(path)], arguments.files)
    return path


def _to_recording(
    arguments: argparse.Namespace,
    config: LinkConfig,
    size: int,
    sender: Sender,
    stopping: threading.Event,
    stack: ExitStack,
) -> dict[str, Any]:
    refuse_radio_options(arguments, "start_time", "interval")
    destination = _destination(arguments)
    extras = {"ngma:packet_bytes": size}
    writer = RecordingWriter(destination, config, {}, extras, stopping, config.ports)
    sink = RecordingSink(writer, stack)
    flowgraph = gr.top_block()
    if config.transmitters == 1 or _is_one_of_several(arguments, config):
        sources = [transmitter(config)]
        for port in range(config.ports):
            flowgraph.connect((sources[0], port), (sink, port))
    else:
        sources = [transmitter(config, user) for user in range(config.users)]
        together = uplink_channel(config, max_cfo_hz=0, max_delay_s=0, power_spread_db=0)
        for user, source in enumerate(sources):
            flowgraph.connect(source, (together, user))
        flowgraph.connect(together, sink)
    with Run(flowgraph, sender.progress, stopping) as running:
        running.feed(sources, lambda: sender.send(sources, running.stopping))
        running.wait()
    return {"samples": writer.samples, "interrupted": running.interrupted}


def _to_radio(
    arguments: argparse.Namespace,
    config: LinkConfig,
    size: int,
    sender: Sender,
    stopping: threading.Event,
) -> dict[str, Any]:
    radio = open_radio(arguments.to, arguments, config, transmit=True)
    config = sampled_at(config, radio.settings["sample_rate"], "the radio's")
    burst_s = burst_seconds(config, size, sender.rounds)
    if config.transmitters > 1 and arguments.interval is None:
        raise ValueError("--interval is missing; an uplink's users need the same one, such as 0.01")
    source, events = transmitter(config), TransmitEvents()
    flowgraph = gr.top_block()
    for port in range(config.ports):
        flowgraph.connect((source, port), (radio.block, port))
    flowgraph.msg_connect(radio.block, "async_msgs", events, "in")
    time_of_frame = schedule(arguments, burst_s, radio.now_s(), config.ports)

    def send() -> None:
        sender.send([source], running.stopping, time_of_frame)
        # The radio still holds bursts, and its reports on them would be lost with the flowgraph.
        last_start_s = time_of_frame(sender.frames_sent - 1) or 0
        queued_s = max(last_start_s - radio.now_s(), min(sender.frames_sent, 200) * burst_s)
        deadline = time.monotonic() + queued_s + 1
        while time.monotonic() < deadline and not running.stopping.wait(POLL_S):
            counts = events.fields()
            if counts["bursts_acknowledged"] + counts["late_bursts"] >= sender.frames_sent:
                break

    def status() -> str:
        return f"{sender.progress()}, {_listed(events.fields())}"

    with Run(flowgraph, status, stopping) as running:
        running.feed([source], send)
        running.wait()
    return {"radio": radio.settings, **events.fields(), "interrupted": running.interrupted}
