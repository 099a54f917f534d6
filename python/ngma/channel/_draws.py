# SPDX-License-Identifier: GPL-3.0-or-later
"""The emulator's channels as taps at the symbol rate, for many independent draws at once."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._native import Channel
from .._settings import SCHEMES, among
from ..support._types import Samples
from ..support._values import require
from ._antennas import Antennas
from ._hardware import Hardware

# The most taps that a pulse is given before the first path, and after the last.
PULSE_REACH = 4
# A model of these draws alone, in which every cell fades on its own.
RAYLEIGH = "rayleigh"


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


def paths_of(channel: Mapping[str, Any]) -> dict[str, Any]:
    """The emulator's settings for its paths. It has no model in which each cell fades alone."""
    return among(channel, "paths") | ({"model": "awgn"} if channel["model"] == RAYLEIGH else {})


def extent_of(channel: Mapping[str, Any], rate: float) -> tuple[float, float, bool]:
    """The last delay in symbol periods, the largest Doppler shift, and whether delays are whole."""
    emulator = Channel(sample_rate=rate, **paths_of(channel))
    own, (first_s, last_s, doppler_hz, _) = emulator.settings, emulator._extent
    if own["model"] == "random":
        last = own["longest_path_s"] * rate * (own["path_count"] > 1)
        is_whole = own["grid"] in ("delay", "both") or not last
        return np.floor(last + 1e-6) if is_whole else last, own["doppler_hz"], is_whole
    delays = np.array([delay for delay, _, _ in emulator.paths]) * rate
    if not len(delays):
        return (last_s - first_s) * rate, doppler_hz, last_s == first_s
    is_whole = bool(np.all(abs(delays - np.round(delays)) < 1e-6))
    return round(delays.max(), 6), doppler_hz, is_whole


class BlockChannel:
    """A path that fades is one ray here, with a Gaussian gain and a shift of its own in each draw.

    A delay between two samples is spread over its neighbours by the link's pulse.
    """

    def __init__(
        self, channel: Mapping[str, Any], link: Mapping[str, Any], is_estimated: bool
    ) -> None:
        """Both are settings. `link` may be one that has no room for a pilot."""
        self.model, self._rolloff = channel["model"], link["rolloff"]
        if self.model == "leo":
            raise ValueError("channel is 'leo', whose carrier drifts; realism must be 'frames'")
        require("rolloff", self._rolloff, (0, 1))
        self._n, self._prefix = link["n"], link["channel_taps"]
        self._rate = rate = link["sample_rate"] / link["samples_per_symbol"]
        self._hardware = Hardware(channel, rate)
        self.antennas = Antennas(channel, SCHEMES[link["access"]].has_own_radios)
        settings = paths_of(channel)
        self._emulator = Channel(sample_rate=rate, spacing_hz=rate / self._n, **settings)
        self.settings = self._emulator.settings
        paths = self._emulator.paths
        self.delays = np.array([delay * rate for delay, _, _ in paths])
        self.amplitudes = np.array([gain for _, gain, _ in paths], np.complex64)
        self.fades = np.array([shift is None for _, _, shift in paths])
        self._ray_shifts = np.array([shift or 0 for _, _, shift in paths]) / rate
        if not paths:
            # Its delay filter needs room beyond the pulse's spectrum.
            self._emulator = Channel(sample_rate=2 * rate, samples_per_symbol=2, **settings)

        last, _, self._is_whole = extent_of(channel, rate)
        self._last_tap = math.ceil(last)
        # An estimator has one tap fewer than the prefix covers.
        if (spare := self._prefix - self._last_tap - is_estimated) < 0:
            raise ValueError(
                f"prefix is {self._prefix}; it must cover a delay of {self._last_tap} samples"
                + ", and be longer still for the channel to be estimated" * is_estimated
            )
        if is_estimated and self.model == RAYLEIGH:
            raise ValueError("channel is 'rayleigh', which no pilot can follow; it must be another")
        spare = 0 if self._is_whole else min(spare, 2 * PULSE_REACH)
        self._lags = np.arange(self._last_tap + 1 + spare) - spare // 2

    def shifts(self, rng: np.random.Generator, *shape: int) -> NDArray[np.float32]:
        """Each path's Doppler shift (..., paths), in cycles per sample."""
        count = len(self.delays)
        uniform = rng.uniform(-1, 1, (*shape, count))
        shares = {
            "classical": np.cos(np.pi * uniform),
            "uniform": uniform,
            "fixed": np.broadcast_to(np.linspace(0, 1, count), uniform.shape),
        }[self.settings["doppler_spectrum"]]
        shifts = self.settings["doppler_hz"] / self._rate * shares
        if self.settings["grid"] in ("doppler", "both"):
            shifts = np.round(shifts * self._n) / self._n
        return np.where(self.fades, shifts, self._ray_shifts).astype(np.float32)

    def draw(self, rng: np.random.Generator, *shape: int) -> Samples:
        """Taps (..., prefix + n, delays), each symbol's on its own."""
        return self.draw_run(rng, *shape, 1)[..., 0, :, :]

    def draw_run(self, rng: np.random.Generator, *shape: int) -> Samples:
        """The same, but the last axis of `shape` counts symbols that follow each other in time."""
        *runs, symbols = shape
        length = self._prefix + self._n
        if self.model == RAYLEIGH:
            return gaussian(rng, *shape, length, 1)
        if not len(self.delays):
            return self._played(rng.random((*runs, 1)), symbols * length).reshape(
                *shape, length, -1
            )
        delays = None
        if self.model == "random":
            delays_s, gains, shifts_hz = self._emulator._draw_rays(
                rng.integers(2**63, size=(*runs, 1))
            )
            delays = delays_s * self._rate
            shifts = (shifts_hz / self._rate).astype(np.float32)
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
        radians = np.arange(-self._prefix, self._n, dtype=np.float32) * np.float32(2 * np.pi)
        angles = shifts[..., None] * radians
        turns = np.empty(angles.shape, np.complex64)
        turns.real, turns.imag = np.cos(angles), np.sin(angles)
        offsets = self._lags - (self.delays if delays is None else delays)[..., None]
        pulses = abs(offsets) < 0.5 if self._is_whole else raised_cosine(offsets, self._rolloff)
        # Between two samples a pulse would lose up to 0.5 dB, which the SNR would not show.
        pulses = pulses / np.sqrt(np.sum(pulses**2, axis=-1, keepdims=True, dtype=np.float32))
        return np.asarray(turns.swapaxes(-1, -2) @ (gains[..., None] * pulses))

    def _played(self, places: NDArray[np.float64], length: int) -> Samples:
        """A train or a measured response, from these shares of its period on."""
        emulator, rate = self._emulator, 2 * self._rate
        first_s, _, _, period_s = emulator._extent
        starts = places * max(period_s * rate - 2 * length, 0)
        taps = emulator.taps(starts + 2 * np.arange(length))
        delays = (np.arange(taps.shape[-1]) - emulator.latency - first_s * rate) / 2
        return np.asarray(taps @ raised_cosine(self._lags - delays[:, None], self._rolloff))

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
