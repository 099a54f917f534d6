# SPDX-License-Identifier: GPL-3.0-or-later
"""The flags of a radio."""

import argparse
import dataclasses

from .._link_config import LinkConfig
from ..io._usrp import Radio, Tuning, open_usrp
from ._arguments import number
from ._terminal import note

OPTIONS = [field.name for field in dataclasses.fields(Tuning)]


def add_radio_options(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("radio options, for uhd:ARGS")
    group.add_argument("--frequency", type=number(0, 1e12), metavar="HZ", help="of the carrier")
    group.add_argument("--gain", type=number(-200, 200), metavar="DB", help="(the radio's lowest)")
    group.add_argument("--antenna", metavar="NAME", help="such as TX/RX or RX2 (the radio's own)")
    group.add_argument(
        "--lo-offset",
        type=number(-1e9, 1e9),
        metavar="HZ",
        help="tunes the oscillator this far off, and its leakage out of the band (0)",
    )
    group.add_argument("--clock-source", metavar="NAME", help="internal, external or gpsdo")
    group.add_argument(
        "--time-source", metavar="NAME", help="external or gpsdo: time 0 is one of its pulses"
    )
    return group


def refuse_radio_options(arguments: argparse.Namespace, *more: str) -> None:
    for name in (*OPTIONS, *more):
        if (value := getattr(arguments, name)) is not None:
            raise ValueError(
                f"--{name.replace('_', '-')} is {value}; it needs uhd:ARGS, not a file"
            )


def open_radio(
    address: str, arguments: argparse.Namespace, config: LinkConfig, transmit: bool
) -> Radio:
    tuning = Tuning(**{name: getattr(arguments, name) for name in OPTIONS})
    channels = config.ports if transmit else config.antennas
    radio = open_usrp(address, tuning, config.sample_rate, transmit, channels)
    for change in radio.changes:
        note(change)
    note(", ".join(f"{name} {value}" for name, value in radio.settings.items()))
    return radio
