# SPDX-License-Identifier: GPL-3.0-or-later
"""The channels of an uplink's users, who each have their own."""

from typing import Any

import numpy as np
from gnuradio import blocks, gr

from .._link_config import LinkConfig
from .._native import Channel, channel_emulator
from .._settings import is_used

# The receiver's own: they apply once, to the sum of the users.
FRONT_END = (
    "snr_db",
    "cfo_hz",
    "clock_ppm",
    "phase_noise_hz",
    "iq_gain_db",
    "iq_phase_deg",
    "dc_dbc",
)
# Of the prefix, the pulse and an EVA channel need this many symbol periods.
RESPONSE_TAPS = 10
MAX_CFO_HZ, POWER_SPREAD_DB = 1000, 6


def user_settings(
    config: LinkConfig,
    settings: dict[str, Any],
    max_cfo_hz: float = MAX_CFO_HZ,
    max_delay_s: float | None = None,
    power_spread_db: float = POWER_SPREAD_DB,
) -> list[tuple[float, dict[str, Any]]]:
    """For each user, an amplitude and the settings of a Channel. Their powers add up to 1."""
    if max_delay_s is None:
        max_delay_s = max(config.channel_taps - RESPONSE_TAPS, 0) / config.symbol_rate
    for name, value, most in [
        ("max_cfo_hz", max_cfo_hz, config.sample_rate / 2),
        ("max_delay_s", max_delay_s, 1000 / config.sample_rate),
        ("power_spread_db", power_spread_db, 100),
    ]:
        if not 0 <= value <= most:
            raise ValueError(f"{name} is {value:g}; it must be from 0 to {most:g}")
    shared = {name: value for name, value in settings.items() if name not in FRONT_END}
    channel = Channel(config=config, **shared)
    paths = channel.paths
    # The paths now stand for the model, and only those that fade still use its Doppler.
    in_paths = {"delay_spread_s"} | (
        set() if str(shared.get("model")).lower() == "leo" else {"model"}
    )
    in_paths |= set() if any(shift is None for *_, shift in paths) else {"doppler_hz"}
    moving = {"model": "awgn", "doppler_hz": 0} | {
        name: v for name, v in shared.items() if name not in in_paths
    }
    rng = np.random.default_rng(channel.settings["seed"])
    powers = 10 ** (rng.uniform(0, power_spread_db, config.users) / 10)
    users = []
    for power in powers / powers.sum():
        late_s, turn = rng.uniform(0, max_delay_s), np.exp(2j * np.pi * rng.uniform())
        own = {
            "paths": [(delay + late_s, gain * turn, shift) for delay, gain, shift in paths],
            "cfo_hz": rng.uniform(-max_cfo_hz, max_cfo_hz),
            "seed": int(rng.integers(2**63)),
        }
        users.append((float(np.sqrt(power)), moving | own))
    return users


class uplink_channel(gr.hier_block2):
    """Every user's transmitter in, what one receiver hears out; set like a channel_emulator.

    From the seed, each user gets its own fading, a carrier offset of up to `max_cfo_hz`, a delay of
    up to `max_delay_s` (what the prefix has to spare) and a power within `power_spread_db`.
    The SNR is that of all users together. Every input must have a burst for every slot.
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
        if not is_used("slot_bytes", config.settings):  # Its users must send in shared slots.
            raise ValueError(f"the link is {config}; its access must be scma-uplink")
        size = gr.sizeof_gr_complex
        super().__init__(
            "ngma_uplink_channel",
            gr.io_signature(config.users, config.users, size),
            gr.io_signature(1, 1, size),
        )
        self._config, self._spreads = config, (max_cfo_hz, max_delay_s, power_spread_db)
        self._settings = {"model": model, **settings}
        self._front_end = channel_emulator(
            config=config, **self._front_end_settings(self._settings)
        )
        self._users = []
        adder = blocks.add_cc()
        for user, (amplitude, own) in enumerate(
            user_settings(config, self._settings, *self._spreads)
        ):
            self._users.append(channel_emulator(config=config, **own))
            self.connect(
                (self, user), self._users[-1], blocks.multiply_const_cc(amplitude), (adder, user)
            )
        self.connect(adder, self._front_end, self)

    @staticmethod
    def _front_end_settings(settings: dict[str, Any]) -> dict[str, Any]:
        return {name: settings[name] for name in (*FRONT_END, "seed") if name in settings}

    @property
    def settings(self) -> dict[str, Any]:
        """Those that were given."""
        return dict(self._settings)

    def update(self, **changes: Any) -> None:
        """Changes a channel_emulator's settings while the flowgraph runs. The powers stay."""
        settings = self._settings | changes
        users = user_settings(self._config, settings, *self._spreads)
        self._front_end.update(**self._front_end_settings(settings))
        for emulator, (_, own) in zip(self._users, users, strict=True):
            emulator.update(**own)
        self._settings = settings

    def faults(self) -> int:
        """How often its blocks had to skip input. The log has the causes."""
        return sum(emulator.faults() for emulator in (self._front_end, *self._users))
