# SPDX-License-Identifier: GPL-3.0-or-later
"""Sums a product of the resources' tables over all users' values, two tables at a time."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Axes = tuple[int, ...]  # The user of each axis, after a first axis of independent cases.
Table = tuple[NDArray[Any], Axes]


def _steps(graph: Sequence[Sequence[int]], sizes: Sequence[int]) -> list[tuple[int, int, Axes]]:
    """Which two tables to join, the smallest result first, and the users that it keeps."""
    tables, steps = [set(users) for users in graph], []

    def kept(pair: tuple[int, int]) -> set[int]:
        others = (users for index, users in enumerate(tables) if index not in pair)
        return (tables[pair[0]] | tables[pair[1]]) & set().union(*others)

    while len(tables) > 1:
        pair = min(
            itertools.combinations(range(len(tables)), 2),
            key=lambda pair: math.prod(sizes[user] for user in kept(pair)),
        )
        steps.append((*pair, tuple(kept(pair))))
        tables = [*(users for index, users in enumerate(tables) if index not in pair), kept(pair)]
    return steps


def largest_table(graph: Sequence[Sequence[int]], sizes: Sequence[int]) -> int:
    all_axes = [*graph, *(axes for _, _, axes in _steps(graph, sizes))]
    return max(math.prod(sizes[user] for user in axes) for axes in all_axes)


def _arranged(table: Table, *groups: list[int]) -> NDArray[Any]:
    """With one axis for each group of users, and the other users summed out."""
    values, axes = table
    wanted = [axes.index(user) + 1 for group in groups for user in group]
    rest = [axis for axis in range(1, values.ndim) if axis not in wanted]
    sizes = [math.prod(values.shape[axes.index(user) + 1] for user in group) for group in groups]
    arranged = values.transpose(0, *wanted, *rest).reshape(len(values), *sizes, -1)
    return np.ascontiguousarray(arranged.sum(axis=-1) if rest else arranged[..., 0])


def contract(tables: list[Table], sizes: Sequence[int]) -> NDArray[Any]:
    for first, second, kept in _steps([axes for _, axes in tables], sizes):
        left, right = set(tables[first][1]), set(tables[second][1])
        both, summed = [*left & right & set(kept)], [*left & right - set(kept)]
        rows, columns = [*left - right & set(kept)], [*right - left & set(kept)]
        product = _arranged(tables[first], both, rows, summed) @ _arranged(
            tables[second], both, summed, columns
        )
        axes = (*both, *rows, *columns)
        joined = product.reshape(len(product), *(sizes[user] for user in axes)), axes
        tables = [*(t for index, t in enumerate(tables) if index not in (first, second)), joined]
    return _arranged(tables[0])
