# SPDX-License-Identifier: GPL-3.0-or-later
"""What a part is given. Arrays are its own copies, but for those of a Layout or an Alphabet."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._native import Waveform
from ..support._types import Samples

Floats = NDArray[np.float32]


@dataclass(frozen=True)
class Request:
    """What a link asks of one transmitter's pilot."""

    waveform: Waveform  # The one whose cells the pilot lies on.
    taps: int  # The delays to cover: 0 to taps - 1 samples.
    doppler_bins: int  # The Doppler shifts to tell apart, one subcarrier spacing from each other.
    transmitters: int  # How many send at once, each with a pilot of its own.
    transmitter: int  # Which of those this pilot is for, counted from 0.


@dataclass(frozen=True, eq=False)
class Layout:
    """One transmitter's symbols. A call gets the same object again, so it can key a cache."""

    waveform: Waveform  # The one that is sent, with any inserted pilots.
    taps: int  # The most taps to estimate.
    max_doppler: float  # The largest Doppler shift to either side, in cycles per sample.
    pilot: Samples  # (cell,): the pilot of every symbol.
    data_cells: NDArray[np.int32]  # The numbers of the cells that carry data.


@dataclass(frozen=True)
class Observation:
    """Consecutive symbols of one transmitter, as they arrived. Each starts with its prefix."""

    layout: Layout  # Where its pilot and its data lie.
    samples: Samples  # (antenna, symbol, sample): what arrived, at about unit power.
    sent: Samples  # (symbol, sample): the pilot, plus the data's mean as far as that is known.
    variances: Floats  # (symbol,): the variance of a data cell about that mean.


@dataclass(frozen=True, eq=False)
class Alphabet:
    """What users put on the cells. QAM is a codebook of one user on one resource."""

    waveform: Waveform  # The one that turns the cells into samples.
    cells: NDArray[np.int32]  # (resource, group): the cells of each group's codewords.
    codewords: NDArray[np.complex128]  # (resource, codeword, user): the codebook.
    _demap: Callable[[Any, Any, Any], Floats]


@dataclass(frozen=True)
class Reception:
    """Symbols without their pilot: samples[t] = sum_l taps[t, l] sent[t - l] + noise.

    They are scaled so that `sent` is the waveform of the alphabet's codewords.
    """

    alphabet: Alphabet  # What the users may have sent, and on which cells.
    samples: Samples  # (antenna, symbol, sample): what arrived, prefixes included.
    taps: Samples  # (antenna, transmitter, symbol, sample, tap): the channel.
    noise: Floats  # (antenna, symbol): the variance on a sample.
    priors: Floats  # (user, symbol, bit): the decoder's LLRs from the pass before, or zeros.

    def demap(self, cells: ArrayLike, variances: ArrayLike) -> Floats:
        """Unbiased cells (symbol, n) and their error variances to LLRs (user, symbol, bit).

        This is the built-in last step: exact for QAM, and the MPA for SCMA.
        """
        return self.alphabet._demap(cells, variances, self.priors)
