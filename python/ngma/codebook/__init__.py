# SPDX-License-Identifier: GPL-3.0-or-later
"""SCMA codebooks."""

from ._codebook import Codebook

__all__ = ["Codebook"]
