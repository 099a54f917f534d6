# SPDX-License-Identifier: GPL-3.0-or-later
"""The options of the channel emulator."""

import argparse
import warnings
from typing import Any

from .. import Channel, LinkConfig, channel_emulator, port_channel, uplink_channel
from .._channel_inputs import as_response
from .._spelling import name_among
from ._arguments import complex_row, number
from ._link_options import add_port_options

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
    "path_count": ("--path-count", "N", "of the equal and random models"),
    "longest_path_s": ("--longest-path", "S", "of the random model"),
    "speed_m_s": ("--speed", "M/S", "of the train"),
    "mast_spacing_m": ("--mast-spacing", "M", "along the train's track"),
    "mast_distance_m": ("--mast-distance", "M", "from the train's track"),
    "start_s": ("--channel-start", "S", "how far into a train's ride or a response to start"),
    "burst_gap_s": ("--burst-gap", "S", "the time that passes before each burst, without samples"),
    "amplifier_backoff_db": ("--amplifier", "DB", "its saturated power over the mean input"),
    "amplifier_smoothness": ("--amplifier-smoothness", "P", "Rapp's exponent"),
    "interference_dbc": ("--interference-power", "DBC", "the recording's mean over the signal's"),
    "interference_offset_hz": ("--interference-offset", "HZ", "shifts the recording"),
    "interference_angle_deg": (
        "--interference-angle",
        "DEG",
        "from straight ahead of the antennas",
    ),
    "converter_bits": ("--converter-bits", "N", "of I and of Q; 0 for no converter"),
    "converter_backoff_db": ("--converter-backoff", "DB", "its full scale over the mean input"),
}
TEXT_FLAGS = {
    "doppler_spectrum": ("--doppler-spectrum", "NAME", "classical, uniform or fixed (classical)"),
    "grid": ("--grid", "NAME", "round the paths' delay, doppler or both to whole bins (none)"),
    "correlation": ("--correlation", "NAME", "of antennas and ports: low, medium or high (low)"),
    "response": ("--response", "FILE", "a measured channel, in place of a model"),
    "interference": ("--interference", "FILE", "a recording to add"),
}
UPLINK_FLAGS = {
    "max_cfo_hz": ("--user-cfo", "HZ", "each user's own carrier offset, at most (1000)"),
    "max_delay_s": ("--user-delay", "S", "each user's lateness, at most (what the prefix spares)"),
    "power_spread_db": ("--user-power", "DB", "the range of the users' powers (6)"),
}


def _path(text: str) -> tuple[float, ...]:
    parts = text.split(",")
    if len(parts) not in (2, 3):
        raise argparse.ArgumentTypeError(f"it is {text!r}; it must be DELAY_S,GAIN_DB[,DOPPLER_HZ]")
    gain_db = number(-200, 200)(parts[1])
    return (number()(parts[0]), 10 ** (gain_db / 20), *map(number(), parts[2:]))


def add_path_option(parser: Any) -> None:
    parser.add_argument(
        "--path",
        type=_path,
        action="append",
        default=[],
        metavar="S,DB[,HZ]",
        help="delay and gain of a fading path, or of a ray with this Doppler; repeat for each",
    )


def add_channel_options(parser: argparse.ArgumentParser, without: str = "") -> None:
    group = parser.add_argument_group("channel options")
    defaults = Channel().settings | {"snr_db": DEFAULT_SNR_DB}
    group.add_argument(
        "--channel",
        default=defaults["model"],
        metavar="NAME",
        help=f"{', '.join(Channel.models())} (%(default)s)",
    )
    add_path_option(group)
    for name, (flag, unit, meaning) in TEXT_FLAGS.items():
        group.add_argument(flag, dest=name, default=defaults[name], metavar=unit, help=meaning)
    for name, (flag, unit, meaning) in FLAGS.items():
        if name == without:
            parser.set_defaults(**{name: defaults[name]})
            continue
        group.add_argument(
            flag,
            dest=name,
            type=number(),
            default=defaults[name],
            metavar=unit,
            help=f"{meaning} (%(default)g)",
        )
    group.add_argument(
        "--antenna-gains",
        type=complex_row,
        default=[],
        metavar="ROW",
        help="of what reaches each antenna, as '1,0.5j'; 0 is a dead one (all 1)",
    )
    uplink = parser.add_argument_group("for an uplink, drawn from the seed")
    for name, (flag, unit, meaning) in UPLINK_FLAGS.items():
        uplink.add_argument(flag, dest=name, type=number(), metavar=unit, help=meaning)
    add_port_options(parser)


