# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends and receives files over recordings, radios and sound, as `ngma tx` and `ngma rx` do."""

from ..support._report import Report
from ._receiving import receive
from ._sending import send

__all__ = ["Report", "receive", "send"]
