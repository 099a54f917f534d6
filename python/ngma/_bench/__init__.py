# SPDX-License-Identifier: GPL-3.0-or-later
"""What `ngma bench` measures."""

from ._running import run

__all__ = ["run"]
