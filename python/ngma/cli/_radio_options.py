# SPDX-License-Identifier: GPL-3.0-or-later
"""The flags of a radio."""

import argparse
import dataclasses
from collections.abc import Sequence

from .._native import DEFAULT_LEAD_IN_S, MAX_LEAD_IN_S
from ..radios import _sound
from ..radios._opening import RADIOS
from ..radios._radio import Tuning
from ._arguments import number, whole_number

OPTIONS = [field.name for field in dataclasses.fields(Tuning)]


def add_radio_options(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    group = parser.add_argument_group(f"radio options, for {RADIOS}")
    group.add_argument(
        "--frequency",
        type=number(0, 1e12),
        metavar="HZ",
        help="the carrier frequency; for sound, the pitch at the middle of the signal",
    )
    group.add_argument(
        "--gain",
        type=number(-200, 200),
        metavar="DB",
        help="the radio's gain (default: its lowest)",
    )
    group.add_argument(
        "--antenna",
        metavar="NAME",
        help="the connector, such as TX/RX or RX2 (default: the radio's own choice)",
    )
    group.add_argument(
        "--lo-offset",
        type=number(-1e9, 1e9),
        metavar="HZ",
        help="tune a USRP's oscillator this far from the carrier, "
        "which moves its leakage out of the band (default: 0)",
    )
    group.add_argument(
        "--ppm",
        type=number(-1000, 1000),
        metavar="N",
        help="correct for an oscillator that runs this many parts per million too fast "
        "(default: 0)",
    )
    group.add_argument(
        "--clock-source",
        metavar="NAME",
        help="where a USRP takes its 10 MHz from: internal, external or gpsdo",
    )
    group.add_argument(
        "--time-source",
        metavar="NAME",
        help="set a USRP's time to 0 on a pulse from this source: external or gpsdo",
    )
    group.add_argument(
        "--sound-rate",
        type=whole_number(1000, 10**6),
        metavar="N",
        help="the sample rate of a sound card, or of a WAV file that is written "
        f"(default: {_sound.USUAL_RATE})",
    )
    return group


def add_lead_in(group: argparse._ArgumentGroup) -> None:
    group.add_argument(
        "--lead-in",
        type=number(0, MAX_LEAD_IN_S),
        metavar="S",
        help="the silence before each burst, while the amplifier settles "
        f"(default: {DEFAULT_LEAD_IN_S:g})",
    )


def lead_in_of(arguments: argparse.Namespace) -> float:
    return DEFAULT_LEAD_IN_S if arguments.lead_in is None else float(arguments.lead_in)


def refuse_options(arguments: argparse.Namespace, names: Sequence[str], reason: str) -> None:
    for name in names:
        if (value := getattr(arguments, name)) is not None:
            raise ValueError(f"--{name.replace('_', '-')} is {value}; {reason}")


def refuse_radio_options(
    arguments: argparse.Namespace, *more: str, allowed: Sequence[str] = ()
) -> None:
    names = [name for name in (*OPTIONS, *more) if name not in allowed]
    refuse_options(arguments, names, "it needs uhd:ARGS or another radio, not a file")


def tuning_of(arguments: argparse.Namespace) -> Tuning:
    return Tuning(**{name: getattr(arguments, name) for name in OPTIONS})
