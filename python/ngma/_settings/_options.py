# SPDX-License-Identifier: GPL-3.0-or-later
"""Keywords of a job that a command has as flags, declared as the fields of a class."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Self

from ..support._values import within
from ._declared import Setting


def option(unit: str, meaning: str, bounds: tuple[float, float] | None = None) -> Any:
    """A field that is None unless it is given. Without a unit it is a switch; N is a count."""
    return field(default=None, metadata={"unit": unit, "help": meaning, "range": bounds})


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


@dataclass(frozen=True)
class Options:
    """Errors name each option by its flag."""

    @classmethod
    def declared(cls) -> list[Setting]:
        parts = ((own.name, *own.metadata.values()) for own in fields(cls))
        return [Setting.of_flag(f"{flag_of(name)} {unit}", *rest) for name, unit, *rest in parts]

    @classmethod
    def taken_from(cls, keywords: dict[str, Any]) -> Self:
        """Removes its own from these keywords, and checks them."""
        given = {}
        for own in cls.declared():
            if (value := keywords.pop(own.name, None)) is not None and own.range:
                value = within(own.name, value, own.range, own.type == "whole")
            given[own.name] = value
        return cls(**given)

    def refuse(self, reason: str, *, but: Sequence[str] = ()) -> None:
        """If any is given, other than these."""
        for name, value in vars(self).items():
            if value is not None and name not in but:
                raise ValueError(f"{flag_of(name)} is {value}; {reason}")


def refuse_unknown(keywords: dict[str, Any], *kinds: type[Options]) -> None:
    """For those that are left when each kind has taken its own."""
    if keywords:
        known = ", ".join(own.name for kind in kinds for own in fields(kind))
        raise ValueError(f"{next(iter(keywords))!r} is no keyword here; it must be one of {known}")
