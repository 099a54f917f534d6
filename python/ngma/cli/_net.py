# SPDX-License-Identifier: GPL-3.0-or-later
"""Carry a network interface's IP packets over a two-way link."""

import argparse

from ..radios._opening import RADIOS, is_radio
from ..radios._radio import Tuning
from ..support._report import Report
from ..transfer._network import ReceiverTuning, Way, run_network
from ..transfer._schedule import Settling
from ..transfer._two_way import Stations
from ._arguments import add_flag, add_radio_options, add_seed, given
from ._channel_options import FLAGGED, add_channel_options, channel_settings
from ._link_options import RECEIVING, SENDING, add_link_options, add_two_way_options, two_way_link


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_flag(
        parser,
        "--interface NAME",
        "the TUN device whose packets are carried; it must exist already",
        default="ngma0",
    )
    add_flag(
        parser,
        "--to DEST",
        f"the radio that sends: {RADIOS}. With zmq:[HOST:]PORT, "
        "the samples pass the emulator and are offered at that port. "
        "Without a host, only this computer can connect",
        required=True,
    )
    add_flag(
        parser,
        "--from SOURCE",
        "the radio that receives, or the other station's zmq:[HOST:]PORT "
        "(default: the radio of --to)",
        dest="source",
    )
    add_flag(parser, "--duration S", "stop after this long", (0, 1e9))
    add_seed(parser)
    add_two_way_options(parser)
    add_radio_options(parser, ReceiverTuning, Settling)
    # A radio's flag has that name, and serves both.
    add_channel_options(parser, without="clock_ppm")
    add_link_options(parser, SENDING, RECEIVING)
    parser.epilog = "Nothing is encrypted: whoever hears the signal can read and send packets."


def run(arguments: argparse.Namespace) -> Report:
    if arguments.packet_bytes:
        raise ValueError("--packet-bytes is given; the interface's MTU sets the packets' size")
    kinds = Tuning, ReceiverTuning, Settling, Stations
    options = given(arguments, *(own for kind in kinds for own in kind.declared()))
    config, adapts = two_way_link(arguments)
    if is_radio(arguments.to):
        for name, value in given(arguments, *FLAGGED.values()).items():
            if value != FLAGGED[name].default:
                flag = FLAGGED[name].flag.split()[0]
                raise ValueError(f"{flag} is given; the emulator is for zmq:PORT, not for a radio")
    way = Way(
        arguments.to,
        arguments.source,
        Tuning.taken_from(options),
        ReceiverTuning.taken_from(options),
        Settling.taken_from(options),
        channel_settings(arguments),
    )
    keywords = Stations.taken_from(options).keywords(adapts)
    return run_network(arguments.interface, way, config, keywords, arguments.duration)
