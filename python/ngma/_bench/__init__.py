# SPDX-License-Identifier: GPL-3.0-or-later
"""What `ngma bench` measures."""

from ._chains import latency, sustained_rates, thread_gain
from ._kernels import blas_name, scaling
from ._suite import CASES, Comparison

__all__ = [
    "CASES",
    "Comparison",
    "blas_name",
    "latency",
    "scaling",
    "sustained_rates",
    "thread_gain",
]
