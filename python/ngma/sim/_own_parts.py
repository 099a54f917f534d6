# SPDX-License-Identifier: GPL-3.0-or-later
"""Parts and data that a user hands to sim.run. A scenario keeps only their names."""

import hashlib
import pickle
import uuid
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from .._native import Waveform
from .._settings import OWN_PARTS
from ..channel._inputs import as_interference, as_response
from ..link._config import with_detector_as_receiver
from ..parts._calls import check_part
from ._scenario import GIVEN, OWN_PART, Scenario

RECORDED = ("response", "interference")


@dataclass(frozen=True)
class OwnParts:
    objects: dict[str, Any] = field(default_factory=dict)
    # Nothing tells whether a part has changed, so each sweep's count as new.
    token: str = ""
    recorded: dict[str, Any] = field(default_factory=dict)  # As the emulator takes them.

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
        recorded = {k: keys[k] for k in RECORDED if not isinstance(keys.get(k, ""), str | Path)}
        names |= {key: "" if value is None else GIVEN for key, value in recorded.items()}
        return cls(objects, uuid.uuid4().hex if objects else "", recorded), keys | names

    def with_files_of(self, scenario: Scenario) -> "OwnParts":
        """Reads them now, so that no worker needs them and a checkpoint can tell if they change."""
        sources = {key: self.recorded.get(key, getattr(scenario, key)) for key in RECORDED}
        for key, source in sources.items():
            if isinstance(source, str) and source == GIVEN:
                raise ValueError(
                    f"{key} was an object, which a scenario does not keep; give it again"
                )
        oversampling = scenario.samples_per_symbol if scenario._level == "frames" else 1
        found = {
            "response": as_response(sources["response"]),
            "interference": as_interference(
                sources["interference"], scenario.sample_rate * oversampling
            ),
        }
        recorded = {key: value for key, value in found.items() if value is not None}
        digest = hashlib.sha256(pickle.dumps(recorded)).hexdigest() if recorded else ""
        return replace(self, token=self.token + digest, recorded=recorded)

    def choice(self, scenario: Scenario, key: str) -> Any:
        """The part, or the name of a built-in one."""
        name = getattr(scenario, key)
        if name.startswith(OWN_PART) and key not in self.objects:
            raise ValueError(f"{key} was {name}, which a scenario does not keep; give it again")
        return self.objects.get(key, name)
