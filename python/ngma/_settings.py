# SPDX-License-Identifier: GPL-3.0-or-later
"""The link's settings, as its parts declare them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from . import _native

# The headings, in the order of the signal's way.
PARTS = {
    "waveform": "Waveform",
    "pilots": "Pilots",
    "access": "Access",
    "scma": "SCMA",
    "rsma": "Rate Splitting",
    "frame": "Frame",
    "estimator": "Estimator",
    "detector": "Receiver",
}
# These take a part of the user's own in place of a name.
OWN_PARTS = ("waveform", "pilots", "estimator", "receiver")
# Each block or command says which it is, so a link that they share does not.
PER_STATION = ("user", "port")


class Need(NamedTuple):
    setting: str
    names: list[str]
    excludes: bool

    def why_unmet(self, settings: Mapping[str, Any]) -> str | None:
        chosen = settings[self.setting]
        if (chosen in self.names) != self.excludes:
            return None
        if self.excludes:
            return f"{self.setting} is {chosen}, which does not use it"
        return f"it is for {self.setting} {' or '.join(self.names)}, not {chosen}"


@dataclass(frozen=True)
class Setting:
    name: str
    label: str
    part: str
    type: str  # whole, number, name or object.
    help: str
    lifetime: str  # agreed, transmitter or receiver.
    range: tuple[float, float] | None
    names: list[str]
    needs: list[Need]
    is_common: bool
    by_detector: bool
    is_added: bool  # It has no member in the C++ LinkSettings.

    def defaults(self) -> dict[str, Any]:
        """By access, the first for all that have no other. A codebook is given by its name."""
        if self.name == "access":
            return {self.names[0]: self.names[0]}
        found = {access: _shown(values[self.name]) for access, values in _DEFAULTS.items()}
        first = next(iter(found))
        return {key: own for key, own in found.items() if key == first or own != found[first]}

    @property
    def default(self) -> Any:
        return next(iter(self.defaults().values()))

    def described_default(self) -> str:
        """Such as "512, or 1024 for scma-uplink". Empty where the help says it."""
        first, *others = self.defaults().items()
        if first[1] in (None, []):
            return ""
        return ", or ".join([_text(first[1]), *(f"{_text(own)} for {key}" for key, own in others)])


def _text(value: Any) -> str:
    return value if isinstance(value, str) else format(value, "g").replace("e+0", "e")


def _shown(value: Any) -> Any:
    if not isinstance(value, _native.Codebook):
        return value
    known = {name: _native.Codebook._builtin(name).codewords for name in value.names()}
    return next(name for name in known if known[name].tobytes() == value.codewords.tobytes())


def _declared() -> dict[str, Setting]:
    settings = [
        Setting(**own | {"needs": [Need(*need) for need in own["needs"]]})
        for own in _native.declared_settings()
    ]
    # A part's own name comes before its settings.
    settings.sort(
        key=lambda own: (list(PARTS).index(own.part), own.name not in OWN_PARTS, not own.is_common)
    )
    return {setting.name: setting for setting in settings}


SETTINGS = _declared()
_DEFAULTS = {name: _native.valid_settings(access=name) for name in SETTINGS["access"].names}


def is_used(name: str, settings: Mapping[str, Any]) -> bool:
    """Whether the parts that these settings name can use this one."""
    return not any(need.why_unmet(settings) for need in SETTINGS[name].needs)
