# SPDX-License-Identifier: GPL-3.0-or-later
"""Receive from a recording, a radio or a microphone, and write each user's data to a file."""

import argparse

from ..support._report import Report
from ..transfer._receiving import receive
from ._arguments import add_flag, given
from ._link_options import link_settings
from ._source_options import OPTIONS, add_source_options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_flag(
        parser,
        "--out DIR",
        "the folder that gets a file for each user: user0.bin, user1.bin, ...",
        required=True,
    )
    add_flag(parser, "--user N", "write only this user's file", (0, 10**9))
    add_flag(
        parser,
        "--report FILE",
        "keep the last measured gain from each transmit port in this file, for tx --report",
    )
    add_source_options(parser, "--inspect")


def run(arguments: argparse.Namespace) -> Report:
    return receive(
        arguments.sources,
        arguments.out,
        link_settings(arguments),
        user=arguments.user,
        packet_bytes=arguments.packet_bytes,
        report=arguments.report,
        inspect=arguments.reports,
        **given(arguments, *OPTIONS),
    )
