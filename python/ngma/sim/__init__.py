# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates of the papers' systems, on the same kernels as the blocks."""

from ._result import Point, Result
from ._scenario import Scenario
from ._sweep import run

__all__ = ["Point", "Result", "Scenario", "run"]
