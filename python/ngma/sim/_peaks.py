# SPDX-License-Identifier: GPL-3.0-or-later
"""The peak-to-average power ratio (PAPR) of symbols."""

import numpy as np
from numpy.typing import NDArray

# Peaks lie between the samples. At this rate they are found to about 0.1 dB.
OVERSAMPLING = 4
BINS_PER_DB, HIGHEST_DB = 20, 50
CCDF_STEP_DB = 0.25
USUAL_SHARE = 0.01


def oversampled(rows: NDArray[np.complex64], factor: int) -> NDArray[np.complex64]:
    """Each row taken as one period."""
    from scipy import fft

    count = rows.shape[-1]
    spectrum = np.zeros((*rows.shape[:-1], factor * count), np.complex64)
    spectrum[..., np.arange(count) - count // 2] = fft.fftshift(fft.fft(rows), -1)
    return np.asarray(factor * fft.ifft(spectrum, overwrite_x=True))


def count_peaks(symbols: NDArray[np.complex64], factor: int = OVERSAMPLING) -> NDArray[np.int64]:
    """A histogram of each row's highest power over its mean, after oversampling by this factor."""
    power = abs(oversampled(symbols, factor) if factor > 1 else symbols) ** 2
    ratios = np.maximum(power.max(axis=-1) / np.maximum(power.mean(axis=-1), 1e-30), 1)
    bins = (10 * np.log10(ratios.ravel()) * BINS_PER_DB).astype(int)
    return np.bincount(bins, minlength=BINS_PER_DB * HIGHEST_DB)[: BINS_PER_DB * HIGHEST_DB]


def summary(counts: list[int]) -> tuple[float, list[float]]:
    """The PAPR in dB that 1% of symbols pass, and the share that passes each step from 0 dB."""
    passing = np.cumsum(counts[::-1])[::-1] / sum(counts)
    ccdf = np.trim_zeros(passing[:: round(BINS_PER_DB * CCDF_STEP_DB)], "b")
    return float(np.sum(passing > USUAL_SHARE) - 0.5) / BINS_PER_DB, ccdf.tolist()
