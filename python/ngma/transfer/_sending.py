# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends files, one for each user, to a recording, a radio or a loudspeaker."""

import os
import threading
from collections.abc import Generator, Mapping, Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from gnuradio import gr

from .._settings._options import refuse_unknown
from ..blocks._files import RecordingSink, SoundSink
from ..blocks._links import transmitter
from ..blocks._uplink import uplink_channel
from ..channel._ports import receivers_of
from ..io._port_reports import ReportFiles
from ..io._sigmf import metadata_path
from ..io._wav import SoundWriter
from ..io._writing import RecordingWriter, checked_destination
from ..link._config import LinkConfig, given_to, with_slots
from ..link._sequences import MAX_COPIED_PACKETS
from ..radios import _sound
from ..radios._opening import NEEDS_A_RADIO, RADIOS, is_radio
from ..radios._radio import USUAL_SOUND_RATE, Tuning
from ..support._outputs import refuse_to_overwrite
from ..support._report import LOG, Report
from ..support._values import as_files, within
from ._messages import Message, Sender, file_messages, packet_size
from ._radio_sending import listed, to_radio
from ._running import Running
from ._schedule import Timing

RADIO_FAULTS = ["underruns", "late_bursts", "sequence_errors", "bursts_unacknowledged"]
STANDARD_OUTPUT = ("-", "/dev/stdout", "/dev/fd/1")


def send(
    files: str | Path | Sequence[str | Path],
    to: str | Path | int,
    link: LinkConfig | Mapping[str, Any] | None = None,
    *,
    packet_bytes: int | None = None,
    repeat: int = 1,
    reports: Sequence[str | Path] = (),
    **options: Any,
) -> Report:
    """Sends a file, or one for each user, as `ngma tx` does, and returns when all has left.

    `to` is a recording's name, a radio's address or a file descriptor. `reports` are the files of
    its `--report`. `options` are its flags for radios, such as `frequency`, `gain`, `start_time`
    and `interval`. Ctrl-C returns what was done so far.
    """
    stdout, to = (to, "-") if isinstance(to, int) else (1, str(to))
    tuning, timing = Tuning.taken_from(options), Timing.taken_from(options)
    refuse_unknown(options, Tuning, Timing)
    repeat = within("repeat", repeat, (1, 1e9), whole=True)
    config = link if isinstance(link, LinkConfig) else LinkConfig(**given_to(link))
    paths, config = as_files("files", files, 1), with_slots(config, packet_bytes)
    written: list[str | Path] = [to, *[metadata_path(Path(to))] * to.endswith(".sigmf-data")]
    refuse_to_overwrite(written, [*paths, *reports])
    if (
        config.transmitters > 1
        and len(paths) > 1
        and (config._given.get("user") is not None or is_radio(to))
    ):
        raise ValueError(f"{len(paths)} files are given; one uplink user sends one file")
    size, steering = packet_size(packet_bytes, config.max_packet_bytes), _followed(reports, config)
    stopping = threading.Event()
    with ExitStack() as stack:
        copies = stack.enter_context(closing(_copies(paths, repeat, config, size, stopping)))
        sender = Sender(next(copies), config, size, stopping, steering, copies, seals=True)
        if is_radio(to):
            fields = to_radio(to, tuning, timing, config, sender)
        else:
            timing.refuse(NEEDS_A_RADIO)
            # Only a recording can hold the sum of an uplink's users.
            is_sum = config.transmitters > 1 and len(paths) > 1
            config, writer, sink = _opened(to, stdout, tuning, config, sender, stack)
            is_cut_short = _record(config, sink, tuning.frequency, is_sum, sender)
            fields = {"samples": writer.samples, "interrupted": is_cut_short}

    fields = {"packets_sent": sender.packets_sent(), "frames": sender.frames_sent, **fields}
    fields |= {"reports": steering.taken} if steering else {}
    faults = {k: fields[k] for k in RADIO_FAULTS if k in fields}
    lines = [f"Sent {fields['packets_sent']} packets in {fields['frames']} frames to {to}."]
    if faults:
        lines.append(f"The radio reported {listed(faults)}.")
    if fields["interrupted"]:
        lines.append("Interrupted: the last of those frames may not have left.")
    return Report(fields, "\n".join(lines), fields["interrupted"] or any(faults.values()))


