# SPDX-License-Identifier: GPL-3.0-or-later
"""The emulator's channels as taps at the symbol rate, for many independent draws at once."""

import math

import numpy as np
from numpy.typing import NDArray

from .._native import Channel
from .._types import Samples
from ._antennas import Antennas
from ._emulated import Hardware, extent_of, multipath_settings
from ._own_parts import NO_PARTS, OwnParts
from ._scenario import NAMES, Scenario
from ._values import require

# The most taps that a pulse is given before the first path, and after the last.
PULSE_REACH = 4


def gaussian(rng: np.random.Generator, *shape: int) -> Samples:
    parts = rng.standard_normal((*shape, 2), np.float32) * np.float32(np.sqrt(0.5))
    return parts.view(np.complex64)[..., 0]


def convolve(taps: Samples, sent: Samples) -> Samples:
    """Each symbol on its own: only prefixes, which no receiver reads, would hold earlier ones."""
    received = taps[..., 0] * sent
    for delay in range(1, taps.shape[-1]):
        received[..., delay:] += taps[..., delay:, delay] * sent[..., :-delay]
    return received


def raised_cosine(periods: NDArray[np.float64], rolloff: float) -> NDArray[np.float32]:
    """The link's pulse after its matched filter, as the sum of two sincs that has no pole."""
    window = np.pi / 4 * (np.sinc(rolloff * periods + 0.5) + np.sinc(rolloff * periods - 0.5))
    return np.asarray(np.sinc(periods) * window, np.float32)


