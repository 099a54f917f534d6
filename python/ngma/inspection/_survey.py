# SPDX-License-Identifier: GPL-3.0-or-later
"""What a stream of samples looks like, whether or not it holds frames."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from ..support._types import Samples

EXCERPT_SAMPLES = 1 << 19
SPECTRUM_BINS = 1024


class Excerpt:
    """Keeps the loudest stretch of the samples that it is given, until it is told to stop."""

    def __init__(self) -> None:
        self.is_wanted = True
        self._loudest: list[Samples] = []
        self._stretch: list[Samples] = []
        self._count, self._energy, self._most_energy = 0, 0.0, -1.0

    def add(self, chunk: Samples) -> None:
        if not self.is_wanted:
            return
        self._stretch.append(chunk)
        self._count += chunk.shape[-1]
        with np.errstate(all="ignore"):
            self._energy += float(np.nan_to_num(np.vdot(chunk, chunk).real, posinf=0))
        if self._energy >= self._most_energy:
            self._loudest, self._most_energy = self._stretch, self._energy
        if self._count >= EXCERPT_SAMPLES:
            self._stretch, self._count, self._energy = [], 0, 0.0

    def watch(self, chunks: Iterable[Samples]) -> Iterator[Samples]:
        for chunk in chunks:
            self.add(chunk)
            yield chunk

    def samples(self) -> Samples:
        joined = np.concatenate(self._loudest or [np.zeros(0, np.complex64)], axis=-1)
        return np.where(abs(joined) < 1e12, joined, np.complex64(0))


def spectrum_of(samples: Samples, sample_rate: float) -> tuple[NDArray[np.float64], ...]:
    """Rising frequencies, and the power in each one's bin over all antennas."""
    rows = np.atleast_2d(samples)
    rows = np.pad(
        rows, [(0, 0), (0, -rows.shape[1] % SPECTRUM_BINS or SPECTRUM_BINS * (not rows.size))]
    )
    window = np.blackman(SPECTRUM_BINS)
    bins = np.fft.fft(rows.reshape(-1, SPECTRUM_BINS) * window)
    power = np.mean(abs(bins) ** 2, axis=0) / (SPECTRUM_BINS * np.sum(window**2))
    frequencies = np.fft.fftfreq(SPECTRUM_BINS, 1 / sample_rate)
    return np.fft.fftshift(frequencies), np.fft.fftshift(power) + 1e-30
