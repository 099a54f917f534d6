# SPDX-License-Identifier: GPL-3.0-or-later
"""Receivers as `ngma rx` runs them, on recordings of back-to-back frames."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks

from ..blocks._links import receiver
from ..channel._emulated_link import EmulatedLink
from ..io._writing import write_recording
from ..link._config import LinkConfig
from ..planning._plan import plan_link
from ..support._types import Samples
from ..transfer._receiving import receive
from ._flowgraphs import replay
from ._peers import PACKET_BYTES
from ._timing import WithoutStartUp, Work, measure


@dataclass(frozen=True)
class Bench:
    repeats: int
    folder: Path

    def receive(self, recording: Path) -> int:
        """How many packets arrive from it."""
        return int(receive(recording, self.folder).fields["packets_ok"])


@dataclass(frozen=True)
class Traffic:
    settings: dict[str, Any]
    # The lowest is about 3 dB above that at which a tenth of the packets is lost.
    snrs_db: tuple[float, ...]
    # So many take a few tenths of a second.
    symbols: float
    doppler_hz: float = 1111
    packet_bytes: int = PACKET_BYTES
    planned_for: dict[str, Any] = field(default_factory=dict)

    def link(self) -> LinkConfig:
        if not self.planned_for:
            return LinkConfig(**self.settings)
        demands = self.planned_for | {"doppler_hz": self.doppler_hz}
        return plan_link(**demands, packet_bytes=self.packet_bytes, **self.settings).link

    def samples(self, link: LinkConfig, snr_db: float, share: float = 1) -> tuple[Samples, int]:
        """After EVA, and their packets. A still channel is a cable's: it has one path."""
        air, rng, bursts = EmulatedLink(link), np.random.default_rng(0), list[Samples]()
        fading: dict[str, Any] = {"model": "eva" if self.doppler_hz else "awgn"}
        air.start(**fading, doppler_hz=self.doppler_hz, snr_db=snr_db, cfo_hz=10e3, clock_ppm=20)
        count = link.users * link.packets_in_a_frame(self.packet_bytes)
        wanted = share * self.symbols * link.sample_rate / link.symbol_rate
        while not bursts or len(bursts) * len(bursts[0]) < wanted:
            bursts.append(air.send([rng.bytes(self.packet_bytes) for _ in range(count)]))
        return np.concatenate(bursts), count * len(bursts)


TRAFFIC = {
    "single": Traffic({}, (8, 15, 25), 3e6),
    "still": Traffic({}, (8, 15, 25), 4e6, doppler_hz=0),
    "scma": Traffic({"access": "scma"}, (11, 18, 25), 2e6),
    "scma-uplink": Traffic({"access": "scma-uplink"}, (11, 18, 25), 7e5),
    "rsma": Traffic({"access": "rsma"}, (20, 25, 30), 2e6),
    "gfdm-scma": Traffic({"access": "scma", "waveform": "gfdm"}, (12, 18, 25), 1e6),
    "planned-10mhz": Traffic(
        {"sample_rate": 15.36e6, "modulation": "16qam"},
        (15, 20, 25),
        3e6,
        packet_bytes=1500,
        planned_for={"max_delay_s": 2.6e-6, "snr_db": 15},
    ),
}


def receptions(bench: Bench, name: str) -> dict[float, WithoutStartUp]:
    """By SNR. Each counts the symbols of the packets that arrive."""
    traffic = TRAFFIC[name]
    link = traffic.link()

    def work_on(snr_db: float, share: float) -> Work:
        samples, packets = traffic.samples(link, snr_db, share)
        write_recording(path := bench.folder / f"{snr_db}-{share}.sigmf-data", samples, link)
        symbols = len(samples) * link.symbol_rate / link.sample_rate
        return lambda: symbols * bench.receive(path) / packets

    return {own: WithoutStartUp(work_on(own, 1), work_on(own, 0.05)) for own in traffic.snrs_db}


def sustained_rates(bench: Bench) -> dict[str, float]:
    """The highest sample rate that each receiver keeps up with, on all cores, at its worst SNR."""
    rates = {}
    for name, traffic in TRAFFIC.items():
        link, found = traffic.link(), measure(bench.repeats, *receptions(bench, name).values())
        rates[name] = min(rate.wall for rate in found) * link.sample_rate / link.symbol_rate
    return rates


def thread_gain(repeats: int) -> tuple[float, float]:
    """How much faster the uplink's receiver is on two threads than on one, and how much faster two
    receivers are that share nothing. Two hyperthreads of one core give far less than 2."""
    traffic = TRAFFIC["scma-uplink"]
    link = traffic.link()
    samples, _ = traffic.samples(link, traffic.snrs_db[0])
    one, other, both = (
        replay(
            blocks.vector_source_c(samples, True), len(samples), receiver(link.replace(threads=own))
        )
        for own in (1, 1, 2)
    )

    def side_by_side() -> float:
        with ThreadPoolExecutor() as threads:
            return sum(done.result() for done in [threads.submit(one), threads.submit(other)])

    alone, threaded, apart = measure(repeats, one, both, side_by_side)
    return threaded.wall / alone.wall, apart.wall / alone.wall
