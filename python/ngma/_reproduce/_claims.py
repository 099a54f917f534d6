# SPDX-License-Identifier: GPL-3.0-or-later
"""What a paper says, beside what was measured."""

import math
from dataclasses import dataclass

from ..sim import Estimate


@dataclass(frozen=True)
class Stated:
    """A paper's words, and the range of results that bears them out."""

    text: str
    low: float
    high: float


def about(value: float, unit: str = "dB") -> Stated:
    """Papers round what they read off a plot: allow a fifth, and at least 0.5."""
    margin = max(abs(value) / 5, 0.5)
    return Stated(f"{value:g} {unit}", value - margin, value + margin)


AHEAD = Stated("ahead", 0, math.inf)
ALIKE = Stated("alike", -1, 1)


@dataclass(frozen=True)
class Claim:
    subject: str
    paper: Stated | None  # None for what no paper measured.
    ours: Estimate
    cause: str = ""  # Of a difference, as far as it is known.
    unit: str = "dB"
    unlike: str = ""  # How the codebook or the method is not the paper's, if it is not.

    @property
    def verdict(self) -> str:
        if self.paper is None:
            return ""
        if self.unlike:
            return "not comparable"
        low, high = self.paper.low, self.paper.high
        if self.ours.high < low or self.ours.low > high:
            return "differs"
        slack = (high - low) / 2 if math.isfinite(high - low) else 0
        is_sharp = low - slack <= self.ours.low and self.ours.high <= high + slack
        # A curve that never crosses gives a bound and no value, which is inside no range.
        is_inside = low <= self.ours.value <= high
        return "agrees" if is_sharp and is_inside else "undecided"

    @property
    def remark(self) -> str:
        return "" if self.verdict == "agrees" else self.unlike or self.cause
