# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that describe a link. Their defaults are LinkConfig's."""

import argparse
from collections.abc import Mapping
from typing import Any

from .._native import LinkConfig
from ..codebook import Codebook
from ._arguments import number, whole_number

DEFAULT_PACKET_BYTES = 100

# Both ends must agree on these, so recordings store them. Only an uplink needs the code rate.
SHARED = {
    "waveform": "afdm, ofdm or otfs",
    "access": "single, scma or scma-uplink",
    "codebook": "a built-in name or a file",
    "allocation": "interleaved or localized",
    "sample_rate": "in samples per second",
    "samples_per_symbol": "the sample rate over the symbol rate",
    "rolloff": "of the root-raised-cosine pulse",
    "n": "cells in a symbol",
    "channel_taps": "symbol periods of delay that prefix and guard cover",
    "doppler_bins": "subcarrier spacings of Doppler spread that the guard covers",
    "code_rate": "the highest rate; parity fills a frame's last symbol",
}
SENDING = {
    "modulation": "bpsk, qpsk, 16qam or 64qam, for a single user",
    "backoff_db": "mean power below full scale",
}
RECEIVING = {
    "receiver": "auto, lmmse, two-stage, two-stage-printed, zf, cross-domain, oamp, "
    "oamp-dense, turbo, turbo-dense, mpa or ml",
    "estimator": "basis, or the textbook threshold",
    "iterations": "passes of an iterating receiver, at most",
    "damping": "the weight of each new message",
    "refinements": "further channel estimates while a packet fails",
    "threads": "frames decoded at once; 0 suits the machine",
    "ldpc_iterations": "at most, for each pass",
    "mpa_iterations": "for each pass",
    "mpa_algorithm": "sum-product or max-log",
}


def add_link_options(parser: argparse.ArgumentParser, *roles: Mapping[str, str]) -> None:
    group = parser.add_argument_group(
        "link options", "An uplink has other defaults for --codebook, --n and --channel-taps."
    )
    defaults = LinkConfig().settings | {"codebook": "io-downlink"}
    parsers = {str: str, int: whole_number(0, 10**9), float: number()}
    for settings in (SHARED, *roles):
        for name, meaning in settings.items():
            default = defaults[name]
            is_name = isinstance(default, str)
            group.add_argument(
                "--" + name.replace("_", "-"),
                type=parsers[type(default)],  # type: ignore[arg-type]
                metavar="NAME" if is_name else "N",
                help=f"{meaning} ({default if is_name else format(default, 'g')})",
            )
    group.add_argument(
        "--packet-bytes",
        type=whole_number(1, 10**9),
        metavar="N",
        help=f"of data in a packet ({DEFAULT_PACKET_BYTES})",
    )


def link_config(arguments: argparse.Namespace, stored: Mapping[str, Any] = {}) -> LinkConfig:
    """Flags come before stored settings, and those before the defaults."""
    flags = {name: getattr(arguments, name, None) for name in SHARED | SENDING | RECEIVING}
    settings = {**stored, **{name: value for name, value in flags.items() if value is not None}}
    if flags["codebook"]:
        settings["codebook"] = Codebook.find(flags["codebook"])
    if settings.get("access") == "scma-uplink" and arguments.packet_bytes:
        settings["slot_bytes"] = arguments.packet_bytes
    return LinkConfig(**settings)


def packet_bytes(arguments: argparse.Namespace, config: LinkConfig) -> int:
    size: int = arguments.packet_bytes or DEFAULT_PACKET_BYTES
    if size > config.max_packet_bytes:
        raise ValueError(
            f"--packet-bytes is {size}; it must be from 1 to {config.max_packet_bytes}"
        )
    return size


def sampled_at(config: LinkConfig, sample_rate: float, whose: str) -> LinkConfig:
    """The same signal at another sample rate. The pulse filters do the resampling."""
    try:
        return config.replace(
            sample_rate=sample_rate, samples_per_symbol=sample_rate / config.symbol_rate
        )
    except ValueError as error:
        raise ValueError(
            f"{whose} rate of {sample_rate:g} S/s does not suit a link of "
            f"{config.symbol_rate:g} symbols per second ({error}); check --sample-rate"
        ) from None
