# SPDX-License-Identifier: GPL-3.0-or-later
"""Send data through transmitter, channel emulator and receiver in one flowgraph."""

import argparse
import threading
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from gnuradio import blocks, gr

from .. import FrameFormat, LinkConfig, Modem, instruction_set, receiver, transmitter
from .._outputs import refuse_to_overwrite
from .._text import table, with_unit
from ..inspection._shortfall import failed_payloads
from ..transfer._reassembly import Reassembler, finish, flush, reassemblers
from ..transfer._user_file import user_path
from ._arguments import add_seed, whole_number
from ._channel_options import (
    add_channel_options,
    describe_channel,
    make_channels,
    warn_beyond_the_link,
)
from ._link_options import RECEIVING, SENDING, add_link_options, link_config, packet_bytes
from ._radio_options import refuse_options
from ._reliable_link import OPTIONS as RELIABLE_OPTIONS
from ._reliable_link import add_reliable_options, run_reliable
from ._running import Run
from ._sending import Message, Sender, file_messages, random_message
from ._terminal import Report
from ._user_table import user_rows

PLAN_FIELDS = ("common_load", "power_ratio_db", "common_rate", "private_rate", "common_share")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="*",
        type=Path,
        metavar="FILE",
        help="the files to send, one for each user; - is standard input",
    )
    parser.add_argument(
        "--packets",
        type=whole_number(1, 10**12),
        default=1000,
        metavar="N",
        help="without files, each user sends this many random packets (default: %(default)s)",
    )
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="write what arrives into this folder, as rx does"
    )
    add_seed(parser)
    add_reliable_options(parser)
    add_channel_options(parser)
    add_link_options(parser, SENDING, RECEIVING)


def run(arguments: argparse.Namespace) -> Report:
    if arguments.reliable:
        return run_reliable(arguments)
    refuse_options(arguments, RELIABLE_OPTIONS, "it needs --reliable")
    config = link_config(arguments)
    size = packet_bytes(arguments, config)
    channels = make_channels(arguments, config)
    warn_beyond_the_link(arguments, config)
    if config.settings["sounding_interval"]:
        # Only the emulator is told the ports' channel.
        config = config.replace(port_channel=None, ports=config.ports)
    users, stopping = range(config.users), threading.Event()
    with ExitStack() as stack:
        if arguments.files:
            messages = file_messages(arguments.files, config.users, size, stopping, stack)
        else:
            messages = [random_message(arguments.seed, u, arguments.packets, size) for u in users]
        if arguments.out:
            refuse_to_overwrite([user_path(arguments.out, u) for u in users], arguments.inputs)
        arrivals = reassemblers(users, arguments.out, size, stopping, stack)
        longest = max(len(message.upcoming or b"") for message in messages)
        rounds = config.packets_in_a_frame(size)
        fields = _carry(config, channels, messages, rounds, arrivals, stopping)
    rounds = min(rounds, max(message.packets_taken for message in messages) or 1)
    packets = [bytes(longest)] * (rounds * config.users // config.transmitters)
    first_frame = Modem(config).encode(packets)[0]
    fields["code_rate"] = first_frame.code_rate
    if config.plan:
        fields["plan"] = {name: getattr(config.plan, name) for name in PLAN_FIELDS}
    lost = fields["interrupted"] or fields["packets_ok"] < fields["packets_sent"]
    return Report(fields, _describe(config, arguments, fields, first_frame), lost)


def _carry(
    config: LinkConfig,
    channels: list[Any],
    messages: list[Message],
    rounds: int,
    arrivals: dict[int, Reassembler],
    stopping: threading.Event,
) -> dict[str, Any]:
    sources = [transmitter(config, user) for user in range(config.transmitters)]
    sinks = [receiver(config, user, collect=True) for user in range(len(channels))]
    sender, flowgraph = Sender(messages, rounds), gr.top_block()
    outputs = [(source, port) for source in sources for port in range(config.ports)]
    for channel, sink in zip(channels, sinks, strict=True):
        for port, output in enumerate(outputs):
            flowgraph.connect(output, (channel, port))
        for antenna in range(config.antennas):
            flowgraph.connect((channel, antenna), (sink, antenna))
        if config.settings["sounding_interval"]:
            flowgraph.msg_connect(sink, "port_channel", sources[0], "port_channel")
    if not config.settings["sounding_interval"]:
        # Long buffers save waking threads. They would make a sounding's report old, though.
        for block in (*(own for source in sources for own in source._shapers), *channels):
            for port in range(block.output_signature().min_streams()):
                block.set_min_output_buffer(port, 1 << 17)
    counter = blocks.null_sink(gr.sizeof_gr_complex)
    flowgraph.connect(channels[0], counter)

    def status() -> str:
        arrived = sum(arrival.packets_ok for arrival in arrivals.values())
        return f"{sender.progress()}, {arrived} packets ok"

    wrong = 0
    with Run(flowgraph, status, stopping) as running:
        running.feed(sources, lambda: sender.send(sources, running.stopping))
        for packet in running.packets(*sinks, after_each_batch=lambda: flush(arrivals)):
            arrivals[packet.user].add(packet)
            if (data := packet.data) is not None:
                wrong += not messages[packet.user].matches(packet.sequence, data)

    if not running.interrupted:
        for message, arrival in zip(messages, arrivals.values(), strict=True):
            arrival.skip_to(message.packets_taken, message.bytes_taken)
    signal_s = counter.nitems_read(0) / config.sample_rate
    users = finish(arrivals)
    delivered = sum(user["bytes"] - user["bytes_lost"] for user in users)
    return {
        "packets_sent": sum(arrival.packets for arrival in arrivals.values()),
        "packets_ok": sum(arrival.packets_ok for arrival in arrivals.values()) - wrong,
        "frames": min(sink.counts().frames for sink in sinks),
        "signal_s": signal_s,
        "throughput_bps": 8 * delivered / signal_s if signal_s else 0.0,
        "elapsed_s": running.elapsed_s,
        "realtime_factor": signal_s / running.elapsed_s,
        "instruction_set": instruction_set(),
        "interrupted": running.interrupted,
        "users": users,
    }


def _describe(
    config: LinkConfig,
    arguments: argparse.Namespace,
    fields: dict[str, Any],
    first_frame: FrameFormat,
) -> str:
    sent, arrived = fields["packets_sent"], fields["packets_ok"]
    plan = ", ".join(f"{name} {value:.3g}" for name, value in fields.get("plan", {}).items())
    return "\n".join(
        [
            f"{config.settings['waveform'].upper()}, {config.settings['access']} access, "
            f"code rate {fields['code_rate']:.2f}, over {describe_channel(arguments, config)}",
            *([f"Planned: {plan}"] if plan else []),
            table(user_rows(fields["users"])),
            f"{arrived} of {sent} packets arrived ({arrived / max(sent, 1):.2%}), "
            f"{with_unit(fields['throughput_bps'], 'bit/s')}"
            + (" before the interruption." if fields["interrupted"] else "."),
            *(
                [failed_payloads(config, fields["users"], first_frame)]
                if fields["frames"] and not arrived
                else []
            ),
            f"Real-time factor {fields['realtime_factor']:.2f}: "
            f"{with_unit(fields['signal_s'], 's')} at "
            f"{with_unit(config.sample_rate, 'S/s', 6)} took {with_unit(fields['elapsed_s'], 's')} "
            f"on {fields['instruction_set']}.",
        ]
    )
