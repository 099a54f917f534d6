# SPDX-License-Identifier: GPL-3.0-or-later
"""A link's settings, as they were given."""

import warnings
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, Self

from .. import _native
from .._settings import OWN_PARTS, SCHEMES, Scheme
from ._file import LinkFile

# What a link with layers plans for itself, and holds in its `plan`.
PLANNED = ("common_load", "power_ratio_db", "common_rate", "private_rate", "common_share")


class LinkConfig(_native.LinkConfig):
    """What transmitter and receiver share.

    LinkConfig().settings lists the keywords with their defaults, and docs/link.md explains them.
    None is the default. `waveform`, `pilots`, `estimator` and `receiver` each take a name, or a
    part of your own: see docs/parts.md.
    """

    def __init__(self, **settings: Any) -> None:
        self._build(settings)
        self._warn()

    @classmethod
    def load(cls, path: str | Path, **changes: Any) -> Self:
        """From a link file, as `ngma plan` writes it. Keywords other than None take its place."""
        given = {name: value for name, value in changes.items() if value is not None}
        return cls(**LinkFile.load(Path(path)).settings | with_detector_as_receiver(given))

    def _build(self, settings: dict[str, Any]) -> None:
        settings = with_detector_as_receiver(settings)
        super().__init__(**settings)
        given = {name: value for name, value in settings.items() if value is not None}
        self._parts = {
            name: given[name] for name in OWN_PARTS if not isinstance(given.get(name, ""), str)
        }
        # As the kernels read them, since a caller may go on to change a list that it passed.
        applied = self.settings
        self._given = {name: applied[name] for name in given}

    def _warnings(self) -> list[str]:
        plan = [self.plan.warning] if self.plan and self.plan.warning else []
        return [*plan, *self.idle_settings.values()]

    def _warn(self, known: Collection[str] = ()) -> None:
        for text in self._warnings():
            if text not in known:
                warnings.warn(text, stacklevel=3)

    @property
    def settings(self) -> dict[str, Any]:  # type: ignore[override]
        """Every setting, as the constructor takes it."""
        return super().settings | self._parts

    @property
    def waveform(self) -> _native.Waveform:  # type: ignore[override]
        """The Waveform on the air, inserted pilots included. settings has what was given."""
        waveform = super().waveform
        if type(waveform) is _native.Waveform:
            inner = waveform.inner
            chirps = {name: getattr(inner, name) for name in ("c1", "c2") if hasattr(inner, name)}
            vars(waveform).update(chirps, _recipe=(getattr, (self, "waveform")))
        return waveform

    @property
    def _scheme(self) -> Scheme:
        return SCHEMES[self.settings["access"]]

    def replace(self, **changes: Any) -> Self:
        """What the constructor makes of the keywords that it was given, with these changed."""
        changed: Self = _rebuilt(type(self), self._given | with_detector_as_receiver(changes))
        changed._warn(self._warnings())
        return changed

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuilt, (type(self), self._given)


def _rebuilt(kind: type[LinkConfig], settings: dict[str, Any]) -> Any:
    """Without the warnings that its original gave."""
    config = kind.__new__(kind)
    config._build(settings)
    return config


def quiet_link(**settings: Any) -> LinkConfig:
    """For a caller that gives its own warnings."""
    config: LinkConfig = _rebuilt(LinkConfig, settings)
    return config


def with_detector_as_receiver(settings: dict[str, Any]) -> dict[str, Any]:
    """The setting that chooses the detector is `receiver`, and people write either."""
    if "detector" not in settings:
        return settings
    if settings.get("receiver") is not None:
        raise ValueError("both detector and receiver are given; they are one setting, so give one")
    return {
        "receiver" if key == "detector" else key: value
        for key, value in settings.items()
        if key != "receiver"
    }


def given_to(link: LinkConfig | Mapping[str, Any] | None) -> dict[str, Any]:
    """The settings that a link was given, or that stand for one."""
    if not isinstance(link, LinkConfig | Mapping | None):
        raise ValueError(f"link is {link!r:.60}; it must be a LinkConfig, or its settings")
    return dict(link._given if isinstance(link, LinkConfig) else link or {})


def with_slots(config: LinkConfig, packet_bytes: int | None) -> LinkConfig:
    """Frames without a header fill slots, which are as large as the packets."""
    is_sized = packet_bytes and not config._scheme.has_header
    return config.replace(slot_bytes=packet_bytes) if is_sized else config


def sampled_at(config: LinkConfig, sample_rate: float, whose: str) -> LinkConfig:
    """The same signal at another sample rate. The pulse filters do the resampling."""
    try:
        return config.replace(
            sample_rate=sample_rate, samples_per_symbol=sample_rate / config.symbol_rate
        )
    except ValueError as error:
        raise ValueError(
            f"{whose} rate of {sample_rate:g} S/s does not suit a link of "
            f"{config.symbol_rate:g} symbols per second ({error}); check --sample-rate"
        ) from None
