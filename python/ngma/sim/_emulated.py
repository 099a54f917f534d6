# SPDX-License-Identifier: GPL-3.0-or-later
"""A scenario's channel and hardware, in the emulator's terms."""

from typing import Any

import numpy as np

from .._native import Channel
from .._types import Samples
from ._idle import idle_channel_keys
from ._own_parts import OwnParts
from ._scenario import AMPLIFIER, CHANNEL_SHAPE, NAMES, RECEIVER_INPUT, Scenario
from ._values import require


def settings_among(scenario: Scenario, keys: tuple[str, ...]) -> dict[str, Any]:
    """Those of these keys that have an effect."""
    idle = idle_channel_keys(scenario)
    values = {key: getattr(scenario, key) for key in keys if key not in idle}
    return {key: value for key, value in values.items() if value is not None}


def multipath_settings(scenario: Scenario, parts: OwnParts) -> dict[str, Any]:
    require("channel", scenario.channel, list(NAMES["channel"]))
    require("sample_rate", scenario.sample_rate, (1, 1e10))
    settings = settings_among(scenario, (*CHANNEL_SHAPE, "doppler_hz", "doppler_spectrum", "grid"))
    require("doppler_hz", settings.get("doppler_hz", 0), (0, scenario.sample_rate / 2))
    if isinstance(scenario.paths, tuple):
        settings["paths"] = [(delay, complex(gain), *rest) for delay, gain, *rest in scenario.paths]
    if scenario.response:
        settings["response"] = parts.recorded["response"]
    if scenario._model in ("equal", "random"):
        require("paths", scenario.paths, (1, 256))
        settings["path_count"] = scenario.paths
    has_model = scenario._model in Channel.models()
    return settings | {"model": scenario.channel if has_model else "awgn"}


def antenna_settings(scenario: Scenario) -> dict[str, Any]:
    require("correlation", scenario.correlation, list(NAMES["correlation"]))
    sizes = {"antennas": scenario._antennas, "ports": scenario._streams}
    return sizes | settings_among(scenario, ("correlation", "antenna_gains"))


def extent_of(scenario: Scenario, parts: OwnParts) -> tuple[float, float, bool]:
    """The last delay in symbol periods, the largest Doppler shift, and whether delays are whole."""
    channel = Channel(sample_rate=scenario.sample_rate, **multipath_settings(scenario, parts))
    first_s, last_s, doppler_hz, _ = channel._extent
    if scenario._model == "random":
        last = scenario.longest_path_s * scenario.sample_rate * (scenario.paths > 1)  # type: ignore[attr-defined]
        is_whole = scenario.grid in ("delay", "both") or not last
        return np.floor(last + 1e-6) if is_whole else last, scenario.doppler_hz, is_whole
    delays = np.array([delay for delay, _, _ in channel.paths]) * scenario.sample_rate
    if not len(delays):
        return (last_s - first_s) * scenario.sample_rate, doppler_hz, last_s == first_s
    is_whole = bool(np.all(abs(delays - np.round(delays)) < 1e-6))
    return round(delays.max(), 6), doppler_hz, is_whole


class Hardware:
    """The emulator's amplifier, interference and converter, on symbols without a pulse shape."""

    def __init__(self, scenario: Scenario, parts: OwnParts) -> None:
        self._rate = scenario.sample_rate
        self._amplifier = settings_among(scenario, AMPLIFIER)
        self._antennas = scenario._antennas
        self._input = settings_among(scenario, RECEIVER_INPUT)
        self._input |= {"antennas": self._antennas, "ports": self._antennas, "parallel": 1}
        if scenario.interference:
            self._input["interference"] = parts.recorded["interference"]
        self.has_input = bool(scenario.interference or self._input["converter_bits"])
        Channel(sample_rate=self._rate, **self._amplifier, **self._input)

    def _through(self, samples: Samples, power: float, **settings: Any) -> Samples:
        """Several antennas are the first axis."""
        channel = Channel(sample_rate=self._rate, signal_power=power, **settings)
        rows = np.pad(samples.reshape(settings.get("ports", 1), -1), [(0, 0), (0, channel.latency)])
        return channel.process(rows.squeeze())[..., channel.latency :].reshape(samples.shape)

    def amplify(self, sent: Samples) -> Samples:
        if not self._amplifier:
            return sent
        return self._through(sent, float(np.mean(abs(sent) ** 2)), **self._amplifier)

    def take_in(self, arrived: Samples, power: float, noise: float, seed: int) -> Samples:
        """Adds the noise too. `power` is the signal's mean. Any antennas are the second axis."""
        snr_db = 10 * np.log10(power / noise)
        axis = int(self._antennas > 1)
        taken = self._through(
            arrived.swapaxes(0, axis), power, snr_db=snr_db, seed=seed, **self._input
        )
        return taken.swapaxes(0, axis)