def _copies(
    paths: list[Path], repeat: int, config: LinkConfig, size: int, stopping: threading.Event
) -> Generator[list[Message], None, None]:
    stamps = None
    for _ in range(repeat):
        if repeat > 1:
            before, stamps = stamps, [_stamp_of(path, size) for path in paths]
            if before and before != stamps:
                raise ValueError("a file changed between its copies; it must stay as it is")
        with ExitStack() as stack:
            messages = file_messages(paths, config.users, size, stopping, stack)
            # An uplink's transmitter has one user.
            yield messages[:1] if config.transmitters > 1 and len(paths) == 1 else messages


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


def _followed(paths: Sequence[str | Path], config: LinkConfig) -> ReportFiles | None:
    if not paths:
        return None
    if receivers_of(config) == 1:
        raise ValueError(f"--report is {paths[0]}; it needs --access rsma and --ports")
    reports = ReportFiles(as_files("reports", paths), config)
    for path in reports.missing():
        LOG.warning(f"{path} is not there yet; the precoders will follow it once it is")
    return reports


def _opened(
    to: str, stdout: int, tuning: Tuning, config: LinkConfig, sender: Sender, stack: ExitStack
) -> tuple[LinkConfig, SoundWriter | RecordingWriter, SoundSink | RecordingSink]:
    if to.lower().endswith(".wav"):
        tuning.refuse(NEEDS_A_RADIO, but=_sound.OPTIONS)
        if tuning.frequency is None:
            raise ValueError(f"--frequency is missing; {to} is sound, which needs a carrier")
        rate = tuning.sound_rate or USUAL_SOUND_RATE
        config = _sound.as_sound(config, tuning.frequency, rate)
        sound = SoundWriter(Path(to), rate, config.ports)
        return config, sound, SoundSink(sound, stack)
    if tuning.frequency is not None:
        raise ValueError(
            f"--to is {to}; with --frequency it must be NAME.wav, which is the one kind of sound "
            f"file that is written, or {RADIOS}"
        )
    tuning.refuse(NEEDS_A_RADIO)
    if to in STANDARD_OUTPUT and os.isatty(stdout):
        raise ValueError(f"--to is {to}, which is a terminal; pipe it to a program")
    place = (
        stdout
        if to in STANDARD_OUTPUT
        else checked_destination("--to", to, f"{RADIOS}, NAME.wav, ")
    )
    extras = {"ngma:packet_bytes": sender.packet_bytes}
    writer = RecordingWriter(place, config, {}, extras, sender.stopping, config.ports)
    return config, writer, RecordingSink(writer, stack)


def _record(
    config: LinkConfig, sink: Any, sound_hz: float | None, is_sum: bool, sender: Sender
) -> bool:
    """Returns whether it was interrupted."""
    flowgraph = gr.top_block()
    sources = [transmitter(config, user) for user in (range(config.users) if is_sum else [None])]
    sent = sources[0]
    if is_sum:
        sent = uplink_channel(config, max_cfo_hz=0, max_delay_s=0, power_spread_db=0)
        for user, source in enumerate(sources):
            flowgraph.connect(source, (sent, user))
    for port in range(config.ports):
        mixer = [] if sound_hz is None else _sound.to_passband(config, sound_hz)
        flowgraph.connect((sent, port), *mixer, (sink, port))
    with Running(flowgraph, sender.progress, sender.stopping) as running:
        running.feed(sources, lambda: sender.send(sources))
        running.wait()
    return running.interrupted
