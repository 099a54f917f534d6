# SPDX-License-Identifier: GPL-3.0-or-later
"""Simulate error rates, goodput and peak power."""

import argparse
import os
import warnings
from pathlib import Path
from typing import Any

from .. import sim
from ..sim._checkpoint import CheckpointFolder
from ..sim._outputs import AXES, SUFFIXES, metric_named
from ..sim._point import LABELS
from ..sim._tally import METRICS
from ..support._report import Report, write_each
from ..support._values import spread_out
from ._arguments import add_flag, add_seed, check_output, number
from ._scenario_options import add_scenario_options, chosen_keys, key_and_text


def _levels(text: str) -> list[float]:
    try:
        return [number()(str(value)) for value in spread_out("it", text)]
    except ValueError as error:
        raise argparse.ArgumentTypeError(error) from None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_options(parser)
    points = parser.add_mutually_exclusive_group()
    levels = "the points in dB, as a list or a range FIRST:STEP:LAST (default: the scenario's)"
    for flag in ("--ebn0 A,B,C", "--snr A,B,C"):
        add_flag(points, flag, levels, type=_levels)
    add_flag(
        parser,
        "--x KEY=A,B,C",
        "put this numeric key on the horizontal axis; each SNR is then a curve",
        type=key_and_text,
    )
    add_flag(parser, "--metric NAME", f"what to plot: {', '.join(LABELS)} (default: ber)")
    add_flag(
        parser,
        "--crossing RATE",
        "say where each curve crosses this error rate; may be repeated",
        (1e-15, 1),
        action="append",
    )
    add_flag(
        parser, "--down-to RATE", "end a curve once it has reached this error rate", (1e-15, 1)
    )
    add_flag(parser, "--frames N", "the most frames for each point (default: 100000)", (1, 10**12))
    add_flag(
        parser,
        "--errors N",
        "end a point once this many frames have failed (default: 100, unless --frames is given)",
        (1, 10**12),
    )
    add_flag(
        parser,
        "--out FILE",
        "write the numbers (.json, .csv, .mat) or a plot (.png, .pdf, .svg); may be repeated",
        action="append",
    )
    add_flag(parser, "--workers N", "how many cores to use (default: all)", (1, 4096))
    add_flag(
        parser, "--scheduler ADDRESS", "run on the Dask cluster whose scheduler has this address"
    )
    add_seed(parser)


def _crossings(
    found: sim.Result | sim.Curves, rates: list[float], metric: str
) -> tuple[list[dict[str, Any]], list[str]]:
    """As JSON, and as lines of text."""
    curves = found.curves if isinstance(found, sim.Curves) else [found]
    x_key = found.x_key if isinstance(found, sim.Curves) else found._axis
    axis, _, unit = AXES.get(x_key, x_key).partition(" ")
    fields, lines = [], []
    for rate in rates:
        lines.append(f"\n{axis} at {metric.upper()} {rate:g}, with its 95% interval:")
        for curve in curves:
            label, place = getattr(curve, "label", ""), curve.crossing(rate, metric)
            fields.append({"curve": label, "metric": metric, "rate": rate, **place.to_dict()})
            text = place.describe(unit.strip("()"), ".1f" if unit else ".3g")
            lines.append(f"  {label}: {text}" if label else f"  {text}")
    return fields, lines


def run(arguments: argparse.Namespace) -> Report:
    scenario, keys, vary = chosen_keys(arguments)
    points = {"ebn0_db": arguments.ebn0, "snr_db": arguments.snr}
    keys |= {key: values for key, values in points.items() if values}
    for path in arguments.out:
        check_output("--out", path, SUFFIXES)
    shown = arguments.metric and metric_named(arguments.metric)
    rate = shown if shown in METRICS else "ber"
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    checkpoints = CheckpointFolder(cache / "ngma")
    keys |= {
        name: getattr(arguments, name)
        for name in ("frames", "errors", "seed", "workers", "scheduler", "down_to")
    }
    keys |= {"metric": rate, "checkpoints": checkpoints, "progress": True}
    found: sim.Result | sim.Curves
    if vary or arguments.x:
        found = sim.curves(scenario, vary, dict([arguments.x]) if arguments.x else None, **keys)
    else:
        found = sim.run(scenario, **keys)

    def save(path: Path) -> None:
        try:
            found.save(path, shown)
        except ValueError as error:
            warnings.warn(f"{path} is not written: {error}", stacklevel=2)

    if not (unwritten := write_each(arguments.out, save)):
        checkpoints.clear()
    crossings, lines = _crossings(found, arguments.crossing, rate)
    lines += [] if found.complete else ["Interrupted. The same command goes on from here."]
    fields = found.to_dict() | ({"crossings": crossings} if crossings else {})
    return Report(fields, "\n".join([str(found), *lines]), not found.complete, unwritten=unwritten)
