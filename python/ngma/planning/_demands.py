# SPDX-License-Identifier: GPL-3.0-or-later
"""What a plan is asked for."""

from dataclasses import dataclass
from typing import Any

from .._native import valid_settings
from .._settings import PER_STATION, SCHEMES, Scheme
from ..link._config import quiet_link, with_detector_as_receiver
from ..support._values import within

# The loss that is aimed for, unless another is demanded.
USUAL_LOSS = 0.02
RANGES = {
    "max_delay_s": (0, 10),
    "doppler_hz": (0, 1e9),
    "snr_db": (-30, 100),
    "packet_bytes": (1, 4096),
    "loss": (1e-3, 0.5),
    "user_delay_s": (0, 10),
    "user_cfo_hz": (0, 1e9),
}
# These do not depend on the sizes, so a small link can tell what they mean.
TELLING = ("access", "codebook", "antennas", "users", "ports", "port_channel", "precoders")


@dataclass(frozen=True)
class Demands:
    max_delay_s: float
    doppler_hz: float
    snr_db: float
    packet_bytes: int
    loss: float | None
    waiting: bool
    user_delay_s: float | None
    user_cfo_hz: float | None
    fixed: dict[str, Any]  # The link's settings that are not the planner's to choose.
    settings: dict[str, Any]  # The same, with the defaults of all others.
    users: int
    antennas: int

    @classmethod
    def checked(cls, waiting: bool, fixed: dict[str, Any], **amounts: Any) -> "Demands":
        for name, bounds in RANGES.items():
            if amounts[name] is None and name.startswith(("loss", "user")):
                continue
            amounts[name] = within(name, amounts[name], bounds, name == "packet_bytes")
        fixed = with_detector_as_receiver(fixed)
        fixed = {name: value for name, value in fixed.items() if value is not None}
        if station := next((name for name in PER_STATION if name in fixed), None):
            raise ValueError(f"{station} is given; a plan is for all stations, so leave it out")
        settings = valid_settings(**fixed)
        fixed = {k: settings[k] if isinstance(v, str) else v for k, v in fixed.items()}
        if not isinstance(waveform := fixed.get("waveform", ""), str):
            fixed = {"n": waveform.n, "channel_taps": waveform.prefix} | fixed
        for name in ("user_delay_s", "user_cfo_hz"):
            if amounts[name] is not None and not SCHEMES[settings["access"]].has_own_radios:
                raise ValueError(f"{name} is {amounts[name]:g}; it is for an uplink")
        sizes = {"n": 4096, "channel_taps": 4, "code_rate": 0.5}
        small = quiet_link(**sizes, **{name: fixed[name] for name in TELLING if name in fixed})
        return cls(
            **amounts,
            waiting=bool(waiting),
            fixed=fixed,
            settings=settings,
            users=small.users,
            antennas=small.antennas,
        )

    @property
    def scheme(self) -> Scheme:
        return SCHEMES[self.settings["access"]]

    @property
    def is_lean(self) -> bool:
        return self.scheme.reads("framing") and self.fixed.get("framing", "lean") == "lean"

    def options(self, name: str, *values: Any) -> tuple[Any, ...]:
        """These values, unless the setting is fixed."""
        return (self.fixed[name],) if name in self.fixed else values
