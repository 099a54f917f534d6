# SPDX-License-Identifier: GPL-3.0-or-later
"""Send data through transmitter, channel emulator and receiver in one flowgraph."""

import argparse

from ..support._report import Report
from ..transfer._emulated import Traffic, run_link
from ..transfer._two_way import Stations, run_two_way
from ._arguments import add_files, add_flag, add_seed, given, number
from ._channel_options import add_channel_options, channel_settings
from ._link_options import (
    RECEIVING,
    SENDING,
    add_link_options,
    add_two_way_options,
    link_config,
    two_way_link,
)

DEFAULT_ROUND_TRIP_S = 0.005


def _step(text: str) -> tuple[float, float]:
    if len(parts := text.split(",")) != 2:
        raise argparse.ArgumentTypeError(f"it is {text!r}; it must be SECONDS,DB")
    return number(0, 1e9)(parts[0]), number(-100, 200)(parts[1])


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_files(parser, "*")
    add_flag(
        parser,
        "--packets N",
        "without files, each user sends this many random packets",
        (1, 10**12),
        default=1000,
    )
    add_flag(parser, "--out DIR", "write what arrives into this folder, as rx does")
    add_seed(parser)
    group = add_two_way_options(parser)
    add_flag(
        group,
        "--reliable",
        "run a two-way link, which sends again what is lost; a second file is sent the other way",
    )
    delay = f"the delay there and back, decoding included (default: {DEFAULT_ROUND_TRIP_S:g})"
    add_flag(group, "--round-trip S", delay, (0, 5))
    add_flag(
        group,
        "--snr-at S,DB",
        "change the SNR to DB at the time S; may be repeated",
        type=_step,
        action="append",
    )
    add_channel_options(parser)
    add_link_options(parser, SENDING, RECEIVING)


def run(arguments: argparse.Namespace) -> Report:
    stations = Stations.taken_from(given(arguments, *Stations.declared()))
    # First, since a link file may give the packets' size and an uplink's users.
    config, adapts = (
        two_way_link(arguments) if arguments.reliable else (link_config(arguments), False)
    )
    channel = channel_settings(arguments)
    traffic = Traffic(
        arguments.files, arguments.packets, arguments.packet_bytes, arguments.seed, arguments.out
    )
    if arguments.reliable:
        delay_s = DEFAULT_ROUND_TRIP_S if arguments.round_trip is None else arguments.round_trip
        keywords = stations.keywords(adapts)
        return run_two_way(config, channel, traffic, keywords, delay_s, arguments.snr_at)
    stations.refuse("it needs --reliable")
    if arguments.snr_at or arguments.round_trip is not None:
        flag = "--snr-at" if arguments.snr_at else "--round-trip"
        raise ValueError(f"{flag} is given; it needs --reliable")
    return run_link(config, channel, traffic)
