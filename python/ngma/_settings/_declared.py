# SPDX-License-Identifier: GPL-3.0-or-later
"""What a declaration holds. Keywords, flags, keys, fields and tables are all made from it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple


class Need(NamedTuple):
    """Another setting must have one of these names or, if it `excludes` them, none."""

    setting: str
    names: list[str]
    excludes: bool = False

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
    type: str  # whole, number, name, switch or object.
    help: str = ""
    # By access scheme. The first is for all that have no other. A codebook is given by its name.
    defaults: Mapping[str, Any] = field(default_factory=lambda: {"": None})
    label: str = ""
    part: str = ""  # What reads it.
    flag: str = ""  # With the name of its value, as in "--cfo HZ".
    range: tuple[float, float] | None = None
    names: Sequence[str] = ()
    needs: Sequence[Need] = ()
    is_common: bool = False
    # Only for a link's:
    lifetime: str = ""  # agreed, transmitter or receiver.
    by_detector: bool = False
    # Only for a channel's:
    after: str | None = None  # The setting that switches it on.
    is_of_nyquist: bool = False  # Its range is in halves of the sample rate.

    @classmethod
    def of_flag(cls, flag: str, meaning: str, bounds: tuple[float, float] | None) -> "Setting":
        """A flag without a value is a switch. One with bounds is a number, and a whole one if N."""
        name, _, unit = flag.partition(" ")
        kind = ("whole" if unit == "N" else "number") if bounds else "name" if unit else "switch"
        return cls(name[2:].replace("-", "_"), kind, meaning, flag=flag, range=bounds)

    @property
    def default(self) -> Any:
        return next(iter(self.defaults.values()))

    def described_default(self) -> str:
        """Such as "512, or 1024 for scma-uplink". Empty where the help says it."""
        if self.default in (None, []) or self.type == "switch":
            return ""
        others = [f"{_text(own)} for {key}" for key, own in list(self.defaults.items())[1:]]
        return ", or ".join([_text(self.default), *others])


def _text(value: Any) -> str:
    return str(value) if isinstance(value, str | Path) else format(value, "g").replace("e+0", "e")
