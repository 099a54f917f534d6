# SPDX-License-Identifier: GPL-3.0-or-later
"""Send files, one for each user, to a recording, a radio or a loudspeaker."""

import argparse
import os
import threading
from collections.abc import Generator
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from gnuradio import gr

from .. import LinkConfig, transmitter, uplink_channel
from .._outputs import refuse_to_overwrite
from .._sequences import MAX_COPIED_PACKETS
from ..io._blocks import RecordingSink, SoundSink
from ..io._port_reports import ReportFiles
from ..io._sigmf import metadata_path
from ..io._wav import SoundWriter
from ..io._writing import RecordingWriter, checked_destination
from ..radios import _sound
from ..radios._opening import RADIOS, is_radio
from ._arguments import number, whole_number
from ._link_options import (
    SENDING,
    add_link_options,
    add_port_options,
    link_config,
    packet_bytes,
)
from ._radio_options import add_lead_in, add_radio_options, refuse_radio_options
from ._radio_sending import listed, to_radio
from ._running import Run
from ._sending import Message, Sender, file_messages
from ._terminal import Report, note

STANDARD_OUTPUT = ("-", "/dev/stdout", "/dev/fd/1")
RADIO_FAULTS = ["underruns", "late_bursts", "sequence_errors", "bursts_unacknowledged"]
FOR_RADIOS = "start_time", "interval", "lead_in"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="+",
        type=Path,
        metavar="FILE",
        help="the files to send, one for each user; - is standard input",
    )
    parser.add_argument(
        "--to",
        required=True,
        metavar="DEST",
        help=f"where to send: NAME.cf32, NAME.sigmf-data, NAME.wav for sound, {RADIOS}, a pipe, "
        "or - for cf32 on standard output",
    )
    parser.add_argument(
        "--user",
        type=whole_number(0, 10**9),
        help="on an uplink, which user sends the file (default: 0)",
    )
    parser.add_argument(
        "--repeat",
        type=whole_number(1, 10**9),
        default=1,
        metavar="N",
        help="send the files this many times; rx fills the gaps of one copy from the next "
        "(default: 1)",
    )
    radio = add_radio_options(parser)
    radio.add_argument(
        "--start-time",
        type=number(0, 1e10),
        metavar="S",
        help="send the first burst at this time on the radio's clock",
    )
    radio.add_argument(
        "--interval",
        type=number(0, 3600),
        metavar="S",
        help="start the bursts this far apart; without --start-time, "
        "at multiples of it on the radio's clock",
    )
    add_lead_in(radio)
    add_port_options(parser).add_argument(
        "--report",
        dest="steering",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="make the precoders from this file of rx --report, whenever it changes; "
        "give one for each user",
    )
    add_link_options(parser, SENDING)


def run(arguments: argparse.Namespace) -> Report:
    config = link_config(arguments).replace(user=arguments.user)
    size, reports = packet_bytes(arguments, config), _report_files(arguments, config)
    stopping = threading.Event()
    with ExitStack() as stack:
        copies = stack.enter_context(closing(_copies(arguments, config, size, stopping)))
        sender = Sender(next(copies), config.packets_in_a_frame(size), reports, copies, seals=True)
        if is_radio(arguments.to):
            fields = to_radio(arguments, config, size, sender, stopping)
        else:
            fields = _to_recording(arguments, config, size, sender, stopping, stack)

    fields = {"packets_sent": sender.packets_sent(), "frames": sender.frames_sent, **fields}
    fields |= {"reports": reports.taken} if reports else {}
    faults = {k: fields[k] for k in RADIO_FAULTS if k in fields}
    lines = [
        f"Sent {fields['packets_sent']} packets in {fields['frames']} frames to {arguments.to}."
    ]
    if faults:
        lines.append(f"The radio reported {listed(faults)}.")
    if fields["interrupted"]:
        lines.append("Interrupted: the last of those frames may not have left.")
    lost = fields["interrupted"] or any(faults.values())
    return Report(fields, "\n".join(lines), lost, arguments.to in STANDARD_OUTPUT)


def _copies(
    arguments: argparse.Namespace, config: LinkConfig, size: int, stopping: threading.Event
) -> Generator[list[Message], None, None]:
    stamps = None
    for _ in range(arguments.repeat):
        if arguments.repeat > 1:
            before, stamps = stamps, [_stamp_of(path, size) for path in arguments.files]
            if before and before != stamps:
                raise ValueError("a file changed between its copies; it must stay as it is")
        with ExitStack() as stack:
            messages = file_messages(arguments.files, config.users, size, stopping, stack)
            yield messages[:1] if _is_one_of_several(arguments, config) else messages


