# SPDX-License-Identifier: GPL-3.0-or-later
"""Compares error rates within their own sampling errors."""

import math
from dataclasses import dataclass

import numpy as np
from gnuradio.ngma import sim

# Chance passes this many standard errors once in 370 comparisons.
SIGMAS = 3


@dataclass(frozen=True)
class Rate:
    value: float
    spread: float  # The standard error of its logarithm.
    frames: int

    @classmethod
    def of(cls, point, metric="ber"):
        """From a simulated point's 95% interval, which allows for bursts of errors."""
        low, high = point.intervals[metric]
        spread = math.log(high / low) / (2 * 1.96) if low else 0
        return cls(getattr(point, metric), spread, point.frames)

    @classmethod
    def of_runs(cls, rates, frames_each):
        mean = np.mean(rates)
        spread = np.std(rates, ddof=1) / math.sqrt(len(rates)) / mean if mean else 0
        return cls(mean, spread, frames_each * len(rates))


def agrees(found, expected, reference_frames):
    """Whether a Rate could be a figure from so many frames, printed in two digits."""
    spread = found.spread * math.sqrt(1 + found.frames / reference_frames)
    rounding = 0.5 * 10 ** (math.floor(math.log10(expected)) - 1) / expected
    return found.value > 0 and abs(math.log(found.value / expected)) < SIGMAS * spread + rounding


def is_no_worse(losses, baseline, batches=20):
    """Of each frame's share lost, on the same fading. Fades are long, so batches are the trials."""
    excess = [np.mean(batch) for batch in np.array_split(np.subtract(losses, baseline), batches)]
    return np.mean(excess) <= 2 * np.std(excess, ddof=1) / math.sqrt(batches)


def point(scenario, ebn0_db, frames, **keys):
    return sim.run(scenario, frames=frames, ebn0_db=ebn0_db, **keys).points[0]


def check(scenario, ebn0_db, expected, reference_frames, frames, handicap_db, metric="ber", **keys):
    """The figure must agree, and must not with this much more noise."""
    ours, handicapped = (
        Rate.of(point(scenario, db, frames, **keys), metric)
        for db in (ebn0_db, ebn0_db - handicap_db)
    )
    assert agrees(ours, expected, reference_frames)
    assert not agrees(handicapped, expected, reference_frames)
