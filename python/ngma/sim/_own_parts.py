# SPDX-License-Identifier: GPL-3.0-or-later
"""Parts that a user hands to sim.run. A scenario keeps only their names."""

import uuid
from dataclasses import dataclass, field
from typing import Any

from .._link_config import with_detector_as_receiver
from .._native import Waveform
from .._settings import OWN_PARTS
from ..parts._calls import check_part
from ._scenario import OWN_PART, Scenario


@dataclass(frozen=True)
class OwnParts:
    objects: dict[str, Any] = field(default_factory=dict)
    # Nothing tells whether a part has changed, so each sweep's count as new.
    token: str = ""

    @classmethod
    def take(cls, keys: dict[str, Any]) -> tuple["OwnParts", dict[str, Any]]:
        """The parts among these keys, and the keys with names in their place."""
        keys = with_detector_as_receiver(keys)
        objects = {key: keys[key] for key in OWN_PARTS if not isinstance(keys.get(key, ""), str)}
        for key, part in objects.items():
            if key != "waveform":
                check_part(key, part)
            elif not isinstance(part, Waveform):
                raise ValueError(f"waveform is {part!r:.60}; it must be a name or an ngma.Waveform")
            else:
                sizes = {"n": part.n, "prefix": part.prefix}
                for name, size in sizes.items():
                    if keys.get(name, size) != size:
                        raise ValueError(
                            f"{name} is {keys[name]}; it must be the waveform's, {size}"
                        )
                keys = keys | sizes
        names = {key: OWN_PART + type(part).__name__ for key, part in objects.items()}
        return cls(objects, uuid.uuid4().hex if objects else ""), keys | names

    def choice(self, scenario: Scenario, key: str) -> Any:
        """The part, or the name of a built-in one."""
        name = getattr(scenario, key)
        if name.startswith(OWN_PART) and key not in self.objects:
            raise ValueError(f"{key} was {name}, which a scenario does not keep; give it again")
        return self.objects.get(key, name)


NO_PARTS = OwnParts()
