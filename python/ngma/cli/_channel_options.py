# SPDX-License-Identifier: GPL-3.0-or-later
"""The flags of the channel emulator. They come from its settings' declarations."""

import argparse
from dataclasses import replace
from typing import Any

from .._settings import CHANNEL
from ..channel._inputs import as_response
from ._arguments import add_settings, complex_row, given, number
from ._link_options import add_port_options

DEFAULT_SNR_DB = 25.0
# A link gives the signal's settings, and every command has a seed.
FLAGGED = {name: own for name, own in CHANNEL.items() if own.flag and name != "seed"}
FLAGGED["snr_db"] = replace(CHANNEL["snr_db"], defaults={"": DEFAULT_SNR_DB})


def _path(text: str) -> tuple[float, ...]:
    parts = text.split(",")
    if len(parts) not in (2, 3):
        raise argparse.ArgumentTypeError(f"it is {text!r}; it must be DELAY_S,GAIN_DB[,DOPPLER_HZ]")
    gain_db = number(-200, 200)(parts[1])
    return (number()(parts[0]), 10 ** (gain_db / 20), *map(number(), parts[2:]))


def add_path_option(parser: Any) -> None:
    meaning = (
        "a path of your own, in place of a model: its delay and its gain. It fades, unless you "
        "give it a Doppler shift too. Repeat the flag for each path"
    )
    add_settings(parser, [CHANNEL["paths"]], type=_path, action="append", help=meaning)


def add_channel_options(parser: argparse.ArgumentParser, without: str = "") -> None:
    group = parser.add_argument_group("channel options")
    users = parser.add_argument_group(
        "how an uplink's users differ; each one's values are drawn from the seed"
    )
    for name, own in FLAGGED.items():
        if name == "paths":
            add_path_option(group)
        elif name == "antenna_gains":
            add_settings(group, [own], type=complex_row)
        elif name != without:
            add_settings(users if own.part == "users" else group, [own])
    add_port_options(parser)


def channel_settings(arguments: argparse.Namespace) -> dict[str, Any]:
    channel = {"snr_db": DEFAULT_SNR_DB, "seed": arguments.seed} | given(
        arguments, *FLAGGED.values()
    )
    # Once only, since it may come from a pipe.
    return channel | {"response": as_response(channel.get("response"))}
