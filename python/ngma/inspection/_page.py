# SPDX-License-Identifier: GPL-3.0-or-later
"""An inspection as one web page, which needs no other file."""

import base64
import io
from collections.abc import Callable, Sequence
from html import escape
from pathlib import Path
from typing import Any

import numpy as np

from ..support._plotting import new_figure
from ..support._text import naming
from ._findings import Finding
from ._inspection import Inspection
from ._inspector import FrameReport
from ._survey import spectrum_of

LISTED_FRAMES, DRAWN_CELLS = 200, 20000
STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; max-width: 72rem; margin: 2rem auto; padding: 0 1rem; }
h1 { font-size: 1.5rem; overflow-wrap: anywhere; }
li { margin-bottom: 0.5rem; }
img { width: 35rem; max-width: 100%; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 0.1rem 0.8rem; text-align: right; border-bottom: 1px solid #ddd; }
"""
# A field's heading, the factor to its unit, and its format.
COLUMNS = {
    "time_s": ("Time (ms)", 1e3, ".3f"),
    "snr_db": ("SNR (dB)", 1, ".1f"),
    "evm_db": ("EVM (dB)", 1, ".1f"),
    "cfo_hz": ("Offset (Hz)", 1, "z.1f"),
    "passes": ("Passes", 1, "d"),
    "delay_s": ("Delay (us)", 1e6, "z.3f"),
    "doppler_hz": ("Doppler (Hz)", 1, "z.1f"),
    "power_db": ("Power (dB)", 1, "z.1f"),
    "range_m": ("Range (m)", 1, "z.2f"),
    "speed_m_s": ("Speed (m/s)", 1, "z.2f"),
}


def rows_of(records: Sequence[dict[str, Any]]) -> list[list[str]]:
    """With a row of headings."""
    names = [name for name in COLUMNS if name in records[0]]

    def shown(name: str, value: float | None) -> str:
        return "-" if value is None else format(value * COLUMNS[name][1], COLUMNS[name][2])

    return [[COLUMNS[name][0] for name in names]] + [
        [shown(name, record[name]) for name in names] for record in records
    ]


def _table(rows: Sequence[Sequence[str]]) -> str:
    lines = (
        "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row)
        for tag, row in zip(["th"] + ["td"] * len(rows), rows, strict=False)
    )
    return "<table>" + "\n".join(f"<tr>{line}</tr>" for line in lines) + "</table>"


def _picture(title: str, draw: Callable[[Any], None]) -> str:
    figure = new_figure(5.6, 4)
    axes = figure.subplots()
    axes.set_title(title)
    draw(axes)
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=150)
    data = base64.b64encode(file.getvalue()).decode()
    return f'<img alt="{title}" src="data:image/png;base64,{data}">'


def _draw_spectrum(axes: Any, inspection: Inspection) -> None:
    link = inspection.link
    frequencies, power = spectrum_of(inspection.tuned.samples(), link.sample_rate)
    edge_khz = link.symbol_rate * (1 + link.settings["rolloff"]) / 2e3
    axes.axvspan(-edge_khz, edge_khz, color="0.92", label="The link's band")
    axes.plot(frequencies / 1e3, 10 * np.log10(power), linewidth=1)
    axes.set(xlabel="Frequency from the carrier (kHz)", ylabel="Power in a bin (dBFS)")
    axes.legend()


def _draw_cells(axes: Any, frames: Sequence[FrameReport]) -> None:
    # A plain frame's first symbol is its header, which has a constellation of its own.
    cells = np.concatenate([own.cells[0, len(own.cells[0]) > 1 :].ravel() for own in frames[:100]])
    cells = cells[:DRAWN_CELLS]
    reach = 1.3 * max(float(np.quantile(abs(cells.view(np.float32)), 0.98)), 1e-3)
    axes.plot(cells.real, cells.imag, ".", markersize=1.5, alpha=0.4)
    axes.set(xlabel="In-phase", ylabel="Quadrature", aspect="equal")
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach))


def _draw_snr(axes: Any, frames: Sequence[FrameReport]) -> None:
    for is_ok, style, label in [(True, "C0.", "Decoded"), (False, "C3x", "Failed")]:
        if own := [(1e3 * frame.time_s, frame.snr_db) for frame in frames if frame.ok == is_ok]:
            axes.plot(*zip(*own, strict=True), style, label=label)
    axes.set(xlabel="Time (ms)", ylabel="SNR (dB)")
    axes.grid(alpha=0.3)
    axes.legend()


def _draw_map(axes: Any, frame: FrameReport) -> None:
    if found := frame.map:
        mesh = axes.pcolormesh(found.doppler_hz, 1e6 * found.delay_s, found.power_db)
        axes.figure.colorbar(mesh, label="Power (dB)")
        places = [(path.doppler_hz, 1e6 * path.delay_s) for path in frame.paths]
        axes.plot(*zip(*places, strict=True), "ro", fillstyle="none", label="Paths")
        axes.set(xlabel="Doppler shift (Hz)", ylabel="Delay (\N{MICRO SIGN}s)")
        axes.set(xlim=found.doppler_hz[[0, -1]], ylim=1e6 * found.delay_s[[0, -1]])
        axes.legend()


def save_page(
    path: Path,
    inspection: Inspection,
    findings: list[Finding],
    source: str,
    summary: str,
    is_cut_short: bool,
) -> None:
    frames, example = inspection.frames, inspection.example()
    items = [f"<li><b>{escape(own.text)}</b> {escape(own.cure)}</li>" for own in findings]
    body = [
        f"<h1>{escape(source)}</h1>",
        f"<p>{escape(summary)}</p><h2>Findings</h2>",
        f"<ul>{''.join(items)}</ul>" if items or is_cut_short else "<p>Nothing is wrong.</p>",
        _picture("Spectrum", lambda axes: _draw_spectrum(axes, inspection)),
    ]
    if example:
        whole = frames[: inspection.with_arrays]
        body.append(_picture("Constellation", lambda axes: _draw_cells(axes, whole)))
        body.append(_picture("SNR over time", lambda axes: _draw_snr(axes, frames)))
    if example and example.paths:
        body.append(_picture("Delay-Doppler map", lambda axes: _draw_map(axes, example)))
        body.append(f"<h2>Paths of the frame at {1e3 * example.time_s:z.3f} ms</h2>")
        body.append(_table(rows_of(list(map(inspection.path_fields, example.paths)))))
    if listed := inspection.frame_fields()[:LISTED_FRAMES]:
        outcomes = ["Decoded", *("yes" if own["ok"] else "no" for own in listed)]
        rows = [[*row, own] for row, own in zip(rows_of(listed), outcomes, strict=True)]
        heading = f"The first {len(listed)} frames" if len(listed) < len(frames) else "Frames"
        body += [f"<h2>{heading}</h2>", _table(rows)]
    head = f'<meta charset="utf-8"><title>{escape(source)}</title><style>{STYLE}</style>'
    page = f'<!DOCTYPE html>\n<html lang="en"><head>{head}</head><body>\n'
    with naming(path):
        path.write_text(page + "\n".join(body) + "\n</body></html>\n", "utf-8", "replace")
