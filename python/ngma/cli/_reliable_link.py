# SPDX-License-Identifier: GPL-3.0-or-later
"""`ngma link --reliable`: two stations through the emulator, in the signal's own time."""

import argparse
import threading
import time
from contextlib import ExitStack
from typing import Any

from .. import Delivery, Station, instruction_set
from .._outputs import refuse_to_overwrite
from .._sequences import MODULUS
from .._text import table, with_unit
from ..reliable._emulated import EmulatedPair
from ..reliable._segments import MAX_PACKET_BYTES
from ..transfer._reassembly import Arrival, Reassembler, finish, reassemblers
from ..transfer._user_file import user_path
from ._arguments import number
from ._channel_options import describe_channel, plain_channels, warn_beyond_the_link
from ._link_options import DEFAULT_PACKET_BYTES
from ._running import on_interrupt
from ._sending import Message, file_messages, random_message
from ._terminal import Report, StatusLine
from ._two_way_options import OPTIONS as STATION_OPTIONS
from ._two_way_options import add_two_way_options, two_way_link
from ._user_table import user_rows

DEFAULT_ROUND_TRIP_S = 0.005
OPTIONS = *STATION_OPTIONS, "round_trip", "snr_at"


def _step(text: str) -> tuple[float, float]:
    if len(parts := text.split(",")) != 2:
        raise argparse.ArgumentTypeError(f"it is {text!r}; it must be SECONDS,DB")
    return number(0, 1e9)(parts[0]), number(-100, 200)(parts[1])


def add_reliable_options(parser: argparse.ArgumentParser) -> None:
    group = add_two_way_options(parser)
    group.add_argument(
        "--reliable",
        action="store_true",
        help="run a two-way link, which sends again what is lost; "
        "a second file is sent the other way",
    )
    group.add_argument(
        "--round-trip",
        type=number(0, 5),
        metavar="S",
        help=f"the delay there and back, decoding included (default: {DEFAULT_ROUND_TRIP_S:g})",
    )
    group.add_argument(
        "--snr-at",
        type=_step,
        action="append",
        metavar="S,DB",
        help="change the SNR to DB at the time S; may be repeated",
    )


class _Transfer:
    """One message, from one station to the other."""

    def __init__(self, message: Message, arrival: Reassembler, size: int) -> None:
        self.message, self.arrival, self._size = message, arrival, size
        self.wrong = 0

    def offer(self, sender: Station) -> None:
        while sender.has_room and (packet := self.message.take()):
            sender.send(packet)

    def take(self, delivery: Delivery, receiver: Station) -> None:
        measured = receiver.snr_db or 0, receiver.cfo_hz
        index = self.arrival.packets + (delivery.sequence - self.arrival.packets) % MODULUS
        if missing := index - self.arrival.packets:
            self.arrival.skip(missing, missing * self._size)
        self.arrival.append(Arrival(delivery.data, *measured))
        self.arrival.flush()
        self.wrong += not self.message.matches(index, delivery.data)

    def end(self) -> None:
        self.arrival.skip_to(self.message.packets_taken, self.message.bytes_taken)
        self.arrival.transmission.end_missing = self.message.upcoming is not None


def _carry(pair: EmulatedPair, transfers: list[_Transfer], stopping: threading.Event) -> bool:
    """Returns False if the link is dead."""
    line, last_arrival_s = StatusLine(), 0.0
    while not stopping.is_set():
        for transfer, station in zip(transfers, pair.stations, strict=False):
            transfer.offer(station)
        if not pair.step():
            break
        for transfer, station in zip(transfers, pair.stations[::-1], strict=False):
            for delivery in station.receive():
                transfer.take(delivery, station)
                last_arrival_s = pair.now_s
        for station in pair.stations:
            station.unconfirmed()
        if pair.now_s - last_arrival_s > 2 * pair.stations[0].patience_s:
            line.clear()
            return False
        if line.is_due():
            line.show(f"{pair.now_s:.2f} s, {transfers[0].arrival.packets_ok} packets ok")
    line.clear()
    return True


def _messages(
    arguments: argparse.Namespace, size: int, stopping: threading.Event, stack: ExitStack
) -> list[Message]:
    if len(arguments.files) > 2:
        raise ValueError(
            f"{len(arguments.files)} files are given; a two-way link takes one each way"
        )
    if not arguments.files:
        return [random_message(arguments.seed, 0, arguments.packets, size)]
    return file_messages(arguments.files, len(arguments.files), size, stopping, stack)


def run_reliable(arguments: argparse.Namespace) -> Report:
    config, options = two_way_link(arguments)
    size = arguments.packet_bytes or DEFAULT_PACKET_BYTES
    if size > MAX_PACKET_BYTES:
        raise ValueError(f"--packet-bytes is {size}; it must be from 1 to {MAX_PACKET_BYTES}")
    round_trip_s = DEFAULT_ROUND_TRIP_S if arguments.round_trip is None else arguments.round_trip
    stations = [Station(config, **options, seed=1000 * own) for own in range(2)]
    pair = EmulatedPair(
        stations, plain_channels(arguments, config), round_trip_s, arguments.snr_at or ()
    )
    warn_beyond_the_link(arguments, config)
    stopping, started = threading.Event(), time.monotonic()
    with ExitStack() as stack:
        messages = _messages(arguments, size, stopping, stack)
        users = range(len(messages))
        if arguments.out:
            refuse_to_overwrite([user_path(arguments.out, own) for own in users], arguments.inputs)
        arrivals = reassemblers(users, arguments.out, size, stopping, stack)
        transfers = [_Transfer(messages[own], arrivals[own], size) for own in users]
        on_interrupt(stopping.set, stack)
        is_alive = _carry(pair, transfers, stopping)
        for transfer in transfers if not stopping.is_set() else ():
            transfer.end()
        fields: dict[str, Any] = {"users": finish(arrivals)}

    counts, forward = [station.counts() for station in stations], fields["users"][0]
    signal_s, elapsed_s = pair.directions[0].busy_until_s, time.monotonic() - started
    fields = {
        "packets_sent": sum(arrival.packets for arrival in arrivals.values()),
        "packets_ok": sum(own.arrival.packets_ok - own.wrong for own in transfers),
        "frames": sum(own.transmissions for own in counts),
        "retransmissions": sum(own.retransmissions for own in counts),
        "signal_s": signal_s,
        "throughput_bps": 8 * (forward["bytes"] - forward["bytes_lost"]) / (signal_s or 1),
        "elapsed_s": elapsed_s,
        "realtime_factor": signal_s / elapsed_s,
        "instruction_set": instruction_set(),
        "interrupted": stopping.is_set(),
        **fields,
    }
    lines = [
        f"{config.settings['waveform'].upper()} both ways, "
        f"over {describe_channel(arguments, config)}, with {with_unit(round_trip_s, 's')} of round "
        "trip",
        table(user_rows(fields["users"])),
        f"{fields['packets_ok']} of {fields['packets_sent']} packets arrived, "
        f"in {fields['frames']} frames of which {fields['retransmissions']} were retransmissions.",
        f"{with_unit(fields['throughput_bps'], 'bit/s')} over {with_unit(signal_s, 's')}, or "
        f"{fields['throughput_bps'] / config.symbol_rate:.2f} bits in a symbol period.",
    ]
    if not is_alive:
        lines.append(
            f"Nothing arrived for {2 * stations[0].patience_s:g} s, so the rest was not sent."
        )
    is_whole = is_alive and fields["packets_ok"] == fields["packets_sent"] and not stopping.is_set()
    return Report(fields, "\n".join(lines), not is_whole)
