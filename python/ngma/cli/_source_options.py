# SPDX-License-Identifier: GPL-3.0-or-later
"""The flags that say what is received, and what is to be shown of it."""

import argparse

from ..radios._opening import RADIOS
from ..radios._radio import Tuning
from ..transfer._inspecting import Looking
from ..transfer._sources import Listening
from ._arguments import add_flag, add_radio_options, add_settings
from ._link_options import RECEIVING, add_link_options

OPTIONS = [*Listening.declared(), *Tuning.declared(), *Looking.declared()]


def add_source_options(parser: argparse.ArgumentParser, report_flag: str) -> None:
    add_flag(
        parser,
        "--from SOURCE",
        f"a SigMF, WAV or raw recording, a pipe, - for standard input, or {RADIOS}; "
        "give it several times if each antenna has its own file",
        dest="sources",
        action="append",
        required=True,
    )
    add_settings(parser, Listening.declared())
    add_radio_options(parser)
    group = parser.add_argument_group("inspection")
    seen = "write what the receiver saw, as a page (NAME.html) or as arrays (NAME.npz, NAME.mat)"
    add_flag(
        group, f"{report_flag} FILE", f"{seen}; may be repeated", dest="reports", action="append"
    )
    add_settings(group, Looking.declared())
    add_link_options(parser, RECEIVING)
