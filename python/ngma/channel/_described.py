# SPDX-License-Identifier: GPL-3.0-or-later
"""A channel's settings beside a link: what they come to, and whether the link covers that."""

import warnings
from typing import Any

from .._native import Channel
from .._settings import CHANNEL, among
from ..link._config import LinkConfig
from ..support._spelling import name_among
from ..support._text import with_unit


def _as_emulated(channel: dict[str, Any], config: LinkConfig) -> tuple[float, float]:
    """The largest Doppler shift that any path really has, and the span of their delays."""
    with warnings.catch_warnings(action="ignore"):
        emulator = Channel(config=config, **among(channel, "paths", "time", "noise"))
    first_s, last_s, doppler_hz, _ = emulator._extent
    return doppler_hz, last_s - first_s


def describe_channel(channel: dict[str, Any], config: LinkConfig) -> str:
    model = name_among(channel.get("model", CHANNEL["model"].default), Channel.models()).upper()
    if channel.get("paths") or channel.get("response"):
        model = "the given paths" if channel.get("paths") else "the measured response"
    doppler_hz = _as_emulated(channel, config)[0]
    doppler = f"{doppler_hz:g} Hz Doppler and " if doppler_hz else ""
    return f"{model} at {doppler}{channel['snr_db']:g} dB SNR"


def warn_beyond_the_link(channel: dict[str, Any], config: LinkConfig) -> None:
    doppler_hz, delay_s = _as_emulated(channel, config)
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
