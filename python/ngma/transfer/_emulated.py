# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends data through transmitter, channel emulator and receiver in one flowgraph."""

import threading
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gnuradio import blocks, gr

from .._native import FrameFormat, Modem, instruction_set
from .._native_blocks import channel_emulator
from .._settings import among
from ..blocks._links import receiver, transmitter
from ..blocks._ports import port_channel
from ..blocks._uplink import uplink_channel
from ..channel._described import describe_channel, warn_beyond_the_link
from ..channel._ports import receivers_of
from ..inspection._shortfall import failed_payloads
from ..link._config import PLANNED, LinkConfig
from ..support._outputs import refuse_to_overwrite
from ..support._report import Report
from ..support._text import table, with_unit
from ._messages import Message, Sender, file_messages, packet_size, random_message
from ._reassembly import Reassembler, finish, flush, reassemblers, user_rows
from ._running import Running
from ._user_file import user_path


@dataclass(frozen=True)
class Traffic:
    """Without files, each user sends random packets. What arrives goes into the folder `out`."""

    files: Sequence[Path]
    packets: int
    packet_bytes: int | None
    seed: int
    out: Path | None

    def opened(
        self, users: int, size: int, stopping: threading.Event, stack: ExitStack
    ) -> tuple[list[Message], dict[int, Reassembler]]:
        if self.files:
            messages = file_messages(self.files, users, size, stopping, stack)
        else:
            messages = [random_message(self.seed, own, self.packets, size) for own in range(users)]
        if self.out:
            refuse_to_overwrite([user_path(self.out, own) for own in range(users)], self.files)
        return messages, reassemblers(range(users), self.out, size, stopping, stack)


def channel_blocks(config: LinkConfig, channel: dict[str, Any]) -> list[Any]:
    """One for each receiver."""
    if among(channel, "users") or config.transmitters > 1:
        return [uplink_channel(config, **channel)]
    if (receivers := receivers_of(config)) > 1:
        seeds = [{"seed": channel["seed"] ^ user} for user in range(receivers)]
        return [port_channel(config, user, **channel | own) for user, own in enumerate(seeds)]
    return [channel_emulator(config=config, **channel)]


def run_link(config: LinkConfig, channel: dict[str, Any], traffic: Traffic) -> Report:
    size = packet_size(traffic.packet_bytes, config.max_packet_bytes)
    channels = channel_blocks(config, channel)
    warn_beyond_the_link(channel, config)
    if config.settings["sounding_interval"]:
        # Only the emulator is told the ports' channel.
        config = config.replace(port_channel=None, ports=config.ports)
    stopping = threading.Event()
    with ExitStack() as stack:
        messages, arrivals = traffic.opened(config.users, size, stopping, stack)
        longest = max(len(message.upcoming or b"") for message in messages)
        sender = Sender(messages, config, size, stopping)
        fields = _carry(config, channels, messages, sender, arrivals)
    rounds = min(sender.rounds, max(message.packets_taken for message in messages) or 1)
    packets = [bytes(longest)] * (rounds * config.users // config.transmitters)
    first_frame = Modem(config).encode(packets)[0]
    fields["code_rate"] = first_frame.code_rate
    if config.plan:
        fields["plan"] = {name: getattr(config.plan, name) for name in PLANNED}
    lost = fields["interrupted"] or fields["packets_ok"] < fields["packets_sent"]
    return Report(fields, _describe(config, channel, fields, first_frame), lost)


def _carry(
    config: LinkConfig,
    channels: list[Any],
    messages: list[Message],
    sender: Sender,
    arrivals: dict[int, Reassembler],
) -> dict[str, Any]:
    sources = [transmitter(config, user) for user in range(config.transmitters)]
    sinks = [receiver(config, user, collect=True) for user in range(len(channels))]
    flowgraph = gr.top_block()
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
    with Running(flowgraph, status, sender.stopping) as running:
        running.feed(sources, lambda: sender.send(sources))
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
    config: LinkConfig, channel: dict[str, Any], fields: dict[str, Any], first_frame: FrameFormat
) -> str:
    sent, arrived = fields["packets_sent"], fields["packets_ok"]
    plan = ", ".join(f"{name} {value:.3g}" for name, value in fields.get("plan", {}).items())
    return "\n".join(
        [
            f"{config.settings['waveform'].upper()}, {config.settings['access']} access, "
            f"code rate {fields['code_rate']:.2f}, over {describe_channel(channel, config)}",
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
