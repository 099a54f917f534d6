# SPDX-License-Identifier: GPL-3.0-or-later
"""The emulator's amplifier, interference and converter, on symbols without a pulse shape."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._native import Channel
from .._settings import among
from ..support._types import Samples


class Hardware:
    def __init__(self, channel: Mapping[str, Any], symbol_rate: float) -> None:
        self._rate, self._antennas = symbol_rate, channel.get("antennas", 1)
        self._amplifier, self._input = among(channel, "amplifier"), among(channel, "input")
        self.has_input = bool(self._input.get("interference") or self._input.get("converter_bits"))
        self._input |= {"antennas": self._antennas, "ports": self._antennas, "parallel": 1}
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
