# SPDX-License-Identifier: GPL-3.0-or-later
"""Measured values with their 95% intervals, and what can be read off a curve of them."""

import itertools
import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Estimate:
    """The value is NaN where only a bound is known, or nothing."""

    value: float = math.nan
    low: float = -math.inf
    high: float = math.inf

    @classmethod
    def exactly(cls, value: float) -> "Estimate":
        return cls(float(value), float(value), float(value))

    @classmethod
    def mean_of(cls, independent: ArrayLike) -> "Estimate":
        from scipy.stats import t

        values = np.asarray(independent, float)
        margin = t.isf(0.025, len(values) - 1) * values.std(ddof=1) / np.sqrt(len(values))
        return cls(*(float(values.mean() + offset) for offset in (0, -margin, margin)))

    def __sub__(self, other: "Estimate") -> "Estimate":
        """As if independent. Curves share their draws, so this errs on the wide side."""
        value = self.value - other.value
        if math.isnan(value):
            return Estimate(value, self.low - other.high, self.high - other.low)
        return Estimate(
            value,
            value - math.hypot(self.value - self.low, other.high - other.value),
            value + math.hypot(self.high - self.value, other.value - other.low),
        )

    def in_db(self) -> "Estimate":
        low, high = (10 * math.log10(x) if x > 0 else -math.inf for x in (self.low, self.high))
        return Estimate(10 * math.log10(self.value) if self.value > 0 else math.nan, low, high)

    def describe(self, unit: str) -> str:
        if not math.isnan(self.value):
            return f"{self.value:.1f} {unit} ({self._bounds() or 'too few errors'})"
        return f"{self._bounds()} {unit}" if self._bounds() else "not reached"

    def _bounds(self) -> str:
        if math.isfinite(self.low) and math.isfinite(self.high):
            return f"{self.low:.1f} to {self.high:.1f}"
        if math.isfinite(self.low):
            return f"over {self.low:.1f}"
        return f"under {self.high:.1f}" if math.isfinite(self.high) else ""


@dataclass(frozen=True)
class Curve:
    points: dict[float, Estimate] = field(default_factory=dict)  # By rising x.
    is_prediction: bool = False

    @classmethod
    def predicted(cls, x: ArrayLike, y: ArrayLike) -> "Curve":
        pairs = zip(np.ravel(x).tolist(), map(Estimate.exactly, np.ravel(y)), strict=True)
        return cls(dict(pairs), is_prediction=True)

    def at(self, x: float) -> Estimate:
        return self.points.get(x, Estimate())

    def above(self, floor: float) -> "Curve":
        """Up to its first point that is not."""
        points = itertools.takewhile(lambda pair: pair[1].value > floor, self.points.items())
        return Curve(dict(points), self.is_prediction)

    def crossing(self, rate: float) -> Estimate:
        """Where the curve first falls through this rate, or the bounds that its points give."""
        for (x0, above), (x1, below) in itertools.pairwise(self.points.items()):
            if above.value > rate >= below.value > 0:
                return _interpolate(x0, above, x1, below, rate)
        return Estimate(
            low=max((x for x, p in self.points.items() if p.low > rate), default=-math.inf),
            high=min((x for x, p in self.points.items() if p.high < rate), default=math.inf),
        )


def _interpolate(x0: float, above: Estimate, x1: float, below: Estimate, rate: float) -> Estimate:
    """On a logarithmic scale, along which the slope turns the rates' intervals into one of x."""
    first, second = above.in_db(), below.in_db()
    fall_db = first.value - second.value
    share = (first.value - 10 * math.log10(rate)) / fall_db

    def shifted(side: str) -> float:
        rises = [getattr(point, side) - point.value for point in (first, second)]
        rise_db = (1 - share) * rises[0] + share * rises[1]
        return float(x0 + (x1 - x0) * (share + rise_db / fall_db))

    return Estimate(*map(shifted, ("value", "low", "high")))


def gain_db(better: Curve, worse: Curve, rate: float) -> Estimate:
    """How much less signal the first needs for this error rate."""
    return worse.crossing(rate) - better.crossing(rate)


def largest_gap_db(simulated: Curve, predicted: Curve, floor: float) -> Estimate:
    """Of the simulation over the prediction, where it is above the floor."""
    gaps = [
        point.in_db() - predicted.at(x).in_db()
        for x, point in simulated.points.items()
        if point.value > floor and predicted.at(x).value > 0
    ]
    return max(gaps, key=lambda gap: abs(gap.value), default=Estimate())