def _stamp_of(path: Path, packet_bytes: int) -> tuple[int, int]:
    if str(path) == "-" or (path.exists() and not path.is_file()):
        raise ValueError(f"--repeat reads {path} again, so that must be a plain file")
    status = path.stat()
    if status.st_size > MAX_COPIED_PACKETS * packet_bytes:
        raise ValueError(
            f"{path} makes too many packets for --repeat; there must be at most "
            f"{MAX_COPIED_PACKETS}, so raise --packet-bytes"
        )
    return status.st_size, status.st_mtime_ns


def _report_files(arguments: argparse.Namespace, config: LinkConfig) -> ReportFiles | None:
    if not arguments.steering:
        return None
    if not (config.plan and config.ports > 1):
        raise ValueError(f"--report is {arguments.steering[0]}; it needs --access rsma and --ports")
    reports = ReportFiles(arguments.steering, config)
    for path in reports.missing():
        note(f"{path} is not there yet; the precoders will follow it once it is")
    return reports


def _is_one_of_several(arguments: argparse.Namespace, config: LinkConfig) -> bool:
    """An uplink's transmitter has one user. Only a recording can hold the sum of several."""
    if config.transmitters == 1:
        return False
    if len(arguments.files) > 1 and (arguments.user is not None or is_radio(arguments.to)):
        raise ValueError(f"{len(arguments.files)} files are given; one uplink user sends one file")
    return len(arguments.files) == 1


def _destination(arguments: argparse.Namespace) -> Path | int:
    if arguments.to in STANDARD_OUTPUT:
        if os.isatty(arguments.stdout):
            raise ValueError(f"--to is {arguments.to}, which is a terminal; pipe it to a program")
        return int(arguments.stdout)
    path = checked_destination("--to", arguments.to, f"{RADIOS}, NAME.wav, ")
    refuse_to_overwrite([metadata_path(path)] * (path.suffix == ".sigmf-data"), arguments.inputs)
    return path


def _sound_file(
    arguments: argparse.Namespace, config: LinkConfig, stack: ExitStack
) -> tuple[LinkConfig, SoundWriter, SoundSink]:
    refuse_radio_options(arguments, *FOR_RADIOS, allowed=_sound.OPTIONS)
    if arguments.frequency is None:
        raise ValueError(f"--frequency is missing; {arguments.to} is sound, which needs a carrier")
    rate = arguments.sound_rate or _sound.USUAL_RATE
    config = _sound.as_sound(config, arguments.frequency, rate)
    writer = SoundWriter(Path(arguments.to), rate, config.ports)
    return config, writer, SoundSink(writer, stack)


def _to_recording(
    arguments: argparse.Namespace,
    config: LinkConfig,
    size: int,
    sender: Sender,
    stopping: threading.Event,
    stack: ExitStack,
) -> dict[str, Any]:
    writer: SoundWriter | RecordingWriter
    sink: SoundSink | RecordingSink
    if is_sound := arguments.to.lower().endswith(".wav"):
        config, writer, sink = _sound_file(arguments, config, stack)
    elif arguments.frequency is not None:
        raise ValueError(
            f"--to is {arguments.to}; with --frequency it must be NAME.wav, which is the one kind "
            f"of sound file that is written, or {RADIOS}"
        )
    else:
        refuse_radio_options(arguments, *FOR_RADIOS)
        extras = {"ngma:packet_bytes": size}
        writer = RecordingWriter(
            _destination(arguments), config, {}, extras, stopping, config.ports
        )
        sink = RecordingSink(writer, stack)
    flowgraph = gr.top_block()

    def keep(block: Any, port: int) -> None:
        mixer = _sound.to_passband(config, arguments.frequency) if is_sound else []
        flowgraph.connect((block, port), *mixer, (sink, port))

    if config.transmitters == 1 or _is_one_of_several(arguments, config):
        sources = [transmitter(config)]
        for port in range(config.ports):
            keep(sources[0], port)
    else:
        sources = [transmitter(config, user) for user in range(config.users)]
        together = uplink_channel(config, max_cfo_hz=0, max_delay_s=0, power_spread_db=0)
        for user, source in enumerate(sources):
            flowgraph.connect(source, (together, user))
        keep(together, 0)
    with Run(flowgraph, sender.progress, stopping) as running:
        running.feed(sources, lambda: sender.send(sources, running.stopping))
        running.wait()
    return {"samples": writer.samples, "interrupted": running.interrupted}
