# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates, goodput and peaks of any link, on the same kernels as the blocks."""

from ._curves import Curve, Curves, curves
from ._estimate import Estimate
from ._point import Point
from ._result import Result
from ._scenario import Scenario
from ._sweep import run

__all__ = ["Curve", "Curves", "Estimate", "Point", "Result", "Scenario", "curves", "run"]
