# SPDX-License-Identifier: GPL-3.0-or-later
"""Time the kernels and the whole chains beside their baselines, on this machine."""

import argparse
from typing import Any

from ..support._report import Report
from ..support._text import table
from ._arguments import add_flag

PARTS = (
    *("single", "still", "scma", "scma-uplink", "transmitter", "modulator", "equalizer"),
    *("channel", "ldpc", "long-ldpc", "mpa", "scaling", "threads", "latency", "rates"),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "parts", nargs="*", metavar="PART", help=f"what to time: {', '.join(PARTS)} (default: all)"
    )
    add_flag(
        parser,
        "--repeats N",
        "time each part this often, and give the median",
        (1, 1000),
        default=5,
    )


def run(arguments: argparse.Namespace) -> Report:
    # Its baselines load more of GNU Radio than any other command needs.
    from .. import _bench

    for part in arguments.parts:
        if part not in PARTS:
            raise ValueError(f"the part is {part!r}; it must be one of {', '.join(PARTS)}")
    fields = _bench.run(
        [own for own in PARTS if own in (arguments.parts or PARTS)], arguments.repeats
    )
    return Report(fields, _describe(fields))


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
