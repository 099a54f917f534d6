# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that describe a link. Their defaults are LinkConfig's."""

import argparse
from collections.abc import Mapping
from typing import Any

from .._native import LinkConfig
from ._arguments import number, whole_number

DEFAULT_PACKET_BYTES = 100

# Both ends must agree on these, so recordings store them.
SHARED = {
    "waveform": "afdm, ofdm or otfs",
    "access": "single or scma",
    "codebook": "a built-in SCMA codebook",
    "allocation": "interleaved or localized",
    "sample_rate": "in samples per second",
    "samples_per_symbol": "the sample rate over the symbol rate",
    "rolloff": "of the root-raised-cosine pulse",
    "n": "cells in a symbol",
    "channel_taps": "symbol periods of delay that prefix and guard cover",
    "doppler_bins": "subcarrier spacings of Doppler spread that the guard covers",
}
SENDING = {
    "modulation": "bpsk, qpsk, 16qam or 64qam, for a single user",
    "code_rate": "the highest rate; parity fills a frame's last symbol",
    "backoff_db": "mean power below full scale",
}
RECEIVING = {
    "receiver": "auto, lmmse for a single user, or two-stage for SCMA",
    "estimator": "basis, or the textbook threshold",
    "refinements": "further passes while a packet fails",
    "ldpc_iterations": "at most, for each pass",
    "mpa_iterations": "for each pass",
    "mpa_algorithm": "sum-product or max-log",
}


def add_link_options(parser: argparse.ArgumentParser, *roles: Mapping[str, str]) -> None:
    group = parser.add_argument_group("link options")
    defaults = LinkConfig().settings | {"codebook": "by access"}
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
    return LinkConfig(**{**stored, **{name: v for name, v in flags.items() if v is not None}})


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
