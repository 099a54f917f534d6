# SPDX-License-Identifier: GPL-3.0-or-later
"""Time the kernels and the whole chains beside their baselines, on this machine."""

import argparse
import os
from typing import Any

from gnuradio import gr
from tqdm import tqdm

from .. import instruction_set
from .._text import table
from ._arguments import whole_number
from ._terminal import Report

PARTS = (
    *(
        "single",
        "scma",
        "scma-uplink",
        "transmitter",
        "modulator",
        "equalizer",
        "channel",
        "ldpc",
        "mpa",
    ),
    *("scaling", "threads", "latency", "rates"),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)} (all)")
    parser.add_argument(
        "--repeats",
        type=whole_number(1, 1000),
        default=5,
        metavar="N",
        help="for each median (%(default)s)",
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
    repeats = arguments.repeats
    for part in tqdm(
        [p for p in PARTS if p in (arguments.parts or PARTS)], leave=False, disable=None
    ):
        if case := _bench.CASES.get(part):
            found = case.run(repeats)
            fields["comparisons"].append(
                {
                    "name": part,
                    "title": case.title,
                    "unit": case.unit,
                    "per_cpu_second": found.rate.cpu,
                    "per_second": found.rate.wall,
                    "baseline": case.baseline or None,
                    "baseline_per_cpu_second": found.baseline and found.baseline.cpu,
                    "baseline_per_second": found.baseline and found.baseline.wall,
                    "ratio": found.baseline and found.rate.cpu / found.baseline.cpu,
                }
            )
        elif part == "scaling":
            fields["equalizer_ns_per_cell"] = _bench.scaling(repeats)
        elif part == "threads":
            fields["thread_gain"], fields["independent_gain"] = _bench.thread_gain(repeats)
        elif part == "latency":
            fields["latency_median_s"], fields["latency_99_s"] = _bench.latency()
        else:
            fields["max_sample_rates"] = _bench.sustained_rates(repeats)
    return Report(fields, _describe(fields))


def _describe(fields: dict[str, Any]) -> str:
    def millions(rate: float | None) -> str:
        return f"{rate / 1e6:.3g}" if rate else ""

    lines = [
        f"On {fields['cores']} cores with {fields['instruction_set']}; NumPy has {fields['blas']}."
    ]
    if fields["comparisons"]:
        rows = [
            ["Millions of", "", "per CPU s", "per s", "Baseline", "per CPU s", "per s", "CPU ratio"]
        ]
        for row in fields["comparisons"]:
            rows.append(
                [
                    row["title"],
                    row["unit"],
                    *(millions(row[key]) for key in ("per_cpu_second", "per_second")),
                    row["baseline"] or "",
                    *(millions(row[f"baseline_{key}"]) for key in ("per_cpu_second", "per_second")),
                    f"{row['ratio']:.1f}" if row["ratio"] else "",
                ]
            )
        rows[0][:2] = "", "Millions of"
        lines.append(table(rows))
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
        lines.append("The highest sample rate at which this machine receives back-to-back frames:")
        lines.append(table([[link, f"{rate / 1e6:.1f} MS/s"] for link, rate in rates.items()]))
    return "\n".join(lines)
