# SPDX-License-Identifier: GPL-3.0-or-later
"""Curves as a table, a spreadsheet, a MATLAB file or a plot."""

import csv
import io
import json
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .._settings import SCHEMES
from ..support._plotting import (
    MARKERS,
    PLOT_SUFFIXES,
    add_legend,
    draw_estimates,
    new_figure,
    save_figure,
)
from ..support._spelling import name_among
from ..support._text import naming, table, writing
from ..support._values import require
from ._peaks import CCDF_STEP_DB
from ._point import LABELS, Point
from ._tally import METRICS, TAIL

SUFFIXES = (".json", ".csv", ".mat", *PLOT_SUFFIXES)
AXES = {"ebn0_db": "Eb/N0 (dB)", "snr_db": "SNR (dB)"}
MAT_VERSION = 1
STYLES = ("-", "--", ":", "-.")


@dataclass(frozen=True)
class Line:
    """One curve, for any of the outputs."""

    label: str
    x: Sequence[float]
    points: Sequence[Point]
    origins: Sequence[dict[str, Any]]  # For each point: its seed, the version, and its keys.
    colour: int = 0
    style: int = 0


def metric_named(name: str, allowed: Sequence[str] = tuple(LABELS)) -> str:
    metric = name_among({"nmse": "nmse_db", "papr": "papr_ccdf"}.get(name.lower(), name), LABELS)
    require("metric", metric, list(allowed))
    return metric


def as_table(line: Line, x_key: str) -> str:
    if not line.points:
        return "No point was finished."
    origin = line.origins[0]
    has_streams = SCHEMES[origin["access"]].has_layers and origin["realism"] != "frames"
    has_users = len(line.points[0].users["ber"]) > 1
    heading = AXES.get(x_key, x_key).replace("(", "").replace(")", "")
    rows: list[dict[str, str]] = []
    for x, point in zip(line.x, line.points, strict=True):
        row = {heading: f"{x:g}", "frames": str(point.frames)}
        row |= {metric.upper(): point._shown(metric) for metric in METRICS}
        rates = point.users["ber"]
        by_user = {"worst user's BER": max(rates)} if has_users else {}
        if has_streams:
            by_user = {"common BER": rates[0], "private BER": sum(rates[1:]) / (len(rates) - 1)}
        # Without errors, only whole frames count as trials.
        bound = f"below {1 - TAIL ** (1 / point.frames):.1e}"
        row |= {name: f"{rate:.2e}" if rate else bound for name, rate in by_user.items()}
        for name, value, digits in [
            ("bit/s/Hz", point.bits_per_cell if has_streams else None, 2),
            ("goodput", point.goodput, 2),
            ("NMSE dB", point.nmse_db, 1),
            ("PAPR dB", point.papr_db, 1),
        ]:
            row |= {} if value is None else {name: f"{value:.{digits}f}"}
        rows.append(row)
    names = list({name: 0 for row in rows for name in row})
    return table([names, *([row.get(name, "") for name in names] for row in rows)])


def _as_cell(value: object) -> object:
    """Keeps a spreadsheet from taking text for a formula."""
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"
    return "" if isinstance(value, float) and math.isnan(value) else value


def _as_csv(lines: Sequence[Line], complete: bool) -> str:
    rows = [
        ({"curve": line.label} if line.label else {})
        | point._numbers()
        | origin
        | {"complete": complete}
        for line in lines
        for point, origin in zip(line.points, line.origins, strict=True)
    ]
    stream = io.StringIO()
    writer = csv.DictWriter(
        stream, list({key: 0 for row in rows for key in row}) or ["complete"], lineterminator="\n"
    )
    writer.writeheader()
    rows = rows or [{"complete": complete}]
    writer.writerows({key: _as_cell(value) for key, value in row.items()} for row in rows)
    return stream.getvalue()


