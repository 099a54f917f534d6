# SPDX-License-Identifier: GPL-3.0-or-later
"""The bases of parts of your own, and what the kernels hand them. docs/parts.md has examples.

A waveform's base is ngma.Waveform.
"""

from ._bases import Detector, Estimator, Pilots
from ._inputs import Alphabet, Layout, Observation, Reception, Request

__all__ = [
    "Alphabet",
    "Detector",
    "Estimator",
    "Layout",
    "Observation",
    "Pilots",
    "Reception",
    "Request",
]
