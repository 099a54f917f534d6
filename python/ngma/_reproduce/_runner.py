# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a figure's simulations to a chosen depth."""

import math
import os
import warnings
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .. import analysis, sim
from ..sim import Estimate
from ._curves import Curve

# A figure states the frames of a quick run, and these multiply them.
QUICK, FULL = 1, 25
BATCHES = 6

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

# As github.com/ethanlq/SCMA-codebook names them.
PUBLISHED = {
    "Chen": "NearOPT_downLink.mat",
    "StarQAM": "StarQAM.mat",
    "GAM": "GAM_downlink_M4.mat",
    "Huang": "lowRate_MED=1.3.mat",
}


@dataclass
class Runner:
    depth: float = QUICK
    seed: int = 0
    codebooks: Path | None = None
    on_step: Callable[[], object] = lambda: None
    _points: dict[str, sim.Point] = field(default_factory=dict)

    def count(self, quick: int) -> int:
        return max(round(quick * self.depth), 2)

    @property
    def errors(self) -> int:
        """The failed frames that end a point."""
        return max(round(60 * math.sqrt(self.depth)), 2)

    def lacking(self, *authors: str) -> str:
        """Why a claim that needs these authors' codebooks is not comparable, or nothing."""
        absent = [
            PUBLISHED[author]
            for author in authors
            if not (self.codebooks and (self.codebooks / PUBLISHED[author]).exists())
        ]
        return f"The paper's codebook, {absent[0]}, was not given" if absent else ""

    def published(self, author: str, stand_in: str | None = None) -> str | None:
        """Another author's codebook, which this module does not carry."""
        name = PUBLISHED[author]
        if self.codebooks and not self.lacking(author):
            return str(self.codebooks / name)
        effect = f"{stand_in} stands in for it" if stand_in else "its curves are left out"
        warnings.warn(f"{name} is not in a --codebooks folder, so {effect}", stacklevel=2)
        return stand_in

    def point(self, scenario: str, frames: int, **keys: Any) -> sim.Point:
        """Figures share curves, so each point is kept."""
        keys = {"frames": self.count(frames), "errors": self.errors, "seed": self.seed} | keys
        key = repr((scenario, sorted(keys.items())))
        if key not in self._points:
            result = sim.run(scenario, **keys)
            if not result.complete:
                raise KeyboardInterrupt
            self._points[key] = result.points[0]
            self.on_step()
        return self._points[key]

    def sweep(
        self,
        scenario: str,
        x_db: Iterable[float],
        frames: int,
        *,
        metric: str = "ber",
        floor: float = 0,
        axis: str = "ebn0_db",
        **keys: Any,
    ) -> Curve:
        """Error rates, until one is down to the floor. A codebook of None gives no curve."""
        curve = Curve()
        for x in map(float, x_db if keys.get("codebook", "") is not None else []):
            point = self.point(scenario, frames, **{axis: x}, **keys)
            curve.points[x] = point._estimate(metric)
            if getattr(point, metric) <= floor:
                break
        return curve

    def map(self, work: Callable[[Item], Outcome], items: Iterable[Item]) -> list[Outcome]:
        """On all cores."""
        outcomes = []
        with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as threads:
            for outcome in threads.map(work, items):
                outcomes.append(outcome)
                self.on_step()
        return outcomes

    def batch_seeds(self) -> range:
        return range(self.seed * BATCHES, (self.seed + 1) * BATCHES)

    def mean_curve(self, x: ArrayLike, measure: Callable[[int], ArrayLike]) -> Curve:
        """`measure` takes a seed, and gives a value for each x."""
        batches = self.map(measure, self.batch_seeds())
        means = map(Estimate.mean_of, np.array(batches).T)
        return Curve(dict(zip(np.ravel(x).tolist(), means, strict=True)))

    def evolution(
        self, scenario: str, ebn0_db: float, passes: int, frames: int, **keys: Any
    ) -> tuple[Curve, Curve]:
        """The simulated and the predicted squared error after each pass."""
        # A mean needs far fewer frames than a rare error does.
        keys |= {"iterations": passes, "frames": math.ceil(frames * math.sqrt(self.depth))}
        x = range(1, passes + 1)
        simulated = self.mean_curve(
            x, lambda seed: analysis.simulated_mse(scenario, ebn0_db, seed=seed, **keys)
        )
        predicted = self.mean_curve(
            x, lambda seed: analysis.state_evolution(scenario, ebn0_db, seed=seed, **keys)
        )
        return simulated, Curve.predicted(x, [point.value for point in predicted.points.values()])
