# SPDX-License-Identifier: GPL-3.0-or-later
"""Several sweeps as the curves of one plot."""

import itertools
import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..support._values import as_list, as_number
from . import _outputs
from ._checkpoint import CheckpointFolder
from ._choices import Choices
from ._estimate import Estimate
from ._outputs import AXES, Line, metric_named
from ._point import Point
from ._result import FORMAT_VERSION, Result, crossing_of, read_stored
from ._scenario import Scenario
from ._sweep import Limits, Sweep, run_sweeps

FORMAT = "gr-ngma curves"
MAX_CURVES, MAX_SWEEPS = 100, 2000
# Their values need no key beside them in a legend.
SELF_EVIDENT = ("waveform", "access", "modulation", "channel", "receiver", "codebook", "realism")


@dataclass(frozen=True)
class Curve:
    """One of the curves of a Curves."""

    label: str  # Its name in the legend.
    keys: dict[str, Any]  # The scenario's keys that set it apart from the other curves.
    x: list[float]  # Each point's place on the horizontal axis.
    results: list[Result]  # One; or, along another key than the SNR, one for each point.

    @property
    def points(self) -> list[Point]:
        """One for each place on the horizontal axis."""
        return [point for result in self.results for point in result.points]

    def crossing(self, rate: float, metric: str = "ber") -> Estimate:
        """The x at which "ber", "ser" or "bler" passes through this rate."""
        rates = sorted(zip(self.x, (point.ber for point in self.points), strict=True))
        if len(self.results) < 2 or not rates or rates[0][1] >= rates[-1][1]:
            return crossing_of(self.x, self.points, rate, metric)
        mirrored = crossing_of([-x for x in self.x], self.points, rate, metric)
        return Estimate(-mirrored.value, -mirrored.high, -mirrored.low)

    def _to_dict(self) -> dict[str, Any]:
        runs = [result.to_dict() for result in self.results]
        points = [point for run in runs for point in run["points"]]
        for run in runs:
            run["points"] = len(run["points"])
            del run["format"], run["format_version"]
        return {"label": self.label, "keys": self.keys, "x": self.x, "points": points, "runs": runs}

    @classmethod
    def _from_dict(cls, stored: dict[str, Any]) -> "Curve":
        points = iter(stored["points"])
        runs = [run | {"points": itertools.islice(points, run["points"])} for run in stored["runs"]]
        return cls(stored["label"], stored["keys"], stored["x"], list(map(Result._from_dict, runs)))


@dataclass(frozen=True)
class Curves:
    """The curves of one plot, as `curves` returns them. Printing it gives their tables."""

    x_key: str  # The scenario's key that is on the horizontal axis.
    curves: list[Curve]  # In the order of `vary`.

    @property
    def complete(self) -> bool:
        """False after Ctrl-C."""
        return all(result.complete for curve in self.curves for result in curve.results)

    def to_dict(self) -> dict[str, Any]:
        """As it is stored in JSON."""
        return {
            "format": FORMAT,
            "format_version": FORMAT_VERSION,
            "x_key": self.x_key,
            "complete": self.complete,
            "curves": [curve._to_dict() for curve in self.curves],
        }

    @classmethod
    def load(cls, path: str | Path) -> "Curves":
        """Reads what `save` wrote as JSON."""
        return read_stored(
            path, FORMAT, lambda own: cls(own["x_key"], list(map(Curve._from_dict, own["curves"])))
        )

    def _lines(self) -> list[Line]:
        """Curves that agree in their first key share a colour."""
        families = [repr(next(iter(curve.keys.items()), None)) for curve in self.curves]
        colours = list(dict.fromkeys(families))
        return [
            Line(
                curve.label,
                curve.x,
                curve.points,
                [result._origin() for result in curve.results for _ in result.points],
                colours.index(families[index]),
                families[:index].count(families[index]),
            )
            for index, curve in enumerate(self.curves)
        ]

    def __str__(self) -> str:
        tables = (f"{line.label}\n{_outputs.as_table(line, self.x_key)}" for line in self._lines())
        return "\n\n".join(table.lstrip("\n") for table in tables)

    def plot(self, metric: str | None = None) -> Any:
        """A Matplotlib figure of the BER, or of another of a point's numbers."""
        names = {curve.results[0].scenario.name for curve in self.curves}
        title = names.pop() if len(names) == 1 else ""
        title += " (interrupted)" * (not self.complete)
        return _outputs.plot(self._lines(), self.x_key, [metric_named(metric or "ber")], title)

    def save(self, path: str | Path, metric: str | None = None) -> None:
        """The file's ending picks JSON, CSV, MATLAB or a plot."""
        lines = self._lines()
        _outputs.save(Path(path), self.to_dict(), lines, self.x_key, lambda: self.plot(metric))


