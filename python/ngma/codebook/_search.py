# SPDX-License-Identifier: GPL-3.0-or-later
"""The cheapest error pattern, by branch and bound along the factor graph."""

import itertools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ._differences import (
    MAX_TABLE,
    Codewords,
    Differences,
    Floats,
    Metric,
    all_sums,
    differences_by_user,
    factor_graph,
    single_user_errors,
    users_on_resources,
)

Indices = NDArray[np.integer]
MAX_PATTERNS = 30_000_000
# Pairs of codewords times resources, over all users, beyond which no search could get anywhere.
MAX_DIFFERENCES = 1 << 21
CHUNK = 1 << 18


@dataclass(frozen=True)
class Least:
    value: float
    is_exact: bool  # If not, it is the least that was found.


class _OverBudgetError(Exception):
    pass


class _Resource:
    """Its cheap combinations, sorted by those of its users that are fixed, then by cost."""

    def __init__(self, costs: Floats, fixed: list[int], free: list[int], ceiling: float) -> None:
        self.fixed, self.free = fixed, free
        self._fixed_shape, self._free_shape = costs.shape[: len(fixed)], costs.shape[len(fixed) :]
        keys, choices = np.nonzero(costs.reshape(math.prod(self._fixed_shape), -1) < ceiling)
        cheap = costs[costs < ceiling]
        self._span = 2 * ceiling
        order = np.argsort(keys * self._span + cheap)
        self._costs, self._choices = cheap[order], choices[order]
        self._places = keys[order] * self._span + self._costs

    def ranges(self, patterns: Indices, allowances: Floats) -> tuple[Indices, Indices]:
        keys: Floats = np.zeros(len(patterns))
        for user, size in zip(self.fixed, self._fixed_shape, strict=True):
            keys = keys * size + patterns[:, user]
        first = np.searchsorted(self._places, keys * self._span)
        ends = np.searchsorted(self._places, keys * self._span + np.maximum(allowances, 0))
        return first, ends - first

    def extend(self, patterns: Indices, entries: Indices) -> Floats:
        if self.free:
            patterns[:, self.free] = np.transpose(
                np.unravel_index(self._choices[entries], self._free_shape)
            )
        return self._costs[entries]


class _Search:
    def __init__(self, codewords: Codewords, metric: Metric) -> None:
        self._metric, self._users = metric, differences_by_user(codewords)
        self._graph, self._visited = users_on_resources(codewords), 0
        self.least = _least_of_few_users(self._users, metric)

    def _tables(self) -> list[tuple[Floats, list[int], list[int]]]:
        tables: list[tuple[Floats, list[int], list[int]]] = []
        fixed: set[int] = set()
        waiting = [k for k, users in enumerate(self._graph) if users]
        while waiting:
            resource = min(waiting, key=lambda k: len(set(self._graph[k]) - fixed))
            waiting.remove(resource)
            old = [user for user in self._graph[resource] if user in fixed]
            new = [user for user in self._graph[resource] if user not in fixed]
            values = [self._users[user].values[resource] for user in old + new]
            self._spend(math.prod(map(len, values)), MAX_TABLE)
            tables.append((self._metric(all_sums(values)), old, new))
            fixed.update(new)
        return tables

    def _spend(self, entries: int, at_most: float = math.inf) -> None:
        # A table's entry costs far less than a pattern.
        self._visited += entries if at_most == math.inf else entries // 8
        if entries > at_most or self._visited > MAX_PATTERNS:
            raise _OverBudgetError

    def run(self, ceilings: list[float]) -> None:
        """A search under a low ceiling is cheap, and what it finds is the least of all."""
        tables = self._tables()
        for ceiling in ceilings:
            if self.least > 0:
                resources = [_Resource(*table, ceiling) for table in tables]
                start = np.zeros((1, len(self._users)), np.int32)
                self._descend(resources, start, np.zeros(1), ceiling)
            if self.least <= ceiling:
                return

    def _descend(
        self, resources: list[_Resource], patterns: Indices, costs: Floats, ceiling: float
    ) -> None:
        if not resources:
            self.least = float(np.min(costs[patterns.any(axis=1)], initial=self.least))
            return
        first, counts = resources[0].ranges(patterns, min(ceiling, self.least) - costs)
        ends = np.cumsum(counts)
        for start in range(0, ends[-1], CHUNK):
            places = np.arange(start, min(start + CHUNK, ends[-1]))
            self._spend(len(places))
            parents = np.searchsorted(ends, places, "right")
            children = patterns[parents]
            added = resources[0].extend(children, places + (first - ends + counts)[parents])
            self._descend(resources[1:], children, costs[parents] + added, ceiling)


def _least_of_few_users(users: list[Differences], metric: Metric) -> float:
    errors = [user.values[:, 1:] for user in users]
    least = min(metric(values).sum(axis=0).min() for values in errors)
    if len(users) ** 2 * errors[0].size * max(values.shape[1] for values in errors) < 8 * MAX_TABLE:
        for first, second in itertools.combinations(errors, 2):
            least = min(least, metric(first[:, :, None] + second[:, None]).sum(axis=0).min())
    return float(least)


def least_sum(codewords: Codewords, metric: Metric, below: float = math.inf) -> Least:
    """The least sum of the metric over the resources, if it is `below` this."""
    if codewords.size * codewords.shape[1] > MAX_DIFFERENCES:
        least = min(metric(own).sum(axis=0).min() for own in single_user_errors(codewords))
        users_meet = factor_graph(codewords).sum(axis=1).max() > 1
        return Least(float(least), least == 0 or not users_meet)
    search = _Search(codewords, metric)
    ceilings = [below] if below < math.inf else [search.least / 4**step for step in (3, 2, 1, 0)]
    try:
        search.run(ceilings)
    except _OverBudgetError:
        return Least(search.least, search.least == 0)
    return Least(search.least, True)
