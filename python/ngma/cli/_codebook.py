# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure or design an SCMA codebook."""

import argparse
from typing import Any

from ..codebook import Codebook, design
from ..codebook._codebook import measures_of
from ..codebook._design import METHODS
from ..codebook._formats import WRITTEN_SUFFIXES
from ..codebook._plot import save_plot
from ..codebook._ssd_designs import CONSTELLATIONS
from ..support._plotting import PLOT_SUFFIXES
from ..support._report import Report
from ..support._text import table
from ._arguments import add_flag, add_seed, check_output, number, numbers

LABELS = {
    "med": "MED",
    "mpd": "MPD",
    "mmpd": "MMPD",
    "diversity_order": "Diversity order",
    "ssd_diversity_order": "Diversity order with SSD",
    "papr_db": "PAPR (dB)",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(title="actions", dest="action", required=True)
    show = actions.add_parser(
        "show", help="print a codebook's factor graph and its measures of quality"
    )
    show.add_argument(
        "codebook", metavar="NAME|FILE", help=f"a file, or one of {', '.join(Codebook.names())}"
    )
    maker = actions.add_parser(
        "design", help="search for a codebook of six users on four resources"
    )
    maker.add_argument("method", metavar="METHOD", help=f"how to search: {', '.join(METHODS)}")
    add_flag(
        maker, "--size N", "the number of codewords of each user: 4 or 8 (default: 4)", (2, 256)
    )
    add_flag(
        maker,
        "--constellation NAME",
        f"the constellation that p-cb starts from: {', '.join(CONSTELLATIONS)}",
    )
    add_flag(
        maker,
        "--ebn0 DB",
        "the Eb/N0 that ami-cb is made for (default: 4, or 12 with --size 8)",
        type=number(),
    )
    add_flag(
        maker,
        "--parameters A,B,C",
        "build p-cb or ami-cb from these parameters, without a search",
        type=numbers,
    )
    add_flag(maker, "--equal-power", "give all users of max-med the same power")
    add_flag(maker, "--starts N", "the number of random starting points of the search", (1, 10**6))
    add_seed(maker)
    for action in (show, maker):
        add_flag(action, "--json", "print the result as one JSON object", default=argparse.SUPPRESS)
        add_flag(action, "--out FILE", f"write the codebook as {', '.join(WRITTEN_SUFFIXES)}")
        add_flag(action, "--plot FILE", f"draw its codewords as {', '.join(PLOT_SUFFIXES)}")


def run(arguments: argparse.Namespace) -> Report:
    for flag, suffixes in {"out": WRITTEN_SUFFIXES, "plot": PLOT_SUFFIXES}.items():
        if path := getattr(arguments, flag):
            check_output(f"--{flag}", path, suffixes)
    extras = {}
    if arguments.action == "show":
        codebook = Codebook.find(arguments.codebook)
    else:
        made = design(
            arguments.method,
            arguments.size,
            constellation=arguments.constellation,
            ebn0_db=arguments.ebn0,
            parameters=arguments.parameters,
            equal_power=arguments.equal_power,
            starts=arguments.starts,
            seed=arguments.seed,
            progress=True,
        )
        codebook, extras = made.codebook, {"parameters": made.parameters}
    if arguments.out:
        codebook.save(arguments.out)
    if arguments.plot:
        save_plot(codebook, arguments.plot)
    fields = measures_of(codebook) | extras
    return Report(fields, _describe(fields))


def _describe(fields: dict[str, Any]) -> str:
    rows = [["User", *range(fields["users"])]]
    for resource, row in enumerate(fields["factor_graph"]):
        rows.append([f"Resource {resource}", *("x" if used else "." for used in row)])
    rows.append(["Power", *(f"{power:.2f}" for power in fields["user_powers"])])
    lines = [f"{fields['users']} users with {fields['size']} codewords each", table(rows)]
    for name, label in LABELS.items():
        doubt = ", an estimate: the least that was found" if name in fields["estimates"] else ""
        lines.append(f"{label}: {round(fields[name], 4):g}{doubt}")
    if fields.get("parameters"):
        lines.append(f"Parameters: {','.join(f'{value:.4f}' for value in fields['parameters'])}")
    return "\n".join(lines)
