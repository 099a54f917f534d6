# SPDX-License-Identifier: GPL-3.0-or-later
"""What one user of precoded RSMA hears of the transmitter's ports."""

from typing import Any

from gnuradio import blocks, gr

from .._native_blocks import channel_emulator
from ..channel._ports import port_gains
from ..link._config import LinkConfig


class port_channel(gr.hier_block2):
    """The transmitter's ports in, one user's antennas out; set like a channel_emulator.

    With a `port_channel` in the link, the ports are added with the user's row of it, scaled so that
    the SNR is the received one, and then pass the emulator. Without, each port fades on its own.
    """

    def __init__(
        self, config: LinkConfig, user: int = 0, model: str = "awgn", **settings: Any
    ) -> None:
        if not (config.plan and (config.plan.received_power or config.ports > 1)):
            raise ValueError(
                f"the link is {config}; it must be rsma, with a port_channel or several ports"
            )
        if not 0 <= user < config.users:
            raise ValueError(f"user is {user}; it must be from 0 to {config.users - 1}")
        gains, are_added = port_gains(config, user)
        emulator = channel_emulator(
            model, config, **{"ports": 1 if are_added else config.ports} | settings
        )
        size, antennas = gr.sizeof_gr_complex, round(emulator.settings["antennas"])
        super().__init__(
            "ngma_port_channel",
            gr.io_signature(config.ports, config.ports, size),
            gr.io_signature(antennas, antennas, size),
        )
        self._emulator = emulator
        sink = blocks.add_cc() if are_added else emulator
        if are_added:
            self.connect(sink, emulator)
        for port, gain in enumerate(gains):
            self.connect((self, port), blocks.multiply_const_cc(gain), (sink, port))
        for antenna in range(antennas):
            self.connect((emulator, antenna), (self, antenna))

    @property
    def settings(self) -> dict[str, Any]:
        """Every setting of its emulator."""
        return self._emulator.settings

    def update(self, **changes: Any) -> None:
        """Changes the emulator's settings while the flowgraph runs."""
        self._emulator.update(**changes)

    def faults(self) -> int:
        """How often its blocks had to skip input. The log has the causes."""
        return self._emulator.faults()
