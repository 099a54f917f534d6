# SPDX-License-Identifier: GPL-3.0-or-later
"""The papers' channel: paths at whole samples, drawn anew for each symbol."""

import numpy as np
from numpy.typing import NDArray

from .._native import Channel
from ._scenario import NAMES, Scenario, require

Samples = NDArray[np.complex64]


def gaussian(rng: np.random.Generator, *shape: int) -> Samples:
    parts = rng.standard_normal((*shape, 2), np.float32) * np.float32(np.sqrt(0.5))
    return parts.view(np.complex64)[..., 0]


def convolve(taps: Samples, sent: Samples) -> Samples:
    """Each symbol on its own: only prefixes, which no receiver reads, would hold earlier ones."""
    received = taps[..., 0] * sent
    for delay in range(1, taps.shape[-1]):
        received[..., delay:] += taps[..., delay:, delay] * sent[..., :-delay]
    return received


class BlockChannel:
    def __init__(self, scenario: Scenario) -> None:
        require("channel", scenario.channel, list(NAMES["channel"]))
        require("doppler_spectrum", scenario.doppler_spectrum, list(NAMES["doppler_spectrum"]))
        require("sample_rate", scenario.sample_rate, (1, 1e10))
        require("doppler_hz", scenario.doppler_hz, (0, scenario.sample_rate / 2))
        self._scenario = scenario
        paths: list[tuple[float, complex, float | None]]
        if scenario.channel == "rayleigh":
            paths = [(0, 1, None)]
        elif scenario.channel == "equal":
            require("paths", scenario.paths, (1, 256))
            paths = [
                (p / scenario.sample_rate, scenario.paths**-0.5, None)
                for p in range(scenario.paths)
            ]
        elif scenario.channel == "awgn":
            paths = [(0, 1, 0)]
        else:
            paths = Channel(
                scenario.channel, sample_rate=scenario.sample_rate, doppler_hz=scenario.doppler_hz
            ).paths
        self.delays = np.array([round(delay * scenario.sample_rate) for delay, _, _ in paths])
        self.amplitudes = np.array([abs(gain) for _, gain, _ in paths], np.float32)
        self.fades = np.array([shift is None for _, _, shift in paths])
        self._ray_shifts = np.array([shift or 0 for _, _, shift in paths]) / scenario.sample_rate
        if self.delays.max() > scenario.prefix:
            raise ValueError(
                f"prefix is {scenario.prefix}; it must cover a delay of {self.delays.max()}"
            )

    def shifts(self, rng: np.random.Generator, *shape: int) -> NDArray[np.float32]:
        """Each path's Doppler shift (..., paths), in cycles per sample."""
        count = len(self.delays)
        uniform = rng.uniform(-1, 1, (*shape, count))
        shares = {
            "classical": np.cos(np.pi * uniform),
            "uniform": uniform,
            "fixed": np.broadcast_to(np.linspace(0, 1, count), uniform.shape),
        }[self._scenario.doppler_spectrum]
        largest = self._scenario.doppler_hz / self._scenario.sample_rate
        return np.where(self.fades, largest * shares, self._ray_shifts).astype(np.float32)

    def draw(self, rng: np.random.Generator, *shape: int) -> Samples:
        """Taps (..., prefix + n, delays)."""
        if self._scenario.channel == "rayleigh":
            return gaussian(rng, *shape, self._scenario.prefix + self._scenario.n, 1)
        gains = np.where(self.fades, gaussian(rng, *shape, len(self.delays)), 1) * self.amplitudes
        return self.taps(gains.astype(np.complex64), self.shifts(rng, *shape))

    def draw_run(self, rng: np.random.Generator, *shape: int) -> Samples:
        """The same, but the last axis of `shape` counts symbols that follow each other in time."""
        *runs, symbols = shape
        if self._scenario.channel == "rayleigh":
            return self.draw(rng, *shape)
        gains = np.where(self.fades, gaussian(rng, *runs, 1, len(self.delays)), 1) * self.amplitudes
        shifts = self.shifts(rng, *runs, 1)
        starts = np.arange(symbols)[:, None] * (self._scenario.prefix + self._scenario.n)
        return self.taps((gains * np.exp(2j * np.pi * shifts * starts)).astype("c8"), shifts)

    def require_within(self, taps: int) -> None:
        if self._scenario.channel == "rayleigh":
            raise ValueError("channel is 'rayleigh', which no pilot can follow; it must be another")
        if self.delays.max() >= taps:
            raise ValueError(
                f"prefix is {taps}; to be estimated, "
                f"the delay of {self.delays.max()} must be shorter"
            )

    def taps(self, gains: Samples, shifts: NDArray[np.float32]) -> Samples:
        radians = np.arange(
            -self._scenario.prefix, self._scenario.n, dtype=np.float32
        ) * np.float32(2 * np.pi)
        taps = np.zeros((*gains.shape[:-1], len(radians), self.delays.max() + 1), np.complex64)
        turn = np.empty(taps.shape[:-1], np.complex64)
        for path, delay in enumerate(self.delays):
            angles = shifts[..., path, None] * radians
            turn.real, turn.imag = np.cos(angles), np.sin(angles)
            taps[..., delay] += gains[..., path, None] * turn
        return taps
