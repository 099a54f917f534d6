# SPDX-License-Identifier: GPL-3.0-or-later
"""A figure's curves and claims, as data and as a plot."""

import csv
import dataclasses
import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..support._plotting import MARKERS, add_legend, draw_estimates, new_figure, save_figure
from ..support._text import naming
from ._claims import Claim
from ._curves import Curve

FORMAT, FORMAT_VERSION = "gr-ngma figure", 1
EBN0, SNR = "Eb/N0 (dB)", "SNR (dB)"


@dataclass(frozen=True)
class Panel:
    """Curves whose labels agree up to a semicolon share a colour."""

    title: str
    x_label: str
    y_label: str
    curves: dict[str, Curve]
    logarithmic: bool = True


@dataclass(frozen=True)
class Figure:
    panels: list[Panel]
    claims: list[Claim] = field(default_factory=list)

    def claims_as_dicts(self) -> list[dict[str, Any]]:
        return [
            {
                "subject": claim.subject,
                "paper": claim.paper and claim.paper.text,
                **claim.ours.to_dict(),
                "unit": claim.unit,
                "verdict": claim.verdict or None,
                "cause": claim.remark or None,
            }
            for claim in self.claims
        ]

    def save(self, stem: Path, origin: dict[str, Any]) -> list[Path]:
        """As JSON, CSV and PNG. `origin` says how it was made."""
        paths = [stem.with_suffix(suffix) for suffix in (".json", ".csv", ".png")]
        rows = [
            {"panel": panel.title, "curve": label, "x_label": panel.x_label, "x": x}
            | {"y_label": panel.y_label, **point.to_dict()}
            for panel in self.panels
            for label, curve in panel.curves.items()
            for x, point in curve.points.items()
        ]
        stored = {"format": FORMAT, "format_version": FORMAT_VERSION, **origin}
        stored |= {"points": rows, "claims": self.claims_as_dicts()}
        with naming(paths[0]):
            paths[0].write_text(json.dumps(stored, allow_nan=False) + "\n")
        with naming(paths[1]), paths[1].open("w", encoding="utf-8") as file:
            writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows)
        save_figure(self._plot(origin["title"]), paths[2], dpi=90)
        return paths

    def _plot(self, title: str) -> Any:
        columns = 2 if len(self.panels) == 4 else len(self.panels)
        rows = len(self.panels) // columns
        figure = new_figure(1.6 + 4.8 * columns, 0.4 + 4.2 * rows)
        figure.suptitle(title)
        for index, panel in enumerate(self.panels, 1):
            _draw(figure.add_subplot(rows, columns, index), panel)
        return figure


def _draw(axes: Any, panel: Panel) -> None:
    families: dict[str, int] = {}
    for label, curve in panel.curves.items():
        if not curve.points:
            continue
        family = label.partition(";")[0]
        member = families[family] = families.get(family, -1) + 1
        index = list(families).index(family)
        is_marked = not curve.is_prediction and len(curve.points) <= 30
        draw_estimates(
            axes,
            [
                (x, *dataclasses.astuple(point))
                for x, point in curve.points.items()
                # The bound of a point without errors is often far above its curve.
                if point.value > 0 or not panel.logarithmic
            ],
            panel.logarithmic,
            label=label,
            color=f"C{index}",
            linestyle=("-", "--", ":", "-.")[member % 4],
            marker=MARKERS[index % len(MARKERS)] if is_marked else "",
        )
    axes.set(title=panel.title, xlabel=panel.x_label, ylabel=panel.y_label)
    add_legend(axes, fontsize="small")
