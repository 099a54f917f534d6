# SPDX-License-Identifier: GPL-3.0-or-later
"""Time the kernels and the whole chains beside their baselines, on this machine."""

import argparse
import os
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gnuradio import gr
from tqdm import tqdm

from .. import instruction_set
from .._text import table
from . import _rx
from ._arguments import whole_number
from ._terminal import Report

if TYPE_CHECKING:
    from .._bench import Comparison

PARTS = (
    *("single", "still", "scma", "scma-uplink", "transmitter", "modulator", "equalizer"),
    *("channel", "ldpc", "long-ldpc", "mpa", "scaling", "threads", "latency", "rates"),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "parts", nargs="*", metavar="PART", help=f"what to time: {', '.join(PARTS)} (default: all)"
    )
    parser.add_argument(
        "--repeats",
        type=whole_number(1, 1000),
        default=5,
        metavar="N",
        help="time each part this often, and give the median (default: %(default)s)",
    )


def run(arguments: argparse.Namespace) -> Report:
    # Its baselines load more of GNU Radio than any other command needs.
    from .. import _bench

    for part in arguments.parts:
        if part not in PARTS:
            raise ValueError(f"the part is {part!r}; it must be one of {', '.join(PARTS)}")
    gr.logging().set_default_level(gr.log_levels.err)
    fields: dict[str, Any] = {
        "instruction_set": instruction_set(),
        "cores": len(os.sched_getaffinity(0)),
        "blas": _bench.blas_name(),
        "comparisons": [],
    }
    wanted = [part for part in PARTS if part in (arguments.parts or PARTS)]
    with tempfile.TemporaryDirectory() as folder:
        bench = _bench.Bench(arguments.repeats, Path(folder), _receive)
        for part in tqdm(wanted, leave=False, disable=None):
            if case := _bench.CASES.get(part):
                named = {"name": part, "title": case.title, "unit": case.unit}
                fields["comparisons"].append(named | _fields_of(case.run(bench)))
            elif part == "scaling":
                fields["equalizer_ns_per_cell"] = _bench.scaling(bench.repeats)
            elif part == "threads":
                gains = _bench.thread_gain(bench.repeats)
                fields["thread_gain"], fields["independent_gain"] = gains
            elif part == "latency":
                fields["latency_median_s"], fields["latency_99_s"] = _bench.latency()
            else:
                fields["max_sample_rates"] = _bench.sustained_rates(bench)
    return Report(fields, _describe(fields))


def _receive(recording: Path) -> int:
    _rx.add_arguments(parser := argparse.ArgumentParser())
    arguments = parser.parse_args([f"--from={recording}", f"--out={recording.parent}"])
    arguments.inputs = []
    return int(_rx.run(arguments).fields["packets_ok"])


def _fields_of(found: "Comparison") -> dict[str, Any]:
    baselines = [
        {
            "baseline": name,
            "baseline_per_cpu_second": rate.cpu,
            "baseline_per_second": rate.wall,
            "ratio": found.rate.cpu / rate.cpu,
        }
        for name, rate in found.baselines.items()
    ]
    none = dict.fromkeys(["baseline", "baseline_per_cpu_second", "baseline_per_second", "ratio"])
    return {
        "per_cpu_second": found.rate.cpu,
        "per_second": found.rate.wall,
        "per_cpu_second_by_snr_db": {snr_db: rate.cpu for snr_db, rate in found.by_snr.items()},
        **(baselines[0] if baselines else none),
        "other_baselines": baselines[1:],
    }


def _millions(rate: float | None) -> str:
    return f"{rate / 1e6:.3g}" if rate else ""


def _rows_of(row: dict[str, Any]) -> list[list[str]]:
    ours = [
        row["title"],
        row["unit"],
        _millions(row["per_cpu_second"]),
        _millions(row["per_second"]),
    ]
    by_snr = ", ".join(
        f"{_millions(rate)} at {snr_db:g} dB"
        for snr_db, rate in row["per_cpu_second_by_snr_db"].items()
    )
    return [
        [
            *(ours if own is row else [""] * len(ours)),
            own["baseline"] or "",
            _millions(own["baseline_per_cpu_second"]),
            f"{own['ratio']:.2f}" if own["ratio"] else "",
            by_snr if own is row else "",
        ]
        for own in (row, *row["other_baselines"])
    ]


def _describe(fields: dict[str, Any]) -> str:
    lines = [
        f"On {fields['cores']} cores with {fields['instruction_set']}; NumPy has {fields['blas']}."
    ]
    if fields["comparisons"]:
        head = [
            "",
            "Millions of",
            "per CPU s",
            "per s",
            "Baseline",
            "per CPU s",
            "CPU ratio",
            "By SNR",
        ]
        lines.append(
            table([head, *(own for row in fields["comparisons"] for own in _rows_of(row))])
        )
    if times := fields.get("equalizer_ns_per_cell"):
        lines.append(
            "Equaliser's time for a cell: "
            + ", ".join(f"{ns:.0f} ns at N = {n}" for n, ns in times.items())
        )
    if "thread_gain" in fields:
        lines.append(
            f"Two threads make the uplink's receiver {fields['thread_gain']:.2f} times as fast; "
            f"two receivers that share nothing reach {fields['independent_gain']:.2f}."
        )
    if "latency_median_s" in fields:
        lines.append(
            f"From a burst's last sample to its packet: {1e3 * fields['latency_median_s']:.2f} ms "
            f"at the median, {1e3 * fields['latency_99_s']:.2f} ms at the 99th percentile."
        )
    if rates := fields.get("max_sample_rates"):
        lines.append("The highest sample rate for back-to-back frames, at the worst of three SNRs:")
        lines.append(table([[link, f"{rate / 1e6:.1f} MS/s"] for link, rate in rates.items()]))
    return "\n".join(lines)
