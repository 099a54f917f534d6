# SPDX-License-Identifier: GPL-3.0-or-later
"""The two-way link through the emulator. Goodput is in bits per symbol period, over all the time.

One plan serves every SNR. The round trip is 5 ms, and the radios are 10 kHz and 20 ppm apart.
"""

import itertools
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import ngma
from gnuradio.ngma import sim
from gnuradio.ngma.reliable._emulated import EmulatedPair
from plans import EVA_DELAY_S, capacity

PLAN = ngma.plan_link(EVA_DELAY_S, 1111, reliable=True, packet_bytes=1500)
ROUND_TRIP_S, PACKET_BYTES = 5e-3, 1500
BITS = {"qpsk": 2, "16qam": 4, "64qam": 6, "256qam": 8}


def arrivals_s(
    link: ngma.LinkConfig,
    seconds: float,
    *,
    adapt: bool = True,
    seed: int = 0,
    steps: tuple[tuple[float, float], ...] = (),
    **channel: Any,
) -> list[float]:
    """When each packet comes out, from a sender that always has more."""
    ends = [ngma.Station(link, adapt=adapt, seed=1000 * own) for own in range(2)]
    channel = {"doppler_hz": 1111, "cfo_hz": 1e4, "clock_ppm": 20} | channel
    ways = [ngma.Channel("eva", link, seed=2 * seed + own, **channel) for own in range(2)]
    pair, rng = EmulatedPair(ends, ways, ROUND_TRIP_S, steps), np.random.default_rng(seed)
    times_s: list[float] = []
    while pair.now_s < seconds:
        while ends[0].send(rng.bytes(PACKET_BYTES)):
            pass
        pair.step()
        times_s += [pair.now_s] * len(ends[1].receive())
    return times_s


def goodput(link: ngma.LinkConfig, seconds: float, **options: Any) -> float:
    count = sum(own <= seconds for own in arrivals_s(link, seconds, **options))
    return 8 * PACKET_BYTES * count / seconds / link.symbol_rate


def fixed_settings(snr_db: float) -> list[dict[str, Any]]:
    """Every one on a grid that would carry from 50% to 105% of the capacity in a data cell."""
    return [
        {"modulation": name, "code_rate": rate}
        for name, rate in itertools.product(BITS, np.arange(30, 91, 5) / 100)
        if 0.5 <= BITS[name] * rate / capacity(snr_db) <= 1.05 and (rate > 0.36 or name == "qpsk")
    ]


def compare(snr_db: float, doppler_hz: float, seconds: float, trial_s: float) -> None:
    """Each fixed setting gets a short trial, and the best is then run like the adaptive link."""
    channel = {"snr_db": snr_db, "doppler_hz": doppler_hz}

    def with_arq(setting: dict[str, Any], length_s: float) -> float:
        return goodput(PLAN.link.replace(**setting), length_s, adapt=False, **channel)

    def one_way(setting: dict[str, Any], length_s: float) -> float:
        plan = ngma.plan_link(EVA_DELAY_S, 1111, snr_db, packet_bytes=PACKET_BYTES)
        scenario = sim.Scenario.load("live").with_link(plan)
        # Frames as long as those of the two-way link.
        size = round(4300 * BITS[setting["modulation"]] * setting["code_rate"])
        keys = setting | channel | {"frame_bytes": size, "frames": round(length_s / 0.02)}
        return sim.run(scenario, workers=1, **keys).points[0].goodput or 0

    adaptive = goodput(PLAN.link, seconds, **channel)
    row = [f"{snr_db} dB, {doppler_hz} Hz", f"{adaptive:.2f} ({adaptive / capacity(snr_db):.1%})"]
    for baseline in (one_way, with_arq):
        trials = [(baseline(own, trial_s), own) for own in fixed_settings(snr_db)]
        best = max(trials, key=lambda trial: trial[0])[1]
        found = baseline(best, seconds)
        row.append(f"{baseline.__name__} {found:.2f} {[*best.values()]}: {adaptive / found:.2f}")
    print(*row, sep=" | ", flush=True)


def fast_fading() -> None:
    for snr_db in (5, 10, 15, 20, 25):
        compare(snr_db, 1111, seconds=4, trial_s=0.4)


def slow_fading() -> None:
    compare(15, 5, seconds=12, trial_s=2)


def steps() -> None:
    """It has followed when a block is first cut within 15% of the size that it later keeps."""
    step_s, end_s = 0.4, 0.8
    for before_db, after_db in [(10, 25), (25, 10)]:
        delays_s = []
        for seed in range(10):
            ends = [ngma.Station(PLAN.link, seed=1000 * own) for own in range(2)]
            channel = {"doppler_hz": 1111, "snr_db": before_db}
            ways = [ngma.Channel("eva", PLAN.link, seed=2 * seed + i, **channel) for i in range(2)]
            pair = EmulatedPair(ends, ways, ROUND_TRIP_S, [(step_s, after_db)])
            chosen: list[tuple[float, float]] = []
            while pair.now_s < end_s:
                while ends[0].send(np.random.default_rng(len(chosen)).bytes(PACKET_BYTES)):
                    pass
                pair.step()
                chosen.append((pair.now_s - step_s, ends[0].cell_bits))
            settled = np.median([bits for time_s, bits in chosen if time_s > 0.2])
            near = (own for own, bits in chosen if own > 0 and abs(bits / settled - 1) < 0.15)
            delays_s.append(next(near))
        print(
            f"{before_db} to {after_db} dB | median {1e3 * np.median(delays_s):.0f} ms | "
            f"worst {1e3 * max(delays_s):.0f} ms"
        )


def files() -> None:
    outage = ["--snr", "15", "--snr-at", "3,-40", "--snr-at", "4,15"]
    with tempfile.TemporaryDirectory() as name:
        folder, data = Path(name), np.random.default_rng(0).bytes(10**7)
        (folder / "file").write_bytes(data)
        PLAN.save(folder / "link.toml")
        command = "ngma link file --reliable --link link.toml --channel eva --doppler 1111 --json"
        for flags in (["--snr", "0"], ["--snr", "10"], ["--snr", "25"], outage):
            words = [*command.split(), "--out", "arrived", *flags]
            found = json.loads(subprocess.run(words, cwd=folder, stdout=subprocess.PIPE).stdout)
            (copy,) = (folder / "arrived").iterdir()
            verdict = "whole" if copy.read_bytes() == data else "DAMAGED"
            print(*flags, f"| {verdict} | {found['signal_s']:.1f} s", flush=True)


PARTS = {part.__name__: part for part in (files, fast_fading, slow_fading, steps)}

if __name__ == "__main__":
    for part_name in sys.argv[1:] or PARTS:
        PARTS[part_name]()
