# SPDX-License-Identifier: GPL-3.0-or-later
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ._text import writing

PLOT_SUFFIXES = (".png", ".pdf", ".svg")
# No curve has the arrow of a bound as its marker.
MARKERS = "os^DP<>ph*"
BOUND = "_bound"  # A legend leaves out a label that begins so.


def new_figure(width: float = 6.4, height: float = 4.4) -> Any:
    """A Matplotlib figure that needs no display. Sizes are in inches."""
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise ValueError("a plot needs Matplotlib: install python3-matplotlib") from None
    return Figure((width, height), layout="constrained")


def save_figure(figure: Any, path: Path, **options: Any) -> None:
    with writing(path) as file:
        figure.savefig(file, format=path.suffix[1:].lower(), **options)


def add_legend(axes: Any, **options: Any) -> None:
    """It explains the arrows of draw_estimates too, if there are any."""
    if any(line.get_label() == BOUND for line in axes.lines):
        axes.plot([], [], "v", color="0.3", fillstyle="none", label="No errors: the rate is lower")
    axes.legend(**options)


def draw_estimates(
    axes: Any, points: Sequence[tuple[float, ...]], logarithmic: bool, **style: Any
) -> None:
    """Points are x, y, and y's bounds. A rate of zero is drawn as an arrow at its upper bound."""
    seen = [point for point in points if point[1] > 0 or not logarithmic]
    axes.plot([point[0] for point in seen], [point[1] for point in seen], markersize=4, **style)
    for x, y, low, high in points:
        if logarithmic and y == 0:
            axes.plot(x, high, "v", color=style["color"], fillstyle="none", label=BOUND)
        elif low < high:
            low = max(low, y / 10) if logarithmic else low
            axes.plot([x, x], [low, high], color=style["color"], linewidth=0.8)
    axes.set_yscale("log" if logarithmic else "linear")
    axes.grid(True, which="both", alpha=0.3)
