# SPDX-License-Identifier: GPL-3.0-or-later
"""Taps from the other forms in which a channel is measured: paths, and frequency responses."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Taps = NDArray[np.complex128]  # (snapshots, taps)

# Paths are put on a grid of up to so many taps, which is far finer than any link can resolve.
FINE_TAPS = 512
# A frequency response's paths count down to this far below the strongest, and are fitted so well.
PATH_RANGE_DB, FIT_DB = 60, 56


def taps_of_paths(gains: Taps, delays_s: NDArray[Any], max_entries: int) -> tuple[Taps, float, int]:
    """Both are (snapshots, paths). Also gives the tap rate, and the taps before a delay of zero.

    Each path is shared between the two taps beside it.
    """
    is_there = abs(gains) > 0
    first_s, last_s = delays_s[is_there].min(), delays_s[is_there].max()
    count = max(min(FINE_TAPS, max_entries // len(gains)), 4)
    step_s = max((last_s - first_s) / (count - 3), 2e-6 * abs(first_s), 1e-12)
    lead = -math.floor(first_s / step_s)
    places = np.where(is_there, delays_s / step_s + lead, 0)
    before, rows = np.floor(places).astype(int), np.arange(len(gains))[:, None]
    taps = np.zeros((len(gains), count), complex)
    np.add.at(taps, (rows, before), gains * (1 - (places - before)))
    np.add.at(taps, (rows, before + 1), gains * (places - before))
    return taps, 1 / step_s, lead


def centred_taps(response: Taps, window: Any = 1) -> tuple[Taps, int]:
    """The inverse DFT, cut opposite its centre of power. Also gives the delay of its first tap."""
    plain = np.fft.ifft(np.fft.ifftshift(response, axes=1))
    count = plain.shape[1]
    turns = np.exp(2j * np.pi * np.arange(count) / count)
    centre = round(np.angle(np.sum(abs(plain) ** 2, axis=0) @ turns) / (2 * np.pi) * count)
    taps = np.fft.ifft(np.fft.ifftshift(response * window, axes=1))
    return np.roll(taps, count // 2 - centre, axis=1), centre - count // 2


def span_of(taps: Taps, range_db: float) -> tuple[int, int]:
    """The first and the last tap that is within this range of the strongest."""
    powers = np.mean(abs(taps) ** 2, axis=0)
    first, last = np.flatnonzero(powers >= powers.max() * 10 ** (-range_db / 10))[[0, -1]]
    return int(first), int(last)


def short_taps(response: Taps, range_db: float) -> Taps | None:
    """A few taps, at twice the inverse DFT's rate, that give this response within its band.

    A path between two taps has sidelobes on every tap of the inverse DFT, because the band ends
    abruptly. Under a window it has none, which shows where the paths lie. Taps there are then
    fitted by least squares; being twice as dense, they can let the response go on past the band.
    """
    count = response.shape[1]
    windowed, delay = centred_taps(response, np.kaiser(count, 10))
    first, last = span_of(windowed, min(range_db, PATH_RANGE_DB))
    plain_first, plain_last = span_of(centred_taps(response)[0], range_db)
    if last - first >= min(plain_last - plain_first, count / 2):
        return None

    cycles = (np.arange(count) - count // 2) / count
    allowed = 10 ** (-min(range_db, FIT_DB) / 10) * np.sum(abs(response) ** 2)
    # The window widens each path by about three taps to either side, and the fit needs fewer.
    for trim in (2, 1.5, 1, 0):
        delays = delay + np.arange(2 * (first + trim), 2 * (last - trim) + 1) / 2
        if len(delays):
            basis = np.exp(-2j * np.pi * np.outer(delays, cycles))
            # Leaving out the weakest directions keeps the gain beyond the band small.
            taps = response @ np.linalg.pinv(basis, 10 ** (-FIT_DB / 20) / math.e)
            if np.sum(abs(taps @ basis - response) ** 2) <= allowed:
                return np.asarray(taps)
    return None
