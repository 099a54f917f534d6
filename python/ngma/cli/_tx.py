# SPDX-License-Identifier: GPL-3.0-or-later
"""Send files, one for each user, to a recording, a radio or a loudspeaker."""

import argparse
from pathlib import Path

from ..radios._opening import RADIOS
from ..radios._radio import Tuning
from ..support._report import Report
from ..transfer._schedule import Timing
from ..transfer._sending import send_files
from ._arguments import add_radio_options, given, whole_number
from ._link_options import SENDING, add_link_options, add_port_options, link_config


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="+",
        type=Path,
        metavar="FILE",
        help="the files to send, one for each user; - is standard input",
    )
    parser.add_argument(
        "--to",
        required=True,
        metavar="DEST",
        help=f"where to send: NAME.cf32, NAME.sigmf-data, NAME.wav for sound, {RADIOS}, a pipe, "
        "or - for cf32 on standard output",
    )
    parser.add_argument(
        "--user",
        type=whole_number(0, 10**9),
        help="on an uplink, which user sends the file (default: 0)",
    )
    parser.add_argument(
        "--repeat",
        type=whole_number(1, 10**9),
        default=1,
        metavar="N",
        help="send the files this many times; rx fills the gaps of one copy from the next "
        "(default: 1)",
    )
    add_radio_options(parser, Timing)
    add_port_options(parser).add_argument(
        "--report",
        dest="steering",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="make the precoders from this file of rx --report, whenever it changes; "
        "give one for each user",
    )
    add_link_options(parser, SENDING)


def run(arguments: argparse.Namespace) -> Report:
    return send_files(
        arguments.files,
        arguments.to,
        arguments.stdout,
        link_config(arguments).replace(user=arguments.user),
        arguments.packet_bytes,
        arguments.repeat,
        arguments.steering,
        given(arguments, *Tuning.declared(), *Timing.declared()),
    )
