# SPDX-License-Identifier: GPL-3.0-or-later
"""What can be read off a figure's curves."""

import itertools
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ..sim._estimate import Estimate, crossing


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
        return crossing(self.points, rate)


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
