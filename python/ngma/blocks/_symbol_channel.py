# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulator's channel as a block, with its true taps."""

from typing import Any

import numpy as np
from gnuradio import gr
from numpy.typing import NDArray

from .._native import Channel
from .._settings import SETTINGS
from .._settings._channel import without_idle
from ..channel._draws import BlockChannel, convolve, gaussian
from ..link._config import LinkConfig
from ..support._spelling import name_among
from ..support._values import require

MAX_RUN_SAMPLES = 1 << 16


class symbol_channel(gr.sync_block):
    """Modulated symbols of unit power in; what arrives, its true taps and its noise variance out.

    Paths lie at whole samples, and are drawn anew for every `symbols` symbols. `model` is the
    emulator's. There is no latency, so no synchroniser is needed.
    """

    def __init__(
        self,
        config: LinkConfig,
        model: str = "eva",
        doppler_hz: float = 0.0,
        snr_db: float = 20.0,
        symbols: int = 4,
        seed: int = 0,
    ) -> None:
        waveform, self._width = config.waveform, config.channel_taps
        self._shape = symbols, waveform.prefix + waveform.n
        require("symbols", symbols, (1, max(MAX_RUN_SAMPLES // self._shape[1], 1)))
        require("model", model := name_among(model, Channel.models()), Channel.models())
        channel = without_idle({"model": model, "doppler_hz": doppler_hz, "grid": "delay"})
        sizes = {"n": waveform.n, "rolloff": SETTINGS["rolloff"].default}
        self._channel = BlockChannel(channel, config.settings | sizes, is_estimated=True)
        self._rng = np.random.default_rng(seed)
        self.set_snr_db(snr_db)
        super().__init__(
            "ngma_symbol_channel",
            [np.complex64],
            [np.complex64, (np.complex64, self._width), np.float32],
        )
        self.set_output_multiple(symbols * self._shape[1])

    def set_snr_db(self, snr_db: float) -> None:
        """Applies while it runs."""
        require("snr_db", snr_db, (-50, 200))
        self._noise = np.float32(10 ** (-snr_db / 10))

    def work(self, inputs: list[NDArray[Any]], outputs: list[NDArray[Any]]) -> int:
        # One run in each call, so that the draws do not depend on the scheduler.
        size, noise = self._shape[0] * self._shape[1], self._noise
        taps = self._channel.draw_run(self._rng, self._shape[0])
        received = convolve(taps, inputs[0][:size].reshape(self._shape))
        outputs[0][:size] = received.ravel() + np.sqrt(noise) * gaussian(self._rng, size)
        outputs[1][:size] = 0
        outputs[1][:size, : taps.shape[-1]] = taps.reshape(size, -1)
        outputs[2][:size] = noise
        return size
