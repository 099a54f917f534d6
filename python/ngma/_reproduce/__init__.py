# SPDX-License-Identifier: GPL-3.0-or-later
"""The papers' result figures, and the claims that they bear out or not."""

from collections.abc import Callable

from . import _afdm, _gfdm, _live, _otfs, _rsma, _ssd
from ._figure import Figure
from ._runner import FULL, QUICK, Runner

__all__ = ["FIGURES", "FULL", "QUICK", "Figure", "Runner"]

FIGURES: dict[str, Callable[[Runner], Figure]] = {
    name: make
    for paper in (_afdm, _otfs, _gfdm, _ssd, _rsma, _live)
    for name, make in paper.FIGURES.items()
}
