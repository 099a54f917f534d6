# SPDX-License-Identifier: GPL-3.0-or-later
"""The link's settings and access schemes, as the kernels declare them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .. import _native
from ._declared import Need, Setting

# The headings, in the order of the signal's way.
PARTS = {
    "waveform": "Waveform",
    "pilots": "Pilots",
    "access": "Access",
    "scma": "SCMA",
    "rsma": "Rate Splitting",
    "frame": "Frame",
    "synchroniser": "Synchroniser",
    "estimator": "Estimator",
    "detector": "Receiver",
}
# These take a part of the user's own in place of a name.
OWN_PARTS = ("waveform", "pilots", "estimator", "receiver")
# Each block or command says which it is, so a link that they share does not.
PER_STATION = ("user", "port")


@dataclass(frozen=True)
class Scheme:
    """The facts about an access scheme. lib/dsp/access/scheme.h explains each."""

    name: str
    label: str
    capacity_gap_db: float
    streams: int
    has_header: bool
    has_own_radios: bool
    has_layers: bool

    def reads(self, setting: str) -> bool:
        needs = (need for need in SETTINGS[setting].needs if need.setting == "access")
        return not any(need.why_unmet({"access": self.name}) for need in needs)

    def default_of(self, setting: str) -> Any:
        return SETTINGS[setting].defaults.get(self.name, SETTINGS[setting].default)

    @property
    def has_own_channels(self) -> bool:
        """Whether each user's cells pass a channel of their own."""
        return self.has_own_radios or self.streams > 1

    @property
    def adds_codewords(self) -> bool:
        """Whether one radio sends the sum of several users' codewords."""
        return self.reads("codebook") and not self.has_own_radios


SCHEMES = {own["name"]: Scheme(**own) for own in _native.access_schemes()}
_DEFAULTS = {name: _native.valid_settings(access=name) for name in SCHEMES}


def _shown(value: Any) -> Any:
    if not isinstance(value, _native.Codebook):
        return value
    known = {name: _native.Codebook._builtin(name).codewords for name in value.names()}
    return next(name for name in known if known[name].tobytes() == value.codewords.tobytes())


def _setting(declared: dict[str, Any]) -> Setting:
    name, first = declared["name"], next(iter(SCHEMES))
    found = {access: _shown(values[name]) for access, values in _DEFAULTS.items()}
    others = {key: own for key, own in found.items() if own != found[first] and name != "access"}
    unit = "N" if declared["type"] in ("whole", "number") else "NAME"
    return Setting(
        **declared | {"needs": [Need(*need) for need in declared["needs"]]},
        defaults={first: found[first]} | others,
        flag=f"--{name.replace('_', '-')} {unit}",
    )


def _place(own: Setting) -> tuple[int, bool, bool]:
    """A part's own name comes before its settings."""
    return list(PARTS).index(own.part), own.name not in OWN_PARTS, not own.is_common


SETTINGS = {own.name: own for own in sorted(map(_setting, _native.declared_settings()), key=_place)}


def is_used(name: str, settings: Mapping[str, Any]) -> bool:
    """Whether the parts that these settings name can use this one."""
    return not any(need.why_unmet(settings) for need in SETTINGS[name].needs)
