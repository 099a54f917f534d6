# SPDX-License-Identifier: GPL-3.0-or-later
"""The estimator and the live link on random channels within the default plan."""

from typing import Any

import numpy as np
from gnuradio import ngma
from gnuradio.ngma import sim

WAVEFORMS = "afdm", "ofdm", "otfs", "gfdm", "ocdm"
CHANNELS = 200
FRAMES = 20


def error_db(link: ngma.LinkConfig, symbols: int, rng: np.random.Generator) -> float:
    """At 40 dB from the pilots alone: 1 to 64 paths, half of the time at the Doppler's edges."""
    count = rng.choice([1, 2, 4, 16, 64])
    shares = rng.choice([-1, 1], count) if rng.integers(2) else rng.uniform(-1, 1, count)
    gains = 10 ** -rng.uniform(0, 1, count) * np.exp(2j * np.pi * rng.random(count))
    delays_s = rng.integers(0, link.channel_taps, count) / link.symbol_rate
    (point,) = sim.run(
        "embedded-pilot",
        waveform=link.settings["waveform"],
        paths=list(zip(delays_s, gains, shares * link.max_doppler_hz, strict=True)),
        symbols=symbols,
        refinements=0,
        snr_db=40,
        frames=1,
        seed=int(rng.integers(2**63)),
    ).points
    return point.nmse_db or 0


def delivered(keys: dict[str, Any], link: ngma.LinkConfig, rng: np.random.Generator) -> float:
    """Two rays within 20 dB of each other, half of the time at opposite ends of the Doppler."""
    shares = rng.permutation([-1, 1]) if rng.integers(2) else rng.uniform(-1, 1, 2)
    delays, gains = (0, rng.uniform(0, link.max_delay_s)), (1, 10 ** rng.uniform(-1, 1))
    paths = list(zip(delays, gains, shares * link.max_doppler_hz, strict=True))
    return 1 - sim.run("live", paths=paths, frames=FRAMES, **keys).points[0].bler


def main() -> None:
    print("NMSE in dB, median and worst, for 4 symbols and 1; then two rays' mean and worst share")
    links: list[dict[str, Any]] = [
        {"modulation": "64qam", "code_rate": 0.75, "snr_db": 30, "packet_bytes": 1000},
        {"access": "scma", "snr_db": 25},
    ]
    for waveform in WAVEFORMS:
        rng, row = np.random.default_rng(0), []
        for symbols in (4, 1):
            link = ngma.LinkConfig(waveform=waveform)
            errors = [error_db(link, symbols, rng) for _ in range(CHANNELS)]
            row.append(f"{np.median(errors):.0f}, {max(errors):.0f}")
        for keys in links:
            shares = [
                delivered(keys | {"waveform": waveform}, link, rng) for _ in range(CHANNELS // 2)
            ]
            row.append(f"{np.mean(shares):.2%}, {min(shares):.0%}")
        print(waveform, *row, sep=" | ", flush=True)


if __name__ == "__main__":
    main()
