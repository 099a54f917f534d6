# SPDX-License-Identifier: GPL-3.0-or-later
"""Receives from a recording, a radio or a microphone, and writes each user's data to a file."""

import threading
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from gnuradio import gr

from .._native import Packet
from .._settings._options import refuse_unknown
from ..blocks._files import ReportWriter
from ..blocks._links import receiver
from ..inspection._hint import explain
from ..link._config import LinkConfig
from ..radios._radio import Tuning
from ..support._outputs import refuse_to_overwrite
from ..support._report import Report
from ..support._text import table
from ..support._values import as_files, within
from ._inspecting import Inspecting, Looking, check_reports
from ._messages import DEFAULT_PACKET_BYTES
from ._reassembly import finish, flush, reassemblers, user_rows
from ._running import Running
from ._sources import Listening, Origin, Source, open_source
from ._user_file import user_path

SHOWN_GAPS = 5


def receive(
    source: str | Path | Sequence[str | Path],
    out: str | Path,
    link: LinkConfig | Mapping[str, Any] | None = None,
    *,
    user: int | None = None,
    packet_bytes: int | None = None,
    report: str | Path | None = None,
    inspect: str | Path | Sequence[str | Path] = (),
    **options: Any,
) -> Report:
    """Writes user0.bin, user1.bin and so on into the folder `out`, as `ngma rx` does.

    `source` is a radio's address, a recording's name, or a name for each antenna. What `link` was
    given takes the place of a recording's own settings; it may also be a dictionary of settings.
    All other keywords are that command's flags, such as `frequency`, `gain` and `record`.
    A radio is heard until `duration` seconds have passed, or until Ctrl-C.
    """
    origin = Origin.taken_from(source, link, packet_bytes, options)
    looking, reports = Looking.taken_from(options), as_files("inspect", inspect)
    refuse_unknown(options, Listening, Tuning, Looking)
    if not (inspects := reports or looking.taps):
        looking.refuse("it needs --inspect")
    check_reports(reports, looking, origin)
    stopping = threading.Event()
    with ExitStack() as stack:
        heard = open_source(origin, stopping, stack)
        users = list(range(heard.config.users))
        users = users if user is None else [within("user", user, (0, users[-1]), whole=True)]
        refuse_to_overwrite([*(user_path(Path(out), own) for own in users), report], heard.files)
        inspecting = Inspecting(reports, looking, heard, stack) if inspects else None
        fields = _receive(heard, Path(out), users, report, inspecting, stopping, stack)
        # Ctrl-C is how listening to a radio ends, but it leaves a recording unread.
        is_cut_short = fields["interrupted"] and not heard.radio
        seen = [inspecting.finish(is_cut_short)] if inspecting else []
    fields |= ({"inspection": seen[0].fields} if seen else {}) | {"hint": None}
    if not fields["packets_ok"]:
        # The excerpt is from before the corrections, which may be what is wrong.
        samples = heard.excerpt.samples()[..., : 0 if heard.sound_carrier_hz else None]
        fields["hint"] = explain(heard.config, fields, samples, heard.is_corrected)
    losses = (
        own[key] for own in fields["users"] for key in ("packets_lost", "end_missing", "mixed")
    )
    return Report(
        fields,
        "\n".join([_describe(Path(out), fields), *map(str, seen)]),
        bool(not fields["packets_ok"] or fields["overflows"] or any(losses) or is_cut_short),
        [error for own in seen for error in own.unwritten],
    )


def _receive(
    source: Source,
    out: Path,
    users: list[int],
    report: str | Path | None,
    inspecting: Inspecting | None,
    stopping: threading.Event,
    stack: ExitStack,
) -> dict[str, Any]:
    if report and not source.config.plan:
        raise ValueError(f"--report is {report}; it needs --access rsma")
    sink = receiver(
        source.config,
        users[0] if source.config.plan else None,
        collect=True,
        live=bool(source.radio),
    )
    flowgraph = gr.top_block()
    reporter = ReportWriter(Path(report)) if report else None
    if reporter:
        flowgraph.msg_connect(sink, "port_channel", reporter, "in")
    raw, tuned = source.connect(flowgraph)
    for antenna, port in enumerate(tuned):
        flowgraph.connect(port, (sink, antenna))
    if inspecting:
        inspecting.connect(flowgraph, raw, tuned)
    size = source.origin.packet_bytes or source.packet_bytes or DEFAULT_PACKET_BYTES
    arrivals = reassemblers(users, out, min(size, source.config.max_packet_bytes), stopping, stack)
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

    with Running(flowgraph, status, stopping) as running:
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
