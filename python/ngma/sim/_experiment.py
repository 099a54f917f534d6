# SPDX-License-Identifier: GPL-3.0-or-later
"""An experiment is a link, a channel and a run."""

from dataclasses import dataclass, field, fields
from typing import Any

from .._native import Waveform
from .._settings import SCHEMES, SETTINGS, Need, Scheme, Setting
from ..channel._draws import BlockChannel
from ..codebook import Codebook
from ..link._config import LinkConfig, quiet_link
from ..support._values import AUTO

FRAMED, NOT_FRAMED = Need("realism", ["frames"]), Need("realism", ["frames"], True)
COOPERATES = Need("cooperation", ["none"], True)
ONE_CODE = Need("access", [name for name, own in SCHEMES.items() if own.has_layers], True)


def _key(default: Any, allowed: Any = None, *needs: Need) -> Any:
    """`allowed` is a list of names, or a pair of bounds."""
    kind = "names" if isinstance(allowed, list) else "range"
    return field(default=default, metadata={kind: allowed, "needs": needs})


@dataclass(frozen=True)
class Run:
    """What is sent, and how much of the receiver works on it. docs/simulator.md explains each."""

    realism: str = _key("auto", ["auto", "known", "pilots", "frames"])
    packet_bytes: int = _key(100, (1, 4096), FRAMED)
    symbols: int = _key(1, (1, 256), NOT_FRAMED)
    code_k: int = _key(0, (0, 8448), ONE_CODE)
    code_n: int = _key(0, (0, 1 << 22), ONE_CODE)
    code_rate: float = _key(0.0, (0, 0.95))

    cooperation: str = _key("none", ["none", "joint", "separate", "separate-printed"])
    graph: str = _key("ring", None, COOPERATES)
    rounds: int = _key(2, (0, 1000), COOPERATES)
    links: str = _key("perfect", ["central", "perfect", "noisy"], COOPERATES)
    link_noise: float = _key(1.0, (0, 1e6), COOPERATES, Need("links", ["noisy"]))
    sharing_rate: float = _key(1.0, (0, 1), COOPERATES)
    averaging: str = _key("rescaled", ["rescaled", "printed"], COOPERATES)

    csit_error_db: float | None = _key(None, (-200, 40), NOT_FRAMED)
    csit_age_cycles: float = _key(0.0, (0, 1000), NOT_FRAMED)


RUN = {
    own.name: Setting(own.name, "object", defaults={"": own.default}, **own.metadata)
    for own in fields(Run)
}


@dataclass(frozen=True)
class Experiment:
    """It holds its parts and its data itself, and so needs no file.

    A level of realism below whole frames leaves stages out. With a known channel, the link need not
    have room for a pilot, so its settings may not make a LinkConfig.
    """

    link: dict[str, Any]  # As LinkConfig takes them. Without an estimator, the channel is given.
    channel: dict[str, Any]  # As Channel and uplink_channel take them.
    run: Run

    @property
    def scheme(self) -> Scheme:
        return SCHEMES[self.link["access"]]

    @property
    def codebook(self) -> Codebook:
        """QAM is a codebook too."""
        codebook: Codebook = self.link["codebook"]
        return codebook

    @property
    def estimates(self) -> bool:
        return self.link["estimator"] is not None

    def config(self, **changes: Any) -> LinkConfig:
        settings = {
            name: value
            for name, value in self.link.items()
            if self.scheme.reads(name)
            and (self.run.realism == "frames" or SETTINGS[name].part != "frame")
        }
        try:
            return quiet_link(**settings | changes)
        except ValueError as error:
            if self.run.realism == "known":
                raise
            raise ValueError(
                f"{error}. With pilots or frames, the scenario must make a link, whose "
                "channel_taps is its prefix"
            ) from error

    def block_channel(self, **changes: Any) -> BlockChannel:
        """With these of the link's settings changed."""
        return BlockChannel(self.channel, self.link | changes, self.run.realism != "known")

    def require(self, because: str, **needed: Any) -> None:
        for key, value in needed.items():
            if (found := (self.link | self.channel | vars(self.run)).get(key) or value) != value:
                raise ValueError(f"{key} is {found!r}; with {because} it must be {value!r}")


def choices_of(link: LinkConfig) -> dict[str, Any]:
    """Its pilots if it chose them, and the chirp rates if it is AFDM."""
    # Inserted pilots make a symbol longer.
    is_longer = type(link.waveform) is Waveform and link.waveform.n > link.waveform.inner.n
    pilots = {"pilots": "inserted" if is_longer else "embedded"}
    return (pilots if link.settings["pilots"] == AUTO else {}) | {
        key: getattr(link.waveform, key) for key in ("c1", "c2") if hasattr(link.waveform, key)
    }
