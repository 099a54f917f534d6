# SPDX-License-Identifier: GPL-3.0-or-later
"""One sweep over the SNR."""

import dataclasses
import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from .._native import __version__
from ..support._text import decode, read_bytes
from ..support._values import within
from . import _outputs
from ._estimate import Estimate, crossing
from ._outputs import Line, metric_named
from ._point import Point
from ._scenario import Scenario
from ._tally import METRICS

FORMAT, FORMAT_VERSION = "gr-ngma result", 1
Loaded = TypeVar("Loaded")


def read_stored(path: str | Path, kind: str, build: Callable[[dict[str, Any]], Loaded]) -> Loaded:
    try:
        stored = json.loads(decode(read_bytes(Path(path), 64 << 20)))
        found = stored.pop("format"), stored.pop("format_version")
        if found != (kind, FORMAT_VERSION):
            raise ValueError(
                f"it is version {found[1]} of {found[0]!r}; "
                f"this reads version {FORMAT_VERSION} of '{kind}'"
            )
        stored.pop("crossings", None)
        return build(stored)
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
        raise ValueError(f"{path} is not a result that can be read: {error}") from None


def crossing_of(x: Sequence[float], points: Sequence[Point], rate: float, metric: str) -> Estimate:
    rate = within("the rate", rate, (1e-15, 1))
    rates = [point._estimate(metric_named(metric, METRICS)) for point in points]
    return crossing(dict(zip(x, rates, strict=True)), rate)


@dataclass(frozen=True)
class Result:
    """One sweep over the SNR, as `run` returns it. Printing it gives a table."""

    scenario: Scenario  # As it was run, with the values that were chosen for "auto".
    seed: int  # The seed of all its random numbers.
    points: list[Point]  # One for each SNR that was finished.
    complete: bool  # False after Ctrl-C.
    codewords: Any  # The codebook as (K, M, J, 2) real and imaginary parts.
    version: str = __version__  # The version of this module that ran it.
    unused: list[str] = dataclasses.field(default_factory=list)  # Keys that had no effect.

    def to_dict(self) -> dict[str, Any]:
        """As it is stored in JSON."""
        return {"format": FORMAT, "format_version": FORMAT_VERSION, **dataclasses.asdict(self)}

    @classmethod
    def _from_dict(cls, stored: dict[str, Any]) -> "Result":
        stored["scenario"] = Scenario().replace(**stored["scenario"])
        return cls(**stored | {"points": [Point(**point) for point in stored["points"]]})

    @classmethod
    def load(cls, path: str | Path) -> "Result":
        """Reads what `save` wrote as JSON."""
        return read_stored(path, FORMAT, cls._from_dict)

    @property
    def _axis(self) -> str:
        return "snr_db" if self.scenario.snr_db else "ebn0_db"

    def _origin(self) -> dict[str, Any]:
        origin = {"seed": self.seed, "version": self.version, **self.scenario._values()}
        del origin["ebn0_db"], origin["snr_db"]
        return origin | dict.fromkeys(self.unused, "")

    def _line(self) -> Line:
        x = [getattr(point, self._axis) for point in self.points]
        return Line("", x, self.points, [self._origin()] * len(x))

    def __str__(self) -> str:
        return _outputs.as_table(self._line(), self._axis)

    def crossing(self, rate: float, metric: str = "ber") -> Estimate:
        """The Eb/N0 or SNR, as swept, at which "ber", "ser" or "bler" falls through this rate."""
        return crossing_of(self._line().x, self.points, rate, metric)

    def plot(self, metric: str | None = None) -> Any:
        """A Matplotlib figure of the three error rates, or of one of a point's numbers."""
        title = f"{self.scenario.name}: {self.scenario.waveform}, {self.scenario.receiver}"
        metrics = [metric_named(metric)] if metric else METRICS
        return _outputs.plot(
            [self._line()], self._axis, metrics, title + " (interrupted)" * (not self.complete)
        )

    def save(self, path: str | Path, metric: str | None = None) -> None:
        """The file's ending picks JSON, CSV, MATLAB or a plot."""
        lines = [self._line()]
        _outputs.save(Path(path), self.to_dict(), lines, self._axis, lambda: self.plot(metric))
