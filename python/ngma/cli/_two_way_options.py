# SPDX-License-Identifier: GPL-3.0-or-later
"""The flags of a two-way link's stations."""

import argparse

from ..link._config import LinkConfig
from ..reliable._station import HEADER_RATE
from ..transfer._two_way import Stations
from ._arguments import add_settings
from ._link_options import link_settings


def add_two_way_options(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    group = parser.add_argument_group(
        "two-way link", "It adapts to the channel, unless you give --modulation or --code-rate."
    )
    add_settings(group, Stations.declared())
    return group


def two_way_link(arguments: argparse.Namespace) -> tuple[LinkConfig, bool]:
    """The link, and whether its stations adapt."""
    # Before a link file fills them in.
    adapt = arguments.modulation is None and arguments.code_rate is None
    typed = {name: getattr(arguments, name) for name in ("framing", "header_rate", "frame_bytes")}
    settings = link_settings(arguments)
    if typed["framing"] and typed["framing"].lower() != "two-way":
        raise ValueError(f"--framing is {typed['framing']}; for stations it must be two-way")
    if settings.get("framing") != "two-way":
        settings |= typed | {
            "framing": "two-way",
            "header_rate": typed["header_rate"] or HEADER_RATE,
        }
    return LinkConfig(**settings), adapt
