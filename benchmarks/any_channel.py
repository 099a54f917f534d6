# SPDX-License-Identifier: GPL-3.0-or-later
"""The estimator and the live link on random channels within the default plan."""

from typing import Any

import numpy as np
from gnuradio import ngma

WAVEFORMS = "afdm", "ofdm", "otfs", "gfdm", "ocdm"
CHANNELS = 200
FRAMES = 20


def error_db(link: ngma.LinkConfig, symbols: int, rng: np.random.Generator) -> float:
    """At 40 dB from the pilots alone: 1 to 64 paths, half of the time at the Doppler's edges."""
    estimator, width = ngma.ChannelEstimator(link), link.channel_taps
    bits = rng.integers(0, 2, (symbols, 2 * len(link.data_cells)))
    sent = link.waveform.modulate(estimator.insert_pilots(ngma.Qam("qpsk").map(bits)))
    paths = rng.choice([1, 2, 4, 16, 64])
    shares = rng.choice([-1, 1], paths) if rng.integers(2) else rng.uniform(-1, 1, paths)
    cycles = np.arange(sent.size)[:, None] * shares * link.max_doppler_hz / link.symbol_rate
    rays = 10 ** -rng.uniform(0, 1, paths) * np.exp(2j * np.pi * (cycles + rng.random(paths)))
    taps = rays @ np.eye(width)[rng.integers(0, width, paths)]
    taps /= np.sqrt(np.sum(abs(taps) ** 2) / sent.size)
    received = sum(taps[:, delay] * np.roll(sent.ravel(), delay) for delay in range(width))
    received = received + 0.01 / np.sqrt(2) * rng.standard_normal((sent.size, 2)) @ [1, 1j]
    found = estimator.estimate(received.reshape(sent.shape))[1][:, width:]
    truth = taps.reshape(*sent.shape, width)[:, width:]
    return float(10 * np.log10(np.sum(abs(found - truth) ** 2) / np.sum(abs(truth) ** 2)))


def delivered(link: ngma.LinkConfig, snr_db: float, size: int, rng: np.random.Generator) -> float:
    """Two rays within 20 dB of each other, half of the time at opposite ends of the Doppler."""
    shares = rng.permutation([-1, 1]) if rng.integers(2) else rng.uniform(-1, 1, 2)
    delays, gains = (0, rng.uniform(0, link.max_delay_s)), (1, 10 ** rng.uniform(-1, 1))
    paths = list(zip(delays, gains, shares * link.max_doppler_hz, strict=True))
    channel = ngma.Channel(config=link, paths=paths, snr_db=snr_db, cfo_hz=10e3, clock_ppm=20)
    modem, sent = ngma.Modem(link), [rng.bytes(size) for _ in range(link.users)]
    samples = channel.process(np.tile(modem.transmit(sent), FRAMES))
    frames = ngma.Synchronizer(link).process(samples, last=True)
    right = sum(p.data == sent[p.user] for frame in frames for p in modem.receive(frame))
    return right / (FRAMES * link.users)


def main() -> None:
    print("NMSE in dB, median and worst, for 4 symbols and 1; then two rays' mean and worst share")
    links: list[tuple[dict[str, Any], float, int]] = [
        ({"modulation": "64qam", "code_rate": 0.75}, 30, 1000),
        ({"access": "scma"}, 25, 100),
    ]
    for waveform in WAVEFORMS:
        rng, row = np.random.default_rng(0), []
        for symbols in (4, 1):
            link = ngma.LinkConfig(waveform=waveform)
            errors = [error_db(link, symbols, rng) for _ in range(CHANNELS)]
            row.append(f"{np.median(errors):.0f}, {max(errors):.0f}")
        for settings, snr_db, size in links:
            link = ngma.LinkConfig(waveform=waveform, **settings)
            shares = [delivered(link, snr_db, size, rng) for _ in range(CHANNELS // 2)]
            row.append(f"{np.mean(shares):.2%}, {min(shares):.0%}")
        print(waveform, *row, sep=" | ", flush=True)


if __name__ == "__main__":
    main()
