# SPDX-License-Identifier: GPL-3.0-or-later
from collections.abc import Sequence
from typing import Any

PLOT_SUFFIXES = (".png", ".pdf", ".svg")
MARKERS = "os^Dv<>ph*"


def new_figure(width: float = 6.4, height: float = 4.4) -> Any:
    """A Matplotlib figure that needs no display. Sizes are in inches."""
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise ValueError("a plot needs Matplotlib: install python3-matplotlib") from None
    return Figure((width, height), layout="constrained")


def draw_estimates(
    axes: Any, points: Sequence[tuple[float, ...]], logarithmic: bool, **style: Any
) -> None:
    """Points are x, y, and y's bounds. A rate of zero is drawn as an arrow at its upper bound."""
    seen = [point for point in points if point[1] > 0 or not logarithmic]
    axes.plot([point[0] for point in seen], [point[1] for point in seen], markersize=4, **style)
    for x, y, low, high in points:
        if logarithmic and y == 0:
            axes.plot(x, high, "v", color=style["color"], fillstyle="none")
        elif low < high:
            low = max(low, y / 10) if logarithmic else low
            axes.plot([x, x], [low, high], color=style["color"], linewidth=0.8)
    axes.set_yscale("log" if logarithmic else "linear")
    axes.grid(True, which="both", alpha=0.3)