def _settings(arguments: argparse.Namespace) -> dict[str, Any]:
    settings = {
        name: getattr(arguments, name) for name in [*FLAGS, *TEXT_FLAGS, "antenna_gains", "seed"]
    }
    return settings | {"paths": arguments.path}


def _as_emulated(arguments: argparse.Namespace, config: LinkConfig) -> tuple[float, float]:
    """The largest Doppler shift that any path really has, and the span of their delays."""
    with warnings.catch_warnings(action="ignore"):
        first_s, last_s, doppler_hz, _ = Channel(
            arguments.channel, config, **_settings(arguments) | {"interference": None}
        )._extent
    return doppler_hz, last_s - first_s


def describe_channel(arguments: argparse.Namespace, config: LinkConfig) -> str:
    model = name_among(arguments.channel, Channel.models()).upper()
    if arguments.path or arguments.response:
        model = "the given paths" if arguments.path else "the measured response"
    doppler_hz = _as_emulated(arguments, config)[0]
    doppler = f"{doppler_hz:g} Hz Doppler and " if doppler_hz else ""
    return f"{model} at {doppler}{arguments.snr_db:g} dB SNR"


def warn_beyond_the_link(arguments: argparse.Namespace, config: LinkConfig) -> None:
    doppler_hz, delay_s = _as_emulated(arguments, config)
    if doppler_hz > config.max_doppler_hz * (1 + 1e-9):
        warnings.warn(
            f"the channel has {doppler_hz:g} Hz of Doppler, and the link is good for "
            f"{config.max_doppler_hz:.4g}; raise --doppler-bins or --sample-rate, or lower --n",
            stacklevel=2,
        )
    if delay_s > config.max_delay_s * (1 + 1e-9):
        warnings.warn(
            f"the channel's paths span {delay_s:.3g} s, and the link covers "
            f"{config.max_delay_s:.3g}; raise --channel-taps",
            stacklevel=2,
        )


def given_channel_flags(arguments: argparse.Namespace) -> list[str]:
    """Those that differ from their defaults."""
    parser = argparse.ArgumentParser()
    add_channel_options(parser)
    return [
        action.option_strings[0]
        for action in parser._actions
        if getattr(arguments, action.dest, action.default) != action.default
    ]


def plain_channels(arguments: argparse.Namespace, config: LinkConfig) -> list[Channel]:
    """One for each direction of a two-way link. They fade independently."""
    for name, (flag, *_) in UPLINK_FLAGS.items():
        if getattr(arguments, name) is not None:
            raise ValueError(f"{flag} is given; it is for an uplink, not a two-way link")
    if arguments.burst_gap_s:
        raise ValueError("--burst-gap is given; in a two-way link, the stations' own time passes")
    settings = _settings(arguments) | {"response": as_response(arguments.response)}
    there = Channel(arguments.channel, config, **settings)
    # Each end's oscillator is as far from the other's, the other way.
    back = {name: -settings[name] for name in ("cfo_hz", "clock_ppm")} | {
        "seed": arguments.seed ^ 1 << 40
    }
    with warnings.catch_warnings(action="ignore"):
        return [there, Channel(arguments.channel, config, **settings | back)]


def make_channels(arguments: argparse.Namespace, config: LinkConfig) -> list[Any]:
    """One for each receiver."""
    # Once only, since it may come from a pipe.
    arguments.response = as_response(arguments.response)
    settings = _settings(arguments)
    spreads = {
        name: value for name in UPLINK_FLAGS if (value := getattr(arguments, name)) is not None
    }
    if spreads or config.transmitters > 1:
        return [uplink_channel(config, arguments.channel, **spreads, **settings)]
    if config.plan and config.ports > 1:
        return [
            port_channel(
                config, user, arguments.channel, **settings | {"seed": arguments.seed ^ user}
            )
            for user in range(config.users)
        ]
    return [channel_emulator(arguments.channel, config, **settings)]
