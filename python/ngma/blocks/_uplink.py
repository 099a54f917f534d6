# SPDX-License-Identifier: GPL-3.0-or-later
"""The channels of an uplink's users, who each have their own."""

from typing import Any

from gnuradio import blocks, gr

from .._native_blocks import channel_emulator
from ..channel._uplink_users import MAX_CFO_HZ, POWER_SPREAD_DB, front_end_settings, user_settings
from ..link._config import LinkConfig


class uplink_channel(gr.hier_block2):
    """Every user's transmitter in, what one receiver hears out; set like a channel_emulator.

    From the seed, each user gets its own fading, a carrier offset of up to `max_cfo_hz`, a delay of
    up to `max_delay_s` (what the prefix has to spare) and a power within `power_spread_db`.
    The SNR is that of all users together. Every input must have a burst for every slot. There is an
    output for each of the link's antennas.
    """

    def __init__(
        self,
        config: LinkConfig,
        model: str = "awgn",
        max_cfo_hz: float = MAX_CFO_HZ,
        max_delay_s: float | None = None,
        power_spread_db: float = POWER_SPREAD_DB,
        **settings: Any,
    ) -> None:
        if not config._scheme.has_own_radios:
            raise ValueError(f"the link is {config}; it must be an uplink, such as scma-uplink")
        self._config, self._spreads = config, (max_cfo_hz, max_delay_s, power_spread_db)
        self._settings = {"model": model, **settings}
        front_end = channel_emulator(config=config, **front_end_settings(config, self._settings))
        size, antennas = gr.sizeof_gr_complex, round(front_end.settings["antennas"])
        super().__init__(
            "ngma_uplink_channel",
            gr.io_signature(config.users, config.users, size),
            gr.io_signature(antennas, antennas, size),
        )
        users = user_settings(config, self._settings, *self._spreads)
        self._front_end = front_end
        self._users = [channel_emulator(config=config, **own) for _, own in users]
        for antenna in range(antennas):
            adder = blocks.add_cc()
            for user, (amplitude, _) in enumerate(users):
                scale = blocks.multiply_const_cc(amplitude)
                self.connect((self._users[user], antenna), scale, (adder, user))
            self.connect(adder, (front_end, antenna))
            self.connect((front_end, antenna), (self, antenna))
        for user, emulator in enumerate(self._users):
            self.connect((self, user), emulator)

    @property
    def settings(self) -> dict[str, Any]:
        """The emulator's settings that were given."""
        return dict(self._settings)

    def update(self, **changes: Any) -> None:
        """Changes a channel_emulator's settings while the flowgraph runs. The powers stay."""
        settings = self._settings | changes
        users = user_settings(self._config, settings, *self._spreads)
        self._front_end.update(**front_end_settings(self._config, settings))
        for emulator, (_, own) in zip(self._users, users, strict=True):
            emulator.update(**own)
        self._settings = settings

    def faults(self) -> int:
        """How often its blocks had to skip input. The log has the causes."""
        return sum(emulator.faults() for emulator in (self._front_end, *self._users))
