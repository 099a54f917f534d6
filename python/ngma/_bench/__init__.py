# SPDX-License-Identifier: GPL-3.0-or-later
"""What `ngma bench` measures."""

from ._chains import latency
from ._kernels import blas_name, scaling
from ._receivers import Bench, sustained_rates, thread_gain
from ._suite import CASES, Comparison

__all__ = [
    "CASES",
    "Bench",
    "Comparison",
    "blas_name",
    "latency",
    "scaling",
    "sustained_rates",
    "thread_gain",
]