def cases_of(vary: Mapping[str, Any] | Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """Each curve's keys."""
    if isinstance(vary, Mapping):
        values = [as_list(key, own) for key, own in vary.items()]
        count = math.prod(map(len, values))
        cases = (dict(zip(vary, own, strict=True)) for own in itertools.product(*values))
    elif isinstance(vary, Sequence) and all(isinstance(case, Mapping) for case in vary):
        count, cases = len(vary), (dict(case) for case in vary)
    else:
        raise ValueError(
            f"vary is {vary!r:.60}; it must map keys to their values, or list each curve's keys"
        )
    if not 1 <= count <= MAX_CURVES:
        raise ValueError(f"vary makes {count} curves; it must make from 1 to {MAX_CURVES}")
    return list(cases)


def refuse_idle_sweeps(cases: Sequence[dict[str, Any]], choices: Sequence[Choices]) -> None:
    """The same numbers again and again would pass for a finding."""
    for key in cases[0]:
        values = {repr(case.get(key)) for case in cases}
        if len(values) > 1 and all(key in own.idle for own in choices):
            raise ValueError(
                f"{key} is swept, but has no effect: {choices[0].idle[key]}; sweep another key"
            )


def described(case: dict[str, Any], scenario: Scenario) -> tuple[str, dict[str, Any]]:
    """A curve's label, and its keys as a scenario holds them."""
    plain = {key: own for key, own in case.items() if isinstance(own, str | int | float)}
    given = scenario.replace(**{key: own for key, own in plain.items() if key != "detector"})
    keys = {key: getattr(given, "receiver" if key == "detector" else key) for key in case}
    keys |= {key: own[0] for key, own in keys.items() if key in AXES}
    words = {key: f"{own:g}" if isinstance(own, float) else str(own) for key, own in keys.items()}
    label = ", ".join(own if key in SELF_EVIDENT else f"{key}={own}" for key, own in words.items())
    return words.get("name", label), keys


def _axis_of(x: Mapping[str, Any] | None) -> tuple[str | None, list[Any]]:
    if not x:
        return None, []
    if not isinstance(x, Mapping) or len(x) != 1:
        raise ValueError(f"x is {x!r:.60}; it must map one key to its values")
    ((key, values),) = x.items()
    return key, [as_number(f"{key}, on the horizontal axis,", own) for own in as_list(key, values)]


def _for_each_snr(
    cases: list[dict[str, Any]], scenario: Scenario, keys: dict[str, Any]
) -> list[dict[str, Any]]:
    """Along another key, each of several SNRs is a curve."""
    chosen = scenario.replace(**{key: own for key, own in keys.items() if key in AXES})
    axis = "snr_db" if chosen.snr_db else "ebn0_db"
    if len(levels := getattr(chosen, axis)) == 1 or set(cases[0]) & set(AXES):
        return cases
    return cases_of([case | {axis: level} for case in cases for level in levels])


def curves(
    scenario: str | Path | Scenario,
    vary: Mapping[str, Any] | Sequence[Mapping[str, Any]] | None = None,
    x: Mapping[str, Any] | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoints: str | Path | CheckpointFolder | None = None,
    progress: bool = False,
    **keys: Any,
) -> Curves:
    """A curve for each combination of the values in `vary`, such as {"waveform": ["afdm", "ofdm"]}.

    `vary` may also list each curve's keys; `name` among them is its label. `x`, such as
    {"doppler_hz": [0, 500, 1000]}, puts that key on the horizontal axis in place of the SNR.
    All other keywords are those of `run`.
    """
    limits, keys = Limits.take(keys)
    loaded = scenario if isinstance(scenario, Scenario) else Scenario.load(scenario)
    cases, (x_key, places) = cases_of(vary or {}), _axis_of(x)
    if clash := ({x_key, *(key for case in cases for key in case)} & set(keys)) or (
        {x_key} & {key for case in cases for key in case}
    ):
        raise ValueError(f"{clash.pop()} is given twice; it must be set, varied or on the axis")
    if x_key in AXES:
        keys, x_key = {k: v for k, v in keys.items() if k not in AXES} | {x_key: places}, None
    if x_key:
        cases = _for_each_snr(cases, loaded, keys)
        if limits.down_to:
            warnings.warn("down_to has no effect: it ends a curve along the SNR", stacklevel=2)
    elif axis := next((key for case in cases for key in case if key in AXES), None):
        raise ValueError(f"{axis} is varied; another key must then be on the horizontal axis (x)")
    steps = [{x_key: place} for place in places] if x_key else [{}]
    if (count := len(cases) * len(steps)) > MAX_SWEEPS:
        raise ValueError(f"the curves have {count} points; they must have at most {MAX_SWEEPS}")

    sweeps = [Sweep(loaded, keys | case | step, limits) for case in cases for step in steps]
    refuse_idle_sweeps(
        [case | step for case in cases for step in steps], [own.choices for own in sweeps]
    )
    results = iter(run_sweeps(sweeps, workers, scheduler, checkpoints, progress))
    found = []
    for case in cases:
        own = list(itertools.islice(results, len(steps)))
        curve = Curve(*described(case, own[0].scenario), [], own)
        x_key = x_key or own[0]._axis
        along = places[: len(curve.points)] if steps[0] else own[0]._line().x
        found.append(replace(curve, x=list(along)))
    return Curves(x_key or "", found)
