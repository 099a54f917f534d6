# SPDX-License-Identifier: GPL-3.0-or-later
"""Regenerate the papers' result figures, and compare them with the papers' claims."""

import argparse
from pathlib import Path
from typing import Any

from tqdm import tqdm

from .._native import __version__
from .._reproduce import FIGURES, FULL, QUICK, Figure, Runner
from ..support._plotting import new_figure
from ..support._report import Report
from ._arguments import add_flag, add_seed


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "figures",
        nargs="*",
        metavar="FIGURE",
        help=f"what to make: {', '.join(FIGURES)}; or all of one paper, such as afdm "
        "(default: all)",
    )
    add_flag(
        parser, "--full", f"simulate up to {FULL // QUICK} times as many frames, as the manual does"
    )
    add_flag(
        parser,
        "--out DIR",
        "the folder for each figure's JSON, CSV and PNG",
        default=Path("figures"),
    )
    add_flag(
        parser,
        "--codebooks DIR",
        "a folder with other authors' codebooks, from github.com/ethanlq/SCMA-codebook",
    )
    add_seed(parser)


def _chosen(words: list[str]) -> list[str]:
    papers = {name: name.partition("-")[0] for name in FIGURES}
    known = [*dict.fromkeys(papers.values()), *FIGURES]
    for word in words:
        if word not in known:
            raise ValueError(f"the figure is {word!r}; it must be one of {', '.join(known)}")
    return [name for name in FIGURES if not words or {name, papers[name]} & set(words)]


def _describe(name: str, title: str, figure: Figure) -> str:
    lines = [f"{name}: {title}"]
    for claim in figure.claims:
        paper = f"; the paper: {claim.paper.text}; {claim.verdict}" if claim.paper else ""
        lines.append(f"  {claim.subject}: {claim.ours.describe(claim.unit)}{paper}")
        if claim.remark and claim.verdict != "undecided":
            lines.append(f"    {claim.remark}.")
    return "\n".join(lines)


def run(arguments: argparse.Namespace) -> Report:
    names = _chosen(arguments.figures)
    if arguments.codebooks and not arguments.codebooks.is_dir():
        raise ValueError(f"--codebooks is {arguments.codebooks}; it must be a folder")
    # Whatever would fail at the end fails before the work.
    new_figure()
    arguments.out.mkdir(parents=True, exist_ok=True)
    origin = {"version": __version__, "seed": arguments.seed, "full": arguments.full}
    figures: list[dict[str, Any]] = []
    texts = []
    with tqdm(unit=" points", leave=False, disable=None) as bar:
        depth = FULL if arguments.full else QUICK
        runner = Runner(depth, arguments.seed, arguments.codebooks, bar.update)
        try:
            for name in names:
                bar.set_description(f"{name}, {len(figures) + 1} of {len(names)}")
                figure, title = FIGURES[name](runner), FIGURES[name].__doc__ or name
                heading = {"name": name, "title": title}
                files = list(map(str, figure.save(arguments.out / name, heading | origin)))
                figures.append(heading | {"files": files, "claims": figure.claims_as_dicts()})
                texts.append(_describe(name, title, figure))
        except KeyboardInterrupt:
            texts.append(f"Interrupted. Left to do: {' '.join(names[len(figures) :])}")
    texts.append(f"Intervals are 95%. The data and plots are in {arguments.out}.")
    return Report(origin | {"figures": figures}, "\n\n".join(texts), len(figures) < len(names))
