# SPDX-License-Identifier: GPL-3.0-or-later
"""Two stations through the emulator, in the signal's own time."""

import threading
import time
import warnings
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

from .._native import Channel, instruction_set
from .._settings import CHANNEL, Options, among, option
from ..channel._described import describe_channel, warn_beyond_the_link
from ..link._config import LinkConfig
from ..link._sequences import MODULUS
from ..reliable._emulated import EmulatedPair
from ..reliable._segments import MAX_PACKET_BYTES, Delivery
from ..reliable._station import DEFAULT_PATIENCE_S, DEFAULT_TRIES, Station
from ..support._report import Report, Status
from ..support._text import table, with_unit
from ._emulated import Traffic
from ._messages import Message, packet_size
from ._reassembly import Arrival, Reassembler, finish, user_rows
from ._running import on_interrupt


@dataclass(frozen=True)
class Stations(Options):
    tries: int | None = option(
        "N",
        f"how often a block of packets is sent before it is given up (default: {DEFAULT_TRIES})",
        (1, 1000),
    )
    patience: float | None = option(
        "S",
        "how long a station waits for any answer before it gives up its packets (default: "
        f"{DEFAULT_PATIENCE_S:g})",
        (1e-3, 1e6),
    )

    def keywords(self, adapt: bool) -> dict[str, Any]:
        """As a Station takes them."""
        patience_s = self.patience or DEFAULT_PATIENCE_S
        return {"adapt": adapt, "tries": self.tries or DEFAULT_TRIES, "patience_s": patience_s}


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
    status = Status(lambda: f"{pair.now_s:.2f} s, {transfers[0].arrival.packets_ok} packets ok")
    last_arrival_s = 0.0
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
            return False
        status.update()
    return True


def _both_ways(channel: dict[str, Any], config: LinkConfig) -> list[Channel]:
    """The two directions fade independently."""
    for name in among(channel, "users"):
        flag = CHANNEL[name].flag.split()[0]
        raise ValueError(f"{flag} is given; it is for an uplink, not a two-way link")
    if channel.get("burst_gap_s"):
        raise ValueError("--burst-gap is given; in a two-way link, the stations' own time passes")
    there = Channel(config=config, **channel)
    # Each end's oscillator is as far from the other's, the other way.
    back = {name: -channel.get(name, 0) for name in ("cfo_hz", "clock_ppm")}
    back["seed"] = channel["seed"] ^ 1 << 40
    with warnings.catch_warnings(action="ignore"):
        return [there, Channel(config=config, **channel | back)]


def run_two_way(
    config: LinkConfig,
    channel: dict[str, Any],
    traffic: Traffic,
    keywords: dict[str, Any],
    round_trip_s: float,
    snr_steps: Sequence[tuple[float, float]],
) -> Report:
    """`keywords` are the stations'. Each step is a time, and the SNR from then on."""
    size = packet_size(traffic.packet_bytes, MAX_PACKET_BYTES)
    if len(traffic.files) > 2:
        raise ValueError(f"{len(traffic.files)} files are given; a two-way link takes one each way")
    stations = [Station(config, **keywords, seed=1000 * own) for own in range(2)]
    pair = EmulatedPair(stations, _both_ways(channel, config), round_trip_s, snr_steps)
    warn_beyond_the_link(channel, config)
    stopping, started = threading.Event(), time.monotonic()
    with ExitStack() as stack:
        messages, arrivals = traffic.opened(len(traffic.files) or 1, size, stopping, stack)
        transfers = [_Transfer(messages[own], arrivals[own], size) for own in arrivals]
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
        f"over {describe_channel(channel, config)}, "
        f"with {with_unit(round_trip_s, 's')} of round trip",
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
