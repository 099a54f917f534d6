# SPDX-License-Identifier: GPL-3.0-or-later
"""How well paths are placed, against the Cramer-Rao bound, and how often noise makes one."""

import sys
import time
from typing import Any

import numpy as np
from gnuradio import ngma

SNR_DB, POWERS_DB, TRIALS = 23, np.array([0, -15, -25]), 200


def scene(rng: np.random.Generator) -> tuple[Any, Any]:
    """The reflectors are 1 to 1.3 us from the direct path and from each other, in either order."""
    delays_s = np.append(0, rng.permutation(np.cumsum(rng.uniform(1e-6, 1.3e-6, 2))))
    return delays_s, np.append(0, rng.uniform(-1500, 1500, 2))


def heard(
    link: ngma.LinkConfig,
    burst: Any,
    rays: list[Any],
    rng: np.random.Generator,
    snr_db: float = SNR_DB,
) -> Any:
    offsets: dict[str, Any] = {"cfo_hz": rng.uniform(-1e4, 1e4), "clock_ppm": rng.uniform(-20, 20)}
    channel = ngma.Channel(
        config=link, paths=rays, snr_db=snr_db, seed=int(rng.integers(2**31)), **offsets
    )
    return channel.process(np.pad(burst, 1500))


def bound(link: ngma.LinkConfig, burst: Any) -> Any:
    """Each reflector's least rms error (delay, shift), were it alone and the direct path known."""
    energies = 10 ** ((SNR_DB + POWERS_DB[1:]) / 10) / np.sum(10 ** (POWERS_DB / 10))
    energies *= np.sum(abs(burst) ** 2) / link.signal_power * link.symbol_rate / link.sample_rate
    spreads = [
        np.sqrt(np.cov(axis, aweights=abs(values) ** 2))
        for axis, values in [
            (np.fft.fftfreq(len(burst), 1 / link.sample_rate), np.fft.fft(burst)),
            (np.arange(len(burst)) / link.sample_rate, burst),
        ]
    ]
    return 1 / (2 * np.pi * np.outer(np.sqrt(2 * energies), spreads))


def accuracy() -> None:
    print("Waveform | reflector | found | delay in ns: rms, worst, over the bound | shift in Hz")
    for waveform in ("afdm", "ofdm", "otfs"):
        rng, link = np.random.default_rng(0), ngma.LinkConfig(waveform=waveform)
        modem, errors, start = ngma.Modem(link), [], time.process_time()
        for _ in range(TRIALS):
            burst, (delays_s, shifts_hz) = modem.transmit(rng.bytes(1000)), scene(rng)
            gains = 10 ** (POWERS_DB / 20) * np.exp(2j * np.pi * rng.random(3))
            rays = list(zip(delays_s, gains / np.linalg.norm(gains), shifts_hz, strict=True))
            (report,) = ngma.Inspector(link).process(heard(link, burst, rays, rng), last=True)
            if len(paths := report.paths[1:3]) == 2:
                found = np.array([(path.delay_s, path.doppler_hz) for path in paths])
                errors.append(found - np.transpose([delays_s, shifts_hz])[1:])
        rms, worst = np.sqrt(np.mean(np.square(errors), axis=0)), np.max(np.abs(errors), axis=0)
        ratios = rms / bound(link, burst)
        for own in range(2):
            cells = [
                f"{unit * rms[own, i]:.2f}, {unit * worst[own, i]:.1f}, {ratios[own, i]:.2f}"
                for i, unit in enumerate((1e9, 1))
            ]
            print(waveform, f"{POWERS_DB[own + 1]} dB", len(errors) / TRIALS, *cells, sep=" | ")
        print(f"{(time.process_time() - start) / TRIALS:.3f} s for a frame", flush=True)


def false_alarms() -> None:
    print("False-alarm rate: set | measured on 1000 frames over one path at 10 dB")
    link, rng = ngma.LinkConfig(), np.random.default_rng(0)
    modem = ngma.Modem(link)
    signals = [
        heard(link, modem.transmit(rng.bytes(100)), [(0, 1, 0)], rng, 10) for _ in range(1000)
    ]
    for rate in (0.1, 0.01, 0.001):
        reports = ngma.Inspector(link, rate).process(np.concatenate(signals), last=True)
        print(rate, np.mean([len(report.paths) > 1 for report in reports]), sep=" | ", flush=True)


PARTS = {part.__name__: part for part in (accuracy, false_alarms)}

if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
