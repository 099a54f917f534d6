# SPDX-License-Identifier: GPL-3.0-or-later
"""Simulate error rates."""

import argparse
import os
from pathlib import Path

from .. import sim
from ..sim._result import SUFFIXES
from ._arguments import add_seed, check_output, numbers, whole_number
from ._terminal import Report


def _setting(text: str) -> tuple[str, object]:
    key, equals, value = (part.strip() for part in text.partition("="))
    if not equals:
        raise argparse.ArgumentTypeError(f"it is {text!r}; it must be KEY=VALUE")
    return key, value.strip("[]" if key in ("ebn0_db", "snr_db") else "'\"")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "scenario", metavar="SCENARIO", help=f"a TOML file, or {', '.join(sim.Scenario.names())}"
    )
    parser.add_argument(
        "--set",
        type=_setting,
        action="extend",
        nargs="+",
        default=[],
        metavar="KEY=VALUE",
        help="change a key",
    )
    points = parser.add_mutually_exclusive_group()
    for flag in ("--ebn0", "--snr"):
        points.add_argument(
            flag,
            type=numbers,
            metavar="A,B,C",
            help="in dB (the scenario's)",
        )
    parser.add_argument(
        "--frames",
        type=whole_number(1, 10**12),
        metavar="N",
        help="for each point, at most (100000)",
    )
    parser.add_argument(
        "--errors",
        type=whole_number(1, 10**12),
        metavar="N",
        help="end a point once this many frames have failed (100, unless --frames is given)",
    )
    parser.add_argument(
        "--out",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help=".json, .csv, .png, .pdf or .svg; repeat for more",
    )
    parser.add_argument("--workers", type=whole_number(1, 4096), metavar="N", help="(all cores)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="of a Dask cluster to run on")
    add_seed(parser)


def run(arguments: argparse.Namespace) -> Report:
    points = {"ebn0_db": arguments.ebn0, "snr_db": arguments.snr}
    keys = dict(arguments.set) | {key: values for key, values in points.items() if values}
    scenario = sim.Scenario.load(arguments.scenario).replace(**keys)
    for path in arguments.out:
        check_output("--out", path, SUFFIXES)
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    result = sim.run(
        scenario,
        frames=arguments.frames,
        errors=arguments.errors,
        seed=arguments.seed,
        workers=arguments.workers,
        scheduler=arguments.scheduler,
        checkpoints=cache / "ngma",
        progress=True,
    )
    for path in arguments.out:
        result.save(path)
    ending = "" if result.complete else "\nInterrupted. The same command goes on from here."
    return Report(result.to_dict(), f"{result}{ending}", not result.complete)
