# SPDX-License-Identifier: GPL-3.0-or-later
"""What sets an uplink's users apart: their fading, carriers, delays, powers and directions."""

from typing import Any

import numpy as np

from .._native import Channel
from .._settings import CHANNEL, among
from ..link._config import LinkConfig

# The receiver's own: they apply once, to the sum of the users.
FRONT_END = ("snr_db", "antenna_gains", *among(CHANNEL, "oscillator", "mixer", "input"))
# Of the prefix, the pulse and an EVA channel need this many symbol periods.
RESPONSE_TAPS = 10
MAX_CFO_HZ, POWER_SPREAD_DB = (
    round(CHANNEL[name].default) for name in ("max_cfo_hz", "power_spread_db")
)


def spare_delay_s(config: LinkConfig) -> float:
    return max(config.channel_taps - RESPONSE_TAPS, 0) / config.symbol_rate


def front_end_settings(config: LinkConfig, settings: dict[str, Any]) -> dict[str, Any]:
    """Its ports take what has reached each antenna."""
    shared = (*FRONT_END, "seed", "burst_gap_s")
    antennas = settings.get("antennas", config.antennas)
    own = {"antennas": antennas, "ports": antennas, "parallel": 1}
    return own | {name: settings[name] for name in shared if name in settings}


def user_settings(
    config: LinkConfig,
    settings: dict[str, Any],
    max_cfo_hz: float = MAX_CFO_HZ,
    max_delay_s: float | None = None,
    power_spread_db: float = POWER_SPREAD_DB,
) -> list[tuple[complex, dict[str, Any]]]:
    """For each user: a gain and the settings of a Channel. The gains' powers add up to 1."""
    max_delay_s = spare_delay_s(config) if max_delay_s is None else max_delay_s
    for name, value, most in [
        ("max_cfo_hz", max_cfo_hz, config.sample_rate / 2),
        ("max_delay_s", max_delay_s, 1000 / config.sample_rate),
        ("power_spread_db", power_spread_db, 100),
    ]:
        if not 0 <= value <= most:
            raise ValueError(f"{name} is {value:g}; it must be from 0 to {most:g}")
    shared = {name: value for name, value in settings.items() if name not in FRONT_END}
    channel = Channel(config=config, **shared)
    checked, period_s = channel.settings, channel._extent[3]
    if checked["response"]:
        shared["response"] = checked["response"]

    rng = np.random.default_rng(checked["seed"])
    powers = 10 ** (rng.uniform(0, power_spread_db, config.users) / 10)
    users = []
    for power in powers / powers.sum():
        late_s, turn = rng.uniform(0, max_delay_s), np.exp(2j * np.pi * rng.uniform())
        own = {
            "delay_s": checked["delay_s"] + late_s,
            "cfo_hz": rng.uniform(-max_cfo_hz, max_cfo_hz),
            "seed": int(rng.integers(2**63)),
        }
        # A train or a response has no seed, so each user starts at a place of its own.
        own["start_s"] = checked["start_s"] + own["seed"] / 2**63 * period_s
        if checked["antennas"] > 1 and checked["correlation"] == "low":
            # Without a direction of its own, a ray that does not fade would be alike for all.
            cycles = own["seed"] % 1024 / 1024 * np.arange(checked["antennas"])
            own["antenna_gains"] = np.exp(2j * np.pi * cycles).tolist()
        users.append((complex(np.sqrt(power) * turn), shared | own))
    return users
