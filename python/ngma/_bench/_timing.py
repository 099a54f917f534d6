# SPDX-License-Identifier: GPL-3.0-or-later
"""Times pieces of work in turns."""

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass

# Does some work, and returns how many items of it succeeded.
Work = Callable[[], float]


@dataclass(frozen=True)
class WithoutStartUp:
    """The same work on much input and on little. Only the difference counts."""

    long: Work
    short: Work


Timed = Work | WithoutStartUp


@dataclass(frozen=True)
class Rate:
    """Items per second, as medians."""

    cpu: float
    wall: float


def measure(repeats: int, *works: Timed) -> list[Rate]:
    """In turns, so that all meet the same machine. A first round warms caches and plans."""
    rounds = [[_once(work) for work in works] for _ in range(1 + repeats)][1:]
    return [
        Rate(statistics.median(r.cpu for r in rates), statistics.median(r.wall for r in rates))
        for rates in zip(*rounds, strict=True)
    ]


def _spent(work: Timed) -> list[float]:
    """Its items, CPU seconds and seconds."""
    if isinstance(work, WithoutStartUp):
        return [
            long - short for long, short in zip(_spent(work.long), _spent(work.short), strict=True)
        ]
    cpu_s, wall_s = time.process_time(), time.perf_counter()
    return [work(), time.process_time() - cpu_s, time.perf_counter() - wall_s]


def _once(work: Timed) -> Rate:
    items, cpu_s, wall_s = _spent(work)
    return Rate(items / cpu_s, items / wall_s)
