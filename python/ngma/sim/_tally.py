# SPDX-License-Identifier: GPL-3.0-or-later
"""Counts errors, and bounds their rates."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

METRICS = ("ber", "ser", "bler")
TAIL = 0.025


@dataclass(frozen=True)
class Errors:
    bits: NDArray[np.int64]  # For each frame and user.
    symbols: NDArray[np.int64]
    bits_per_frame: list[int]  # For each user.
    symbols_per_frame: list[int]
    # For each frame, the energy of the estimate's error and of the channel itself.
    misfit: NDArray[np.float64] | None = None
    peaks: NDArray[np.int64] | None = None  # As count_peaks gives them.
    # Where a user has several blocks in a frame: how many, and the lost as in `bits`.
    blocks_per_frame: int = 1
    blocks: NDArray[np.int64] | None = None


@dataclass(frozen=True)
class FrameSize:
    cells: float
    periods: float  # Its symbol periods on the air, with prefixes and any preamble.
    is_coded: bool
    snr_over_ebn0_db: float

    def noise(self, ebn0_db: float) -> float:
        """Over the signal's power."""
        return float(10 ** (-(ebn0_db + self.snr_over_ebn0_db) / 10))


def misfit_of(found: NDArray[np.complex64], true: NDArray[np.complex64]) -> NDArray[np.float64]:
    """For Errors, from taps (frames, ..., delays). The estimate, which is changed, may be wider."""
    found[..., : true.shape[-1]] -= true
    rows = (taps.reshape(len(taps), -1).view(np.float32) for taps in (found, true.copy()))
    return np.array([np.einsum("fi,fi->f", row, row) for row in rows], float).T


@dataclass
class Tally:
    """Only numbers that JSON holds exactly, so that a checkpoint does not change them."""

    batches: int = 0
    frames: int = 0
    frames_in_error: int = 0
    trials: dict[str, list[int]] = field(default_factory=dict)  # In a frame, by user.
    errors: dict[str, list[int]] = field(default_factory=dict)  # By user.
    squares: dict[str, int] = field(default_factory=dict)  # Of each frame's errors.
    # Over the frames, the sums of the products of 1, a misfit's error and its channel's energy.
    misfit: list[list[float]] = field(default_factory=list)
    peaks: list[int] = field(default_factory=list)

    def add(self, batch: Errors) -> None:
        self.batches += 1
        self.frames += len(batch.bits)
        self.frames_in_error += int(batch.bits.any(axis=1).sum())
        self.trials = dict(
            zip(
                METRICS,
                (
                    batch.bits_per_frame,
                    batch.symbols_per_frame,
                    [batch.blocks_per_frame] * batch.bits.shape[1],
                ),
                strict=True,
            )
        )
        lost = batch.bits > 0 if batch.blocks is None else batch.blocks
        for metric, counts in zip(METRICS, (batch.bits, batch.symbols, lost), strict=True):
            self.errors[metric] = (counts.sum(axis=0) + self.errors.get(metric, 0)).tolist()
            self.squares[metric] = self.squares.get(metric, 0) + int(
                (counts.sum(axis=1) ** 2).sum()
            )

        if batch.misfit is not None:
            rows = np.column_stack([np.ones(len(batch.misfit)), batch.misfit])
            self.misfit = (np.einsum("fa,fb->ab", rows, rows) + (self.misfit or 0)).tolist()
        if batch.peaks is not None:
            self.peaks = (batch.peaks + np.array(self.peaks or 0)).tolist()

    def nmse_db(self) -> list[float]:
        """With its 95% interval, from the first-order variance of a ratio of sums."""
        sums = np.array(self.misfit)
        ratio = max(sums[0, 1], 1e-30) / max(sums[0, 2], 1e-30)
        residual = np.array([0, 1, -ratio])
        spread = np.sqrt(max(residual @ sums @ residual, 0)) / max(sums[0, 1], 1e-30)
        # One frame shows no spread, so any could be.
        margin_db = 1.96 * 10 / np.log(10) * (spread if self.frames > 1 else 1)
        return [float(10 * np.log10(ratio) + offset) for offset in (0, -margin_db, margin_db)]

    def user_rates(self, metric: str) -> list[float]:
        return list(map(float, np.divide(self.errors[metric], self.trials[metric]) / self.frames))

    def rate(self, metric: str) -> float:
        return sum(self.errors[metric]) / (self.frames * sum(self.trials[metric]))

    def bits_delivered(self, coded: bool) -> float:
        """In a frame: those of whole blocks, or what a perfect code would make of the decisions."""
        from scipy.stats import entropy

        ber = np.array(self.user_rates("ber"))
        lost = self.user_rates("bler") if coded else entropy([ber, 1 - ber], base=2)
        return float(np.dot(self.trials["ber"], np.subtract(1, lost)))

    def interval(self, metric: str) -> tuple[float, float]:
        """95%, after Clopper and Pearson, on as many independent trials as the bursts leave."""
        from scipy.stats import beta, t

        rate, errors = self.rate(metric), sum(self.errors[metric])
        per_frame = sum(self.trials[metric])
        variance = (self.squares[metric] - errors**2 / self.frames) / max(self.frames - 1, 1)
        # Without a spread to go by, any frame might have failed whole.
        trials = float(self.frames)
        if variance > 0:
            # A few bursts say little about how large the next one is.
            bursts = errors**2 / self.squares[metric]
            widening = (t.isf(TAIL, max(bursts - 1, 1)) / t.isf(TAIL, np.inf)) ** 2
            independent = rate * (1 - rate) * per_frame**2 / variance / widening
            trials *= min(max(independent, 1), per_frame)
        count = rate * trials
        return (
            float(beta.ppf(TAIL, count, trials - count + 1)) if rate > 0 else 0.0,
            float(beta.isf(TAIL, count + 1, trials - count)) if rate < 1 else 1.0,
        )