def _as_struct(line: Line) -> dict[str, Any]:
    """A row vector for each number, and the first point's keys."""
    rows = [point._numbers() for point in line.points]
    names = {name: 0 for row in rows for name in row}
    vectors = {name: np.array([row.get(name, np.nan) for row in rows], float) for name in names}
    ccdf = np.array(line.points[0].papr_ccdf if line.points else [], float)
    # MATLAB would round whatever is computed from a whole number.
    scenario = {
        key: float(value) if isinstance(value, int | float) else "" if value is None else str(value)
        for key, value in (line.origins[0] if line.origins else {"name": ""}).items()
    }
    return {"label": line.label, "x": np.array(line.x, float), **vectors} | {
        "papr_ccdf": ccdf,
        "papr_ccdf_db": CCDF_STEP_DB * np.arange(len(ccdf)),
        "scenario": scenario,
    }


def _write_mat(path: Path, lines: Sequence[Line], x_key: str, complete: bool) -> None:
    from scipy.io import savemat

    structs = [_as_struct(line) for line in lines]
    names = {name: 0 for struct in structs for name in struct}
    curves = np.empty(len(structs), [(name, object) for name in names])
    for index, struct in enumerate(structs):
        curves[index] = tuple(struct.get(name, np.zeros(0)) for name in names)
    variables = {"format_version": MAT_VERSION, "x_key": x_key, "complete": complete}
    with writing(path) as file:
        savemat(file, variables | {"curves": curves} | (structs[0] if len(structs) == 1 else {}))


def _as_drawn(line: Line, metric: str) -> list[tuple[float, ...]]:
    if metric == "papr_ccdf":
        shares = line.points[0].papr_ccdf if line.points else []
        return [(CCDF_STEP_DB * step, share, share, share) for step, share in enumerate(shares)]
    estimates = [point._estimate(metric) for point in line.points]
    drawn = [(x, own.value, own.low, own.high) for x, own in zip(line.x, estimates, strict=True)]
    return sorted(point for point in drawn if not math.isnan(point[1]))


def plot(lines: Sequence[Line], x_key: str, metrics: Sequence[str], title: str) -> Any:
    """A Matplotlib figure of one metric for each line, or of several for one."""
    figure = new_figure()
    axes = figure.subplots()
    for line in lines:
        for offset, metric in enumerate(metrics):
            if drawn := _as_drawn(line, metric):
                colour = line.colour + offset
                draw_estimates(
                    axes,
                    drawn,
                    metric in (*METRICS, "papr_ccdf"),
                    # Matplotlib would read dollars as mathematics, and hide a leading underscore.
                    label=" " + (line.label or LABELS[metric]).replace("$", r"\$"),
                    color=f"C{colour}",
                    linestyle=STYLES[line.style % len(STYLES)],
                    marker="" if metric == "papr_ccdf" else MARKERS[colour % len(MARKERS)],
                )
    if not axes.lines and any(line.points for line in lines):
        raise ValueError(
            f"metric is {metrics[0]!r}, which no curve has; an NMSE needs realism 'pilots', and a "
            "PAPR one transmit port and a waveform"
        )
    axes.set_xlabel("PAPR (dB)" if metrics[0] == "papr_ccdf" else AXES.get(x_key, x_key))
    axes.set_ylabel(LABELS[metrics[0]] if len(metrics) == 1 else "Error rate, with 95% interval")
    axes.set_title(title, parse_math=False)
    if axes.lines:
        add_legend(axes, fontsize="small")
    return figure


def save(
    path: Path, stored: dict[str, Any], lines: Sequence[Line], x_key: str, draw: Callable[[], Any]
) -> None:
    if (suffix := path.suffix.lower()) not in SUFFIXES:
        raise ValueError(f"the output is {path}; it must end in one of {', '.join(SUFFIXES)}")
    with naming(path):
        if suffix == ".json":
            path.write_text(json.dumps(stored) + "\n")
        elif suffix == ".csv":
            path.write_text(_as_csv(lines, stored["complete"]), "utf-8")
        elif suffix == ".mat":
            _write_mat(path, lines, x_key, stored["complete"])
        else:
            save_figure(draw(), path)