class BlockChannel:
    """A path that fades is one ray here, with a Gaussian gain and a shift of its own in each draw.

    A delay between two samples is spread over its neighbours by the link's pulse.
    """

    def __init__(self, scenario: Scenario, parts: OwnParts = NO_PARTS) -> None:
        for key in ("doppler_spectrum", "grid"):
            require(key, getattr(scenario, key), list(NAMES[key]))
        if scenario._model == "leo":
            raise ValueError("channel is 'leo', whose carrier drifts; realism must be 'frames'")
        require("rolloff", scenario.rolloff, (0, 1))
        self._scenario, self._hardware = scenario, Hardware(scenario, parts)
        self.antennas = Antennas(scenario)
        settings, rate = multipath_settings(scenario, parts), scenario.sample_rate
        self._emulator = Channel(sample_rate=rate, spacing_hz=rate / scenario.n, **settings)
        paths = self._emulator.paths
        self.delays = np.array([delay * rate for delay, _, _ in paths])
        self.amplitudes = np.array([gain for _, gain, _ in paths], np.complex64)
        self.fades = np.array([shift is None for _, _, shift in paths])
        self._ray_shifts = np.array([shift or 0 for _, _, shift in paths]) / rate
        if not paths:
            # Its delay filter needs room beyond the pulse's spectrum.
            self._emulator = Channel(sample_rate=2 * rate, samples_per_symbol=2, **settings)

        last, _, self._is_whole = extent_of(scenario, parts)
        self._last_tap = math.ceil(last)
        if self._last_tap > scenario.prefix:
            raise ValueError(
                f"prefix is {scenario.prefix}; it must cover a delay of {self._last_tap} samples"
            )
        # An estimator has one tap fewer than the prefix covers.
        spare = max(scenario.prefix - self._last_tap - (scenario._level != "known"), 0)
        spare = 0 if self._is_whole else min(spare, 2 * PULSE_REACH)
        self._lags = np.arange(self._last_tap + 1 + spare) - spare // 2

    def require_within(self, taps: int) -> None:
        if self._scenario._model == "rayleigh":
            raise ValueError("channel is 'rayleigh', which no pilot can follow; it must be another")
        if self._last_tap >= taps:
            raise ValueError(
                f"prefix is {taps}; for the channel to be estimated, "
                f"it must be longer than the last path's delay of {self._last_tap} samples"
            )

    def shifts(self, rng: np.random.Generator, *shape: int) -> NDArray[np.float32]:
        """Each path's Doppler shift (..., paths), in cycles per sample."""
        scenario, count = self._scenario, len(self.delays)
        uniform = rng.uniform(-1, 1, (*shape, count))
        shares = {
            "classical": np.cos(np.pi * uniform),
            "uniform": uniform,
            "fixed": np.broadcast_to(np.linspace(0, 1, count), uniform.shape),
        }[scenario.doppler_spectrum]
        shifts = scenario.doppler_hz / scenario.sample_rate * shares
        if scenario.grid in ("doppler", "both"):
            shifts = np.round(shifts * scenario.n) / scenario.n
        return np.where(self.fades, shifts, self._ray_shifts).astype(np.float32)

    def draw(self, rng: np.random.Generator, *shape: int) -> Samples:
        """Taps (..., prefix + n, delays), each symbol's on its own."""
        return self.draw_run(rng, *shape, 1)[..., 0, :, :]

    def draw_run(self, rng: np.random.Generator, *shape: int) -> Samples:
        """The same, but the last axis of `shape` counts symbols that follow each other in time."""
        *runs, symbols = shape
        scenario = self._scenario
        length = scenario.prefix + scenario.n
        if scenario._model == "rayleigh":
            return gaussian(rng, *shape, length, 1)
        if not len(self.delays):
            return self._played(rng.random((*runs, 1)), symbols * length).reshape(
                *shape, length, -1
            )
        delays = None
        if scenario._model == "random":
            delays_s, gains, shifts_hz = self._emulator._draw_rays(
                rng.integers(2**63, size=(*runs, 1))
            )
            delays = delays_s * scenario.sample_rate
            shifts = (shifts_hz / scenario.sample_rate).astype(np.float32)
        else:
            fading = gaussian(rng, *runs, 1, len(self.delays))
            gains = np.where(self.fades, fading, 1) * self.amplitudes
            shifts = self.shifts(rng, *runs, 1)
        turns = np.exp(2j * np.pi * shifts * np.arange(symbols)[:, None] * length)
        return self.taps((gains * turns).astype(np.complex64), shifts, delays)

    def taps(
        self, gains: Samples, shifts: NDArray[np.float32], delays: NDArray[np.float64] | None = None
    ) -> Samples:
        """Of rays (..., paths), at the channel's own delays unless others are given."""
        scenario = self._scenario
        radians = np.arange(-scenario.prefix, scenario.n, dtype=np.float32) * np.float32(2 * np.pi)
        angles = shifts[..., None] * radians
        turns = np.empty(angles.shape, np.complex64)
        turns.real, turns.imag = np.cos(angles), np.sin(angles)
        offsets = self._lags - (self.delays if delays is None else delays)[..., None]
        pulses = abs(offsets) < 0.5 if self._is_whole else raised_cosine(offsets, scenario.rolloff)
        # Between two samples a pulse would lose up to 0.5 dB, which the SNR would not show.
        pulses = pulses / np.sqrt(np.sum(pulses**2, axis=-1, keepdims=True, dtype=np.float32))
        return np.asarray(turns.swapaxes(-1, -2) @ (gains[..., None] * pulses))

    def _played(self, places: NDArray[np.float64], length: int) -> Samples:
        """A train or a measured response, from these shares of its period on."""
        emulator, rate = self._emulator, 2 * self._scenario.sample_rate
        first_s, _, _, period_s = emulator._extent
        starts = places * max(period_s * rate - 2 * length, 0)
        taps = emulator.taps(starts + 2 * np.arange(length))
        delays = (np.arange(taps.shape[-1]) - emulator.latency - first_s * rate) / 2
        return np.asarray(
            taps @ raised_cosine(self._lags - delays[:, None], self._scenario.rolloff)
        )

    def carry(
        self,
        rng: np.random.Generator,
        sent: Samples,
        taps: Samples,
        noise: float,
        transmitters: bool = False,
    ) -> Samples:
        """What the receiver gets. With `transmitters`, their axis is the second, and is summed.

        In the taps and in the result, several antennas are the second axis.
        """
        amplified, axis = self._hardware.amplify(sent), 1 + (self.antennas.count > 1)
        received = convolve(taps, amplified[:, None] if axis > 1 else amplified)
        received = received.sum(axis=axis) if transmitters else received
        if self._hardware.has_input:
            power = float(np.mean(abs(sent) ** 2)) * (sent.shape[1] if transmitters else 1)
            return self._hardware.take_in(received, power, noise, int(rng.integers(2**63)))
        received += np.float32(np.sqrt(noise)) * gaussian(rng, *received.shape)
        return received
