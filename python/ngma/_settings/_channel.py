# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel's settings: the emulator's, as it declares them, and those of an uplink's users."""

import math
from collections.abc import Mapping
from typing import Any

from .. import _native
from ._declared import Setting

_DEFAULTS = _native.Channel().settings
_USERS = [
    (
        "max_cfo_hz",
        "User Offset (Hz)",
        "--user-cfo HZ",
        1000.0,
        "The largest carrier offset that a user has of its own",
    ),
    (
        "max_delay_s",
        "User Delay (s)",
        "--user-delay S",
        None,
        "The longest that a user may be late. By default, it is as long as the prefix allows",
    ),
    (
        "power_spread_db",
        "User Powers (dB)",
        "--user-power DB",
        6.0,
        "The width of the range in which the users' powers lie",
    ),
]
CHANNEL = {
    own["name"]: Setting(**own, defaults={"": _DEFAULTS[own["name"]]})
    for own in _native.declared_channel_settings()
} | {
    name: Setting(name, "number", meaning, {"": default}, label, "users", flag, (0, math.inf))
    for name, label, flag, default, meaning in _USERS
}


def without_idle(channel: Mapping[str, Any]) -> dict[str, Any]:
    """Without the emulator's settings that have no effect, and of which it would warn."""
    idle = _native.idle_channel_settings(**channel)
    return {name: value for name, value in channel.items() if name not in idle}


def among(channel: Mapping[str, Any], *parts: str) -> dict[str, Any]:
    """Those of a channel's settings that these of its stages read."""
    return {name: value for name, value in channel.items() if CHANNEL[name].part in parts}
