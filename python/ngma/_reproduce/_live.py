# SPDX-License-Identifier: GPL-3.0-or-later
"""What the papers lack: the waveforms in the live link, with everything estimated."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._native import Modem
from ..link._config import LinkConfig
from ..sim import Estimate
from ..sim._peaks import CCDF_STEP_DB
from ._claims import Claim
from ._curves import Curve
from ._figure import Figure, Panel
from ._runner import Runner

DOPPLERS_HZ = (5, 1111, 2400, 3700, 4400)
HIGHEST_SNR_DB = 25
# Each link's settings, the packet that just fills its symbols, and an SNR at which many are lost.
LINKS: dict[str, tuple[dict[str, Any], int, int]] = {
    "One user, QPSK, rate 1/2": ({}, 140, 3),
    "One user, QPSK, rate 7/8": ({"code_rate": 0.88}, 164, 8),
    "Six users, rate 1/2": ({"access": "scma"}, 104, 6),
}
OVERSAMPLING = 4
WAVEFORMS = ("afdm", "otfs", "ofdm", "gfdm")


def _threshold(runner: Runner, link: str, waveform: str, doppler_hz: float) -> Estimate:
    settings, size, first_db = LINKS[link]
    keys = settings | {"packet_bytes": size, "waveform": waveform, "doppler_hz": doppler_hz}
    keys["errors"] = runner.errors * (6 if settings.get("access") else 1)
    snrs_db = range(first_db, HIGHEST_SNR_DB)
    losses = runner.sweep("live", snrs_db, 40, metric="bler", floor=0.08, axis="snr_db", **keys)
    return losses.crossing(0.1)


def doppler(runner: Runner) -> Figure:
    """The live link over EVA, at equal overhead, code and receiver"""
    figure = Figure([])
    for link in LINKS:
        curves = {}
        for waveform in ("afdm", "otfs", "ofdm"):
            found = [_threshold(runner, link, waveform, hz) for hz in DOPPLERS_HZ]
            curves[waveform.upper()] = Curve(dict(zip(DOPPLERS_HZ, found, strict=True)))
        figure.panels.append(Panel(link, "Doppler (Hz)", "SNR (dB) at 10% loss", curves, False))
        figure.claims.extend(
            Claim(
                f"{link}: AFDM over OFDM at {hz} Hz",
                None,
                curves["OFDM"].at(hz) - curves["AFDM"].at(hz),
            )
            for hz in (5, 3700)
        )
    return figure


def _symbols(config: LinkConfig, count: int, seed: int) -> NDArray[np.complex64]:
    """Shaped payload with its pilots, at unit power, in rows of one symbol's length."""
    modem, rng = Modem(config), np.random.default_rng(seed)
    length = OVERSAMPLING * (config.waveform.n + config.waveform.prefix)
    rows: list[NDArray[np.complex64]] = []
    while len(rows) < count:
        burst = modem.transmit(rng.bytes(2000))
        # The first rows hold the preamble and the header, and the last the burst's fall.
        rows.extend(burst[: len(burst) // length * length].reshape(-1, length)[2:-1])
    return np.asarray(rows / np.sqrt(np.mean(np.abs(rows) ** 2)))


def _waveforms() -> dict[str, LinkConfig]:
    rates = {"samples_per_symbol": OVERSAMPLING, "sample_rate": OVERSAMPLING * 1.92e6}
    return {name.upper(): LinkConfig(waveform=name, backoff_db=30, **rates) for name in WAVEFORMS}


def peaks(runner: Runner) -> Figure:
    """The live link's peak-to-average power ratio"""
    steps, curves = np.arange(24, 72), {}

    def passing(waveform: str, seed: int) -> NDArray[np.float64]:
        keys = {"waveform": waveform, "packet_bytes": 2000, "snr_db": 30, "errors": None}
        shares = runner.point("live", 2, seed=seed, **keys).papr_ccdf
        return np.asarray(np.pad(shares, (0, steps[-1]))[steps])

    for waveform in WAVEFORMS:
        curves[waveform.upper()] = runner.mean_curve(
            CCDF_STEP_DB * steps, partial(passing, waveform)
        )
    return Figure(
        [Panel("One user, QPSK, with pilots", "PAPR (dB)", "Share of symbols above", curves)],
        [
            Claim(f"{name}: PAPR of 1% of symbols", None, c.crossing(1e-2))
            for name, c in curves.items()
        ],
    )


def spectra(runner: Runner) -> Figure:
    """The live link's spectra"""
    from scipy.signal import get_window

    curves, claims, size = {}, [], 256
    window = get_window(("kaiser", 12), size)
    for name, config in _waveforms().items():
        hz = np.fft.fftshift(np.fft.fftfreq(size, 1 / config.sample_rate))
        batches = {}
        for seed in runner.batch_seeds():
            symbols = _symbols(config, runner.count(50), seed)
            pieces = np.lib.stride_tricks.sliding_window_view(symbols, size, 1)[:, :: size // 4]
            density = np.fft.fftshift(np.mean(abs(np.fft.fft(pieces * window)) ** 2, axis=(0, 1)))
            batches[seed] = density / density.sum()
        in_db = {
            seed: 10 * np.log10(shares * size / OVERSAMPLING) for seed, shares in batches.items()
        }
        curves[name] = runner.mean_curve(hz / 1e6, in_db.__getitem__)
        outside = Estimate.mean_of([shares[abs(hz) > 1.35e6].sum() for shares in batches.values()])
        claims.append(Claim(f"{name}: power beyond ±1.35 MHz", None, outside.in_db()))
    panel = Panel("1.92 MBd, roll-off 0.25", "Frequency (MHz)", "Density (dB)", curves, False)
    return Figure([panel], claims)


FIGURES = {"live-doppler": doppler, "live-papr": peaks, "live-spectra": spectra}
