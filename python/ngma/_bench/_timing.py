# SPDX-License-Identifier: GPL-3.0-or-later
import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass

# Does some work, and returns how many items of it succeeded.
Work = Callable[[], float]


@dataclass(frozen=True)
class Rate:
    """Items per second, as medians."""

    cpu: float
    wall: float


def measure(repeats: int, *works: Work) -> list[Rate]:
    """In turns, so that all meet the same machine. A first round warms caches and plans."""
    rounds = [[_once(work) for work in works] for _ in range(1 + repeats)][1:]
    return [
        Rate(statistics.median(r.cpu for r in rates), statistics.median(r.wall for r in rates))
        for rates in zip(*rounds, strict=True)
    ]


def _once(work: Work) -> Rate:
    cpu_s, wall_s = time.process_time(), time.perf_counter()
    items = work()
    return Rate(items / (time.process_time() - cpu_s), items / (time.perf_counter() - wall_s))
