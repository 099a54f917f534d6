# SPDX-License-Identifier: GPL-3.0-or-later
"""What several antennas gain and cost, on EVA at 1111 Hz with everything estimated."""

import itertools
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from gnuradio import ngma
from gnuradio.ngma import sim
from gnuradio.ngma.channel._emulated_link import EmulatedLink

from known_channel import snr_at_tenth_lost

ACCESSES = ("single", "scma", "scma-uplink")


def point(**keys: Any) -> sim.Point:
    return sim.run("live", **keys).points[0]


def gains() -> None:
    print("SNR at 10% loss: one antenna | two | two of medium correlation | four")
    for access in ACCESSES:
        cases: list[dict[str, Any]] = [{"antennas": own} for own in (1, 2, 2, 4)]
        cases[2]["correlation"] = "medium"
        found = (snr_at_tenth_lost(-6, access=access, **keys).describe() for keys in cases)
        print(access, *found, sep=" | ", flush=True)


def interferer() -> None:
    print("Packets at 20 dB, beside white noise from one direction at +10 dB: one antenna | two")
    noise = np.random.default_rng(0).standard_normal(1 << 19).view(complex)
    keys: dict[str, Any] = {"snr_db": 20, "interference": noise, "interference_dbc": 10}
    for access, frames in zip(ACCESSES, (1000, 300, 100), strict=True):
        found = (point(access=access, antennas=own, frames=frames, **keys) for own in (1, 2))
        print(access, *(f"{1 - own.bler:.1%}" for own in found), sep=" | ", flush=True)


def streams() -> None:
    print("The best goodput on two antennas at 25 dB, in bits per symbol period")
    for size, access in itertools.product((1500, 4096), ("single", "two-stream")):
        keys: dict[str, Any] = {"access": access, "antennas": 2, "packet_bytes": size, "snr_db": 25}
        goodputs = {
            (name, rate): point(modulation=name, code_rate=rate, frames=100, **keys).goodput or 0
            for name, rate in itertools.product(
                ("64qam", "256qam"), (0.65, 0.7, 0.75, 0.8, 0.85, 0.9)
            )
        }
        best = max(goodputs, key=goodputs.__getitem__)
        print(f"{size} bytes", access, *best, f"{goodputs[best]:.2f}", sep=" | ", flush=True)


def planned_streams() -> None:
    print("The same with a plan for each, and 1500-byte packets")
    for access in ("single", "two-stream"):
        plan = ngma.plan_link(2.6e-6, 1111, 25, access=access, antennas=2, packet_bytes=1500)
        (found,) = sim.run(sim.Scenario.load("live").with_link(plan), snr_db=25, frames=100).points
        print(access, f"{found.goodput:.2f}", sep=" | ", flush=True)


def twelve_users() -> None:
    print("Twelve uplink users' packets at 25 dB: Doppler | n | one antenna | two")
    keys: dict[str, Any] = {"access": "scma-uplink", "codebook": "uplink-12", "snr_db": 25}
    for doppler_hz, n in [(300, 2048), (600, 2048), (1111, 2048)]:
        found = (
            point(doppler_hz=doppler_hz, n=n, antennas=own, frames=50, **keys) for own in (1, 2)
        )
        print(doppler_hz, n, *(f"{1 - own.bler:.1%}" for own in found), sep=" | ", flush=True)


def timed_receiver(access: str, antennas: int, snr_db: float, frames: int) -> Callable[[], float]:
    """Each call returns the CPU time from the same samples to their packets."""
    config, rng = ngma.LinkConfig(access=access, antennas=antennas), np.random.default_rng(0)
    link, modem = EmulatedLink(config), ngma.Modem(config)
    link.start(model="eva", doppler_hz=1111, snr_db=snr_db, cfo_hz=10e3, clock_ppm=20)
    sent = [[rng.bytes(100) for _ in range(config.users)] for _ in range(frames)]
    samples = np.concatenate(list(map(link.send, sent)), axis=-1)

    def seconds() -> float:
        synchronizer, start = ngma.Synchronizer(config), time.process_time()
        for frame in synchronizer.process(samples, last=True):
            modem.receive(frame)
        return time.process_time() - start

    return seconds


def cost() -> None:
    print("The receiver's CPU time with two antennas over that with one, at 8, 15 and 25 dB")
    for access, frames in zip(ACCESSES, (400, 100, 30), strict=True):
        ratios = []
        for snr_db in (8, 15, 25):
            receivers = [timed_receiver(access, own, snr_db, frames) for own in (1, 2)]
            one, two = np.min([[run() for run in receivers] for _ in range(7)], axis=0)
            ratios.append(f"{two / one:.2f}")
        print(access, *ratios, sep=" | ", flush=True)


PARTS = {
    part.__name__: part
    for part in (gains, interferer, streams, planned_streams, twelve_users, cost)
}

if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
