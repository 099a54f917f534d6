# SPDX-License-Identifier: GPL-3.0-or-later
"""Show the channel as a waveform's cells see it."""

import argparse
import warnings

from ..analysis._channel_matrix import matrix_of, save_matrices, summary_of
from ..sim._choices import Choices, common_remarks
from ..sim._curves import cases_of, described, refuse_idle_sweeps
from ..support._plotting import PLOT_SUFFIXES
from ..support._report import Report, write_each
from ..support._text import table
from ._arguments import add_flag, add_seed, check_output
from ._scenario_options import add_scenario_options, chosen_keys

SUFFIXES = (".npy", ".npz", ".mat", *PLOT_SUFFIXES)
MAX_MATRICES = 12


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_options(parser)
    add_flag(
        parser,
        "--out FILE",
        f"write the matrix or its picture, as {', '.join(SUFFIXES)}; may be repeated",
        action="append",
    )
    add_seed(parser)


def run(arguments: argparse.Namespace) -> Report:
    scenario, keys, vary = chosen_keys(arguments)
    if len(cases := cases_of(vary)) > MAX_MATRICES:
        raise ValueError(f"--vary makes {len(cases)} matrices; it must make at most {MAX_MATRICES}")
    for path in arguments.out:
        check_output("--out", path, SUFFIXES if len(cases) == 1 else SUFFIXES[1:])
    choices = [Choices(scenario, keys | case) for case in cases]
    refuse_idle_sweeps(cases, choices)
    for remark in common_remarks(choices):
        warnings.warn(remark, stacklevel=2)
    matrices = {
        described(case, own.scenario)[0] or own.scenario.waveform: matrix_of(own, arguments.seed)
        for case, own in zip(cases, choices, strict=True)
    }
    unwritten = write_each(arguments.out, lambda path: save_matrices(path, matrices))
    rows = [summary_of(*pair) for pair in matrices.items()]
    heading = ["", "cells", "power gain", "cells that hold 99% of a sent cell's power"]
    lines = [[row["label"], row["n"], f"{row['power']:.2f}", row["spread_cells"]] for row in rows]
    return Report({"matrices": rows}, table([heading, *lines]), unwritten=unwritten)
