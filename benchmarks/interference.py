# SPDX-License-Identifier: GPL-3.0-or-later
"""What cleaning the input gains under interference, and costs without. EVA at 1111 Hz."""

import os
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import ngma
from gnuradio.ngma import sim
from gnuradio.ngma.channel._emulated_link import EmulatedLink

from known_channel import snr_at_tenth_lost

RATE = ngma.LinkConfig().sample_rate
CLEANINGS = ("none", "all")


def arrived(**keys: Any) -> str:
    points = (sim.run("live", cleaning=own, **keys).points[0] for own in CLEANINGS)
    return " | ".join(f"{1 - point.bler:.1%}" for point in points)


def interferers() -> Iterator[tuple[str, dict[str, Any]]]:
    rng, seconds = np.random.default_rng(0), np.arange(round(RATE)) / RATE

    def tone(cycles: Any) -> dict[str, Any]:
        return {"interference": np.exp(2j * np.pi * cycles), "interference_dbc": 20}

    yield "DC", {"dc_dbc": 20}
    yield "A steady tone", tone(312345 * seconds)
    yield "A tone 400 Hz from DC", tone(400 * seconds)
    yield "A tone that drifts by 1.6 MHz in a second", tone(800e3 * seconds * (seconds - 1))
    for deviation_hz, audio_hz in [(5e3, 1e3), (75e3, 1e3)]:
        swing = deviation_hz / audio_hz / (2 * np.pi) * np.sin(2 * np.pi * audio_hz * seconds)
        yield f"FM, {deviation_hz / 1e3:g} kHz of deviation", tone(swing - 200e3 * seconds)
    clicks = (rng.random(len(seconds)) < 1 / 2000) * np.exp(2j * np.pi * rng.random(len(seconds)))
    yield "Clicks", {"interference": clicks, "interference_dbc": 50 - 10 * np.log10(2000)}

    folder = Path(os.environ.get("NGMA_REFERENCE_DIR", "")) / "recordings"
    if not folder.is_dir():
        print("The recordings are left out: NGMA_REFERENCE_DIR does not hold them")
        return
    beacon = str(folder / "V16-beacon-NB-IoT-uplink.sigmf-data")
    yield "NB-IoT", {"interference": beacon, "interference_dbc": 20}
    wifi = np.fromfile(folder / "wifi_dot11n_6.5mbps.dat", "<i2").astype(float).view(complex)
    for dbc in (-6, 0, 10):
        yield f"WiFi at {dbc} dBc", {"interference": wifi, "interference_dbc": dbc}


def delivery() -> None:
    print("Packets at 25 dB: one user, as it came | cleaned | six users, as it came | cleaned")
    for name, keys in interferers():
        cases = [("single", 1000), ("scma", 600)]
        found = (arrived(snr_db=25, access=own, frames=count, **keys) for own, count in cases)
        print(name, *found, sep=" | ", flush=True)


def imbalance() -> None:
    print("Packets with 1 dB and 5 degrees: as it came | cleaned | the same without imbalance")
    for name, rate, snr_db in [("64qam", 0.75, 25), ("64qam", 0.9, 25), ("256qam", 0.8, 32)]:
        keys: dict[str, Any] = {"modulation": name, "code_rate": rate, "packet_bytes": 1500}
        keys |= {"snr_db": snr_db, "frames": 500}
        found = arrived(iq_gain_db=1, iq_phase_deg=5, **keys), arrived(**keys)
        print(f"{name} at rate {rate} and {snr_db} dB", *found, sep=" | ")


def clean() -> None:
    print("SNR at 10% loss without interference: as it came | cleaned")
    for access in ("single", "scma"):
        found = (snr_at_tenth_lost(0, access=access, cleaning=own) for own in CLEANINGS)
        print(access, *(own.describe() for own in found), sep=" | ", flush=True)


def cost() -> None:
    print("The receiver's CPU time with cleaning over that without")
    for snr_db, dc_dbc in [(8, -np.inf), (15, -np.inf), (25, -np.inf), (15, -20)]:
        link = EmulatedLink(ngma.LinkConfig())
        offsets = {"cfo_hz": 10e3, "clock_ppm": 20, "dc_dbc": dc_dbc}
        link.start(model="eva", doppler_hz=1111, snr_db=snr_db, **offsets)
        samples = np.concatenate([link.send([bytes(100)]) for _ in range(400)])

        def seconds(config: ngma.LinkConfig, samples: Any = samples) -> float:
            synchronizer, modem = ngma.Synchronizer(config), ngma.Modem(config)
            start = time.process_time()
            for frame in synchronizer.process(samples, last=True):
                modem.receive(frame)
            return time.process_time() - start

        configs = [ngma.LinkConfig(cleaning=own) for own in CLEANINGS]
        plain, cleaned = np.min([list(map(seconds, configs)) for _ in range(9)], axis=0)
        print(f"{snr_db} dB, DC at {dc_dbc} dBc | {cleaned / plain:.3f}")


PARTS = {part.__name__: part for part in (delivery, imbalance, clean, cost)}

if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
