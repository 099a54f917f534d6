# SPDX-License-Identifier: GPL-3.0-or-later
"""The bases of parts of your own, and what the kernels hand them. docs/parts.md has examples.

A waveform's base is ngma.Waveform.
"""

import numpy as np

from ._bases import Detector, Estimator, Pilots
from ._inputs import Alphabet, Layout, Observation, Reception, Request

# NumPy probes each type of float once. Within a receiver, where tiny numbers count as zero, it
# would warn of what it finds.
np.finfo(np.float32)
np.finfo(np.float64)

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
