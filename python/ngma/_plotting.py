# SPDX-License-Identifier: GPL-3.0-or-later
from typing import Any

PLOT_SUFFIXES = (".png", ".pdf", ".svg")


def new_figure(width: float = 6.4, height: float = 4.4) -> Any:
    """A Matplotlib figure that needs no display. Sizes are in inches."""
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise ValueError("a plot needs Matplotlib: install python3-matplotlib") from None
    return Figure((width, height), layout="constrained")
