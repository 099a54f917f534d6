# SPDX-License-Identifier: GPL-3.0-or-later
"""Send files, one for each user, to a recording, a radio or a loudspeaker."""

import argparse

from ..radios._opening import RADIOS
from ..radios._radio import Tuning
from ..support._report import Report
from ..transfer._schedule import Timing
from ..transfer._sending import STANDARD_OUTPUT, send
from ._arguments import add_files, add_flag, add_radio_options, given
from ._link_options import SENDING, add_link_options, add_port_options, link_config


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_files(parser, "+")
    add_flag(
        parser,
        "--to DEST",
        f"where to send: NAME.cf32, NAME.sigmf-data, NAME.wav for sound, {RADIOS}, a pipe, "
        "or - for cf32 on standard output",
        required=True,
    )
    add_flag(parser, "--user N", "on an uplink, which user sends the file (default: 0)", (0, 10**9))
    add_flag(
        parser,
        "--repeat N",
        "send the files this many times; rx fills the gaps of one copy from the next",
        (1, 10**9),
        default=1,
    )
    add_radio_options(parser, Timing)
    add_flag(
        add_port_options(parser),
        "--report FILE",
        "make the precoders from this file of rx --report, whenever it changes; "
        "give one for each user",
        dest="steering",
        action="append",
    )
    add_link_options(parser, SENDING)


def run(arguments: argparse.Namespace) -> Report:
    return send(
        arguments.files,
        arguments.stdout if arguments.to in STANDARD_OUTPUT else arguments.to,
        link_config(arguments).replace(user=arguments.user),
        packet_bytes=arguments.packet_bytes,
        repeat=arguments.repeat,
        reports=arguments.steering,
        **given(arguments, *Tuning.declared(), *Timing.declared()),
    )
