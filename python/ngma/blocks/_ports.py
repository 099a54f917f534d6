# SPDX-License-Identifier: GPL-3.0-or-later
"""What one user of precoded RSMA hears of the transmitter's ports."""

from typing import Any

import numpy as np
from gnuradio import blocks, gr

from .._link_config import LinkConfig
from .._native import channel_emulator


class port_channel(gr.hier_block2):
    """The transmitter's ports in, one user's samples out; set like a channel_emulator.

    The ports are added with the user's row of the link's `port_channel`, scaled so that the SNR is
    the received one, and then pass the emulator.
    """

    def __init__(
        self, config: LinkConfig, user: int = 0, model: str = "awgn", **settings: Any
    ) -> None:
        if not (config.plan and config.plan.received_power):
            raise ValueError(f"the link is {config}; it must be rsma, with a port_channel")
        if not 0 <= user < config.users:
            raise ValueError(f"user is {user}; it must be from 0 to {config.users - 1}")
        size = gr.sizeof_gr_complex
        super().__init__(
            "ngma_port_channel",
            gr.io_signature(config.ports, config.ports, size),
            gr.io_signature(1, 1, size),
        )
        self._emulator = channel_emulator(model, config, **settings)
        level = np.sqrt(max(config.plan.received_power[user], 1e-30))
        adder = blocks.add_cc()
        for port, gain in enumerate(config.settings["port_channel"][user]):
            self.connect((self, port), blocks.multiply_const_cc(gain / level), (adder, port))
        self.connect(adder, self._emulator, self)

    @property
    def settings(self) -> dict[str, Any]:
        return self._emulator.settings

    def update(self, **changes: Any) -> None:
        """Changes the emulator's settings while the flowgraph runs."""
        self._emulator.update(**changes)

    def faults(self) -> int:
        """How often its blocks had to skip input. The log has the causes."""
        return self._emulator.faults()
