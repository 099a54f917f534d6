# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that describe a link. Their defaults are LinkConfig's."""

import argparse
from collections.abc import Mapping
from typing import Any

from .._link_config import LinkConfig
from ..codebook import Codebook
from ._arguments import number, whole_number

DEFAULT_PACKET_BYTES = 100

# Both ends must agree on these. Only an uplink needs the code rate.
SHARED = {
    "waveform": "afdm, ofdm, otfs or gfdm",
    "access": "single, scma, scma-uplink or rsma",
    "codebook": "a built-in name or a file",
    "allocation": "interleaved or localized",
    "sample_rate": "in samples per second",
    "samples_per_symbol": "the sample rate over the symbol rate",
    "rolloff": "of the root-raised-cosine pulse",
    "n": "cells in a symbol",
    "channel_taps": "symbol periods of delay that prefix and guard cover",
    "doppler_bins": "subcarrier spacings of Doppler spread that the guard covers",
    "code_rate": "the highest rate; parity fills a frame's last symbol",
    "quadrature_delay": "cells by which an SCMA downlink's imaginary parts follow the real ones",
    "subsymbols": "of GFDM; odd",
    "gfdm_rolloff": "of its prototype",
    "prototype": "rc or rrc",
}
SENDING = {
    "modulation": "bpsk, qpsk, 16qam or 64qam, for a single user or private streams",
    "backoff_db": "mean power below full scale",
}
RECEIVING = {
    "receiver": "auto, lmmse, two-stage, two-stage-printed, zf, cross-domain, oamp, "
    "oamp-dense, turbo, turbo-dense, bicm, mf, mmse, bep, "
    "bep-smud, hybrid, mpa or ml; for rsma sic-free, sic or joint",
    "estimator": "basis, the textbook threshold, or for rsma frequency",
    "iterations": "passes of an iterating receiver, at most",
    "damping": "the weight of each new message",
    "refinements": "further channel estimates while a packet fails",
    "hybrid_snr_db": "above which the hybrid receiver is bep-smud",
    "threads": "frames decoded at once; 0 suits the machine",
    "ldpc_iterations": "at most, for each pass",
    "mpa_iterations": "for each pass",
    "mpa_algorithm": "sum-product or max-log",
}
# A transmitter takes it too, to plan for.
RECEIVER = {"receiver": RECEIVING["receiver"]}

RSMA_SHARED = {
    "users": "how many (2)",
    "c1_prime": "the chirp rate times 2 n, and the spacing of the pilot's comb (--doppler-bins)",
    "guard": "empty cells on each side of the pilot (as far as its echoes reach)",
    "pilot_db": "the pilot's energy over a cell's mean (a fifth of the symbol)",
    "pilot_layout": "clean, or extra-data for common data in the pilot's class",
}
RSMA_SENDING = {
    "common_modulation": "bpsk, qpsk, 16qam or 64qam",
    "common_load": "the share of its cells that the common stream fills (planned)",
    "power_ratio_db": "of a common cell over a private subcarrier (planned)",
    "common_rate": "its code rate (planned)",
    "private_rate": "their code rate (planned)",
    "common_share": "of each packet (planned)",
    "plan_snr_db": "the SNR that the planner provides for",
}
WHOLE_NUMBERS = ("users", "c1_prime", "guard")


def _add_settings(group: Any, *tables: Mapping[str, str]) -> None:
    defaults = LinkConfig().settings | {"codebook": "io-downlink"}
    for name, meaning in (item for settings in tables for item in settings.items()):
        default = defaults[name]
        is_name, is_whole = (
            isinstance(default, str),
            isinstance(default, int) or name in WHOLE_NUMBERS,
        )
        shown = "" if default is None else f" ({default if is_name else format(default, 'g')})"
        group.add_argument(
            "--" + name.replace("_", "-"),
            type=str if is_name else whole_number(0, 10**9) if is_whole else number(),
            metavar="NAME" if is_name else "N",
            help=meaning + shown,
        )


def add_link_options(parser: argparse.ArgumentParser, *roles: Mapping[str, str]) -> None:
    group = parser.add_argument_group(
        "link options",
        "An uplink has other defaults for --codebook, --n, --channel-taps and --refinements.",
    )
    _add_settings(group, SHARED, *roles)
    rsma = parser.add_argument_group("for rsma, whose --code-rate is 0.9")
    _add_settings(rsma, RSMA_SHARED, RSMA_SENDING if SENDING in roles else {})
    group.add_argument(
        "--packet-bytes",
        type=whole_number(1, 10**9),
        metavar="N",
        help=f"of data in a packet ({DEFAULT_PACKET_BYTES})",
    )


def link_settings(arguments: argparse.Namespace) -> dict[str, Any]:
    """Those that flags set."""
    names = [
        *SHARED,
        *SENDING,
        *RECEIVING,
        *RSMA_SHARED,
        *RSMA_SENDING,
        "port_channel",
        "precoders",
    ]
    flags = {name: getattr(arguments, name, None) for name in names}
    settings = {name: value for name, value in flags.items() if value is not None}
    if flags["codebook"]:
        settings["codebook"] = Codebook.find(flags["codebook"])
    return settings


def with_slots(config: LinkConfig, arguments: argparse.Namespace) -> LinkConfig:
    """An uplink's slots are as large as its packets."""
    is_sized = config.transmitters > 1 and arguments.packet_bytes
    return config.replace(slot_bytes=arguments.packet_bytes) if is_sized else config


def link_config(arguments: argparse.Namespace) -> LinkConfig:
    return with_slots(LinkConfig(**link_settings(arguments)), arguments)


def packet_bytes(arguments: argparse.Namespace, config: LinkConfig) -> int:
    size: int = arguments.packet_bytes or DEFAULT_PACKET_BYTES
    if size > config.max_packet_bytes:
        raise ValueError(
            f"--packet-bytes is {size}; it must be from 1 to {config.max_packet_bytes}"
        )
    return size
