# SPDX-License-Identifier: GPL-3.0-or-later
"""SCMA codebooks: files, figures of merit, bounds and design."""

from ._bounds import Information, mutual_information, pairwise_error, union_bound
from ._codebook import Codebook
from ._design import Design, design

__all__ = [
    "Codebook",
    "Design",
    "Information",
    "design",
    "mutual_information",
    "pairwise_error",
    "union_bound",
]
