# SPDX-License-Identifier: GPL-3.0-or-later
"""The options of the channel emulator."""

import argparse
import warnings
from typing import Any

from .. import Channel, LinkConfig, channel_emulator, port_channel, uplink_channel
from .._channel_inputs import as_response
from .._spelling import name_among
from .._text import with_unit
from ._arguments import complex_row, number
from ._link_options import add_port_options

DEFAULT_SNR_DB = 25.0

FLAGS = {
    "doppler_hz": ("--doppler", "HZ", "the largest Doppler shift"),
    "snr_db": (
        "--snr",
        "DB",
        "the signal's mean power over the noise in a band as wide as the symbol rate; "
        "inf for no noise",
    ),
    "cfo_hz": ("--cfo", "HZ", "how far the signal's carrier lies above the receiver's"),
    "clock_ppm": ("--ppm", "PPM", "how much too fast the receiver samples, in parts per million"),
    "delay_spread_s": (
        "--delay-spread",
        "S",
        "the rms delay spread to which the TDL models are scaled",
    ),
    "phase_noise_hz": ("--phase-noise", "HZ", "the 3 dB linewidth of the receiver's oscillator"),
    "iq_gain_db": ("--iq-gain", "DB", "how far the gains of the receiver's I and Q differ"),
    "iq_phase_deg": ("--iq-phase", "DEG", "how far the receiver's I and Q are from a right angle"),
    "dc_dbc": ("--dc", "DBC", "the power of a DC offset, over the signal's"),
    "path_count": ("--path-count", "N", "the number of paths in the models equal and random"),
    "longest_path_s": ("--longest-path", "S", "the largest delay in the model random"),
    "speed_m_s": ("--speed", "M/S", "the speed in the train models"),
    "mast_spacing_m": (
        "--mast-spacing",
        "M",
        "the distance between two masts along the train's track",
    ),
    "mast_distance_m": ("--mast-distance", "M", "the distance of the masts from the track"),
    "start_s": ("--channel-start", "S", "start this far into a train's ride or a measured channel"),
    "burst_gap_s": ("--burst-gap", "S", "let the channel move on by this time before each burst"),
    "amplifier_backoff_db": (
        "--amplifier",
        "DB",
        "add a power amplifier that saturates this far above the signal's mean power",
    ),
    "amplifier_smoothness": (
        "--amplifier-smoothness",
        "P",
        "the exponent of Rapp's amplifier model; a high one clips hard",
    ),
    "interference_dbc": (
        "--interference-power",
        "DBC",
        "the mean power of --interference, over the signal's",
    ),
    "interference_offset_hz": (
        "--interference-offset",
        "HZ",
        "shift the frequency of --interference by this much",
    ),
    "interference_angle_deg": (
        "--interference-angle",
        "DEG",
        "the direction that --interference comes from; 0 is straight ahead of the row of antennas",
    ),
    "converter_bits": (
        "--converter-bits",
        "N",
        "round I and Q to this many bits, as an analogue-to-digital converter does; "
        "0 leaves them exact",
    ),
    "converter_backoff_db": (
        "--converter-backoff",
        "DB",
        "how far above the mean power that converter clips",
    ),
}
TEXT_FLAGS = {
    "doppler_spectrum": (
        "--doppler-spectrum",
        "NAME",
        "how the paths' Doppler shifts are spread: classical, uniform or fixed "
        "(default: classical)",
    ),
    "grid": (
        "--grid",
        "NAME",
        "round the paths to whole symbol periods (delay), to whole subcarrier spacings (doppler), "
        "or to both (default: none)",
    ),
    "correlation": (
        "--correlation",
        "NAME",
        "how alike the fading is at different antennas and ports: low, medium or high "
        "(default: low)",
    ),
    "response": ("--response", "FILE", "play this measured channel in place of a model"),
    "interference": ("--interference", "FILE", "add this recording to the signal, over and over"),
}
UPLINK_FLAGS = {
    "max_cfo_hz": (
        "--user-cfo",
        "HZ",
        "the largest carrier offset that a user has of its own (default: 1000)",
    ),
    "max_delay_s": (
        "--user-delay",
        "S",
        "the longest that a user may be late (default: as long as the prefix allows)",
    ),
    "power_spread_db": (
        "--user-power",
        "DB",
        "the width of the range in which the users' powers lie (default: 6)",
    ),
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
        help="a path of your own, in place of a model: its delay and its gain. It fades, "
        "unless you give it a Doppler shift too. Repeat the flag for each path",
    )


def add_channel_options(parser: argparse.ArgumentParser, without: str = "") -> None:
    group = parser.add_argument_group("channel options")
    defaults = Channel().settings | {"snr_db": DEFAULT_SNR_DB}
    group.add_argument(
        "--channel",
        default=defaults["model"],
        metavar="NAME",
        help=f"the channel model: {', '.join(Channel.models())} (default: %(default)s)",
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
            help=f"{meaning} (default: %(default)g)",
        )
    group.add_argument(
        "--antenna-gains",
        type=complex_row,
        default=[],
        metavar="ROW",
        help="a complex gain for each antenna, such as '1,0.5j'; 0 is a dead antenna "
        "(default: all 1)",
    )
    uplink = parser.add_argument_group(
        "how an uplink's users differ; each one's values are drawn from the seed"
    )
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
            f"the channel has {with_unit(doppler_hz, 'Hz', 4)} of Doppler, and the link is good "
            "for "
            f"{with_unit(config.max_doppler_hz, 'Hz', 4)}; raise --doppler-bins or --sample-rate, "
            "or lower --n",
            stacklevel=2,
        )
    if delay_s > config.max_delay_s * (1 + 1e-9):
        warnings.warn(
            f"the channel's paths span {with_unit(delay_s, 's')}, and the link covers "
            f"{with_unit(config.max_delay_s, 's')}; raise --channel-taps",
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
