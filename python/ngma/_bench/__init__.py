# SPDX-License-Identifier: GPL-3.0-or-later
"""What `ngma bench` measures."""

import os
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from gnuradio import gr
from tqdm import tqdm

from .._native import instruction_set
from ._chains import latency
from ._kernels import blas_name, scaling
from ._receivers import Bench, sustained_rates, thread_gain
from ._suite import CASES, Comparison


def run(wanted: Sequence[str], repeats: int) -> dict[str, Any]:
    """Times these parts, and gives the keys of the command's JSON."""
    gr.logging().set_default_level(gr.log_levels.err)
    fields: dict[str, Any] = {
        "instruction_set": instruction_set(),
        "cores": len(os.sched_getaffinity(0)),
        "blas": blas_name(),
        "comparisons": [],
    }
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(repeats, Path(folder))
        for part in tqdm(wanted, leave=False, disable=None):
            if case := CASES.get(part):
                named = {"name": part, "title": case.title, "unit": case.unit}
                fields["comparisons"].append(named | _fields_of(case.run(bench)))
            elif part == "scaling":
                fields["equalizer_ns_per_cell"] = scaling(bench.repeats)
            elif part == "threads":
                gains = thread_gain(bench.repeats)
                fields["thread_gain"], fields["independent_gain"] = gains
            elif part == "latency":
                fields["latency_median_s"], fields["latency_99_s"] = latency()
            else:
                fields["max_sample_rates"] = sustained_rates(bench)
    return fields


def _fields_of(found: Comparison) -> dict[str, Any]:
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
