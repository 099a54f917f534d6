# SPDX-License-Identifier: GPL-3.0-or-later
"""Measured values with their 95% intervals, and where a curve of them crosses a rate."""

import itertools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Estimate:
    """A value and its 95% interval. The value is NaN where only a bound is known, or nothing."""

    value: float = math.nan  # The best guess.
    low: float = -math.inf  # The interval's lower end.
    high: float = math.inf  # The interval's upper end.

    @classmethod
    def exactly(cls, value: float) -> "Estimate":
        """A value that is known exactly, so that its interval has no width."""
        return cls(float(value), float(value), float(value))

    @classmethod
    def mean_of(cls, independent: ArrayLike) -> "Estimate":
        """The mean of some independent values, with its interval."""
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

    def to_dict(self) -> dict[str, float | None]:
        """With None for what is not known, as JSON needs."""
        return {name: own if math.isfinite(own) else None for name, own in vars(self).items()}

    def in_db(self) -> "Estimate":
        """The same in dB, if this is a ratio of powers."""
        low, high = (10 * math.log10(x) if x > 0 else -math.inf for x in (self.low, self.high))
        return Estimate(10 * math.log10(self.value) if self.value > 0 else math.nan, low, high)

    def describe(self, unit: str = "dB", digits: str = ".1f") -> str:
        """As text, with the interval in brackets."""
        bounds, unit = self._bounds(digits), f" {unit}".rstrip()
        if not math.isnan(self.value):
            return f"{self.value:{digits}}{unit} ({bounds or 'too few errors'})"
        return f"{bounds}{unit}" if bounds else "not reached"

    def _bounds(self, digits: str) -> str:
        if math.isfinite(self.low) and math.isfinite(self.high):
            return f"{self.low:{digits}} to {self.high:{digits}}"
        if math.isfinite(self.low):
            return f"over {self.low:{digits}}"
        return f"under {self.high:{digits}}" if math.isfinite(self.high) else ""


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


def crossing(points: dict[float, Estimate], rate: float) -> Estimate:
    """The x at which the rates first fall through this one, or the bounds that they give."""
    ordered = sorted(points.items(), key=lambda pair: pair[0])
    for (x0, above), (x1, below) in itertools.pairwise(ordered):
        if above.value > rate >= below.value > 0:
            return _interpolate(x0, above, x1, below, rate)
    return Estimate(
        low=max((x for x, point in ordered if point.low > rate), default=-math.inf),
        high=min((x for x, point in ordered if point.high < rate), default=math.inf),
    )
