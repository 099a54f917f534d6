# SPDX-License-Identifier: GPL-3.0-or-later
"""The flags of a two-way link's stations."""

import argparse
from typing import Any

from .. import LinkConfig
from ..reliable._station import DEFAULT_PATIENCE_S, DEFAULT_TRIES, HEADER_RATE
from ._arguments import number, whole_number
from ._link_options import link_settings

OPTIONS = "tries", "patience"


def add_two_way_options(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    group = parser.add_argument_group(
        "two-way link", "It adapts to the channel, unless you give --modulation or --code-rate."
    )
    group.add_argument(
        "--tries",
        type=whole_number(1, 1000),
        metavar="N",
        help="how often a block of packets is sent before it is given up "
        f"(default: {DEFAULT_TRIES})",
    )
    group.add_argument(
        "--patience",
        type=number(1e-3, 1e6),
        metavar="S",
        help="how long a station waits for any answer before it gives up its packets "
        f"(default: {DEFAULT_PATIENCE_S:g})",
    )
    return group


def two_way_link(arguments: argparse.Namespace) -> tuple[LinkConfig, dict[str, Any]]:
    """The link, and a station's keywords."""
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
    return LinkConfig(**settings), {
        "adapt": adapt,
        "tries": arguments.tries or DEFAULT_TRIES,
        "patience_s": arguments.patience or DEFAULT_PATIENCE_S,
    }
