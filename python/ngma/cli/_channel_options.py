# SPDX-License-Identifier: GPL-3.0-or-later
"""The options of the channel emulator."""

import argparse
from typing import Any

from .. import Channel
from ._arguments import number

DEFAULT_SNR_DB = 25.0

FLAGS = {
    "doppler_hz": ("--doppler", "HZ", "the largest Doppler shift"),
    "snr_db": ("--snr", "DB", "mean power over the noise in the symbol rate; inf for none"),
    "cfo_hz": ("--cfo", "HZ", "the carrier offset"),
    "clock_ppm": ("--ppm", "PPM", "the receiver's clock offset"),
    "delay_spread_s": ("--delay-spread", "S", "of the TDL models"),
    "phase_noise_hz": ("--phase-noise", "HZ", "the oscillator's linewidth"),
    "iq_gain_db": ("--iq-gain", "DB", "IQ imbalance"),
    "iq_phase_deg": ("--iq-phase", "DEG", "IQ imbalance"),
    "dc_dbc": ("--dc", "DBC", "the DC offset"),
}


def _path(text: str) -> tuple[float, ...]:
    parts = text.split(",")
    if len(parts) not in (2, 3):
        raise argparse.ArgumentTypeError(f"it is {text!r}; it must be DELAY_S,GAIN_DB[,DOPPLER_HZ]")
    gain_db = number(-200, 200)(parts[1])
    return (number()(parts[0]), 10 ** (gain_db / 20), *map(number(), parts[2:]))


def add_channel_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("channel options")
    defaults = Channel().settings | {"snr_db": DEFAULT_SNR_DB}
    group.add_argument(
        "--channel",
        default=defaults["model"],
        metavar="NAME",
        help=f"{', '.join(Channel.models())} (%(default)s)",
    )
    group.add_argument(
        "--path",
        type=_path,
        action="append",
        default=[],
        metavar="S,DB[,HZ]",
        help="delay and gain of a fading path, or of a ray with this Doppler; repeat for each",
    )
    for name, (flag, unit, meaning) in FLAGS.items():
        group.add_argument(
            flag,
            dest=name,
            type=number(),
            default=defaults[name],
            metavar=unit,
            help=f"{meaning} (%(default)g)",
        )


def channel_settings(arguments: argparse.Namespace) -> dict[str, Any]:
    numbers = {name: getattr(arguments, name) for name in FLAGS}
    return {"model": arguments.channel, "paths": arguments.path, "seed": arguments.seed, **numbers}
