# SPDX-License-Identifier: GPL-3.0-or-later
"""A matrix of complex numbers, from text as MATLAB, NumPy and spreadsheets write it."""

import csv
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

SPACED_SIGN = re.compile(r"(?<=[\d.]) +([+-]) +(?=[\d.,e+-]*[ij])", re.IGNORECASE)


def _number(cell: str) -> complex | None:
    text = cell.strip("' ").replace("*", "").lower().replace(",", ".").replace("+-", "-")
    try:
        return complex(re.sub(r"i(?=\)?$)", "j", text))
    except ValueError:
        return None


def _split(text: str, delimiter: str) -> list[list[str]]:
    lines = text.splitlines()
    if delimiter == " ":
        return [line.split() for line in lines]
    rows = [[cell.strip() for cell in row] for row in csv.reader(lines, delimiter=delimiter)]
    for row in rows:
        while row and not row[-1]:
            row.pop()
    # Spreadsheets pad with empty columns.
    used = {column for row in rows for column, cell in enumerate(row) if cell}
    return [[cell for column, cell in enumerate(row) if column in used] for row in rows]


def _rows(text: str) -> list[list[str]]:
    """Split at the separator that leaves the most numbers, and the fewest other cells."""
    text = SPACED_SIGN.sub(
        r"\1", text.replace("\N{MINUS SIGN}", "-").replace("\N{NO-BREAK SPACE}", " ")
    )

    def score(rows: list[list[str]]) -> int:
        return sum(-1 if _number(cell) is None else 1 for row in rows[:100] for cell in row[:100])

    return max((_split(text, delimiter) for delimiter in ";\t|, "), key=score)


def _counts(values: list[complex | None]) -> bool:
    return len(values) > 3 and any(
        values == list(range(first, first + len(values))) for first in (0, 1)
    )


def read_matrix(text: str) -> NDArray[Any]:
    """Real, unless a number is written as a complex one."""
    try:
        rows = {line: row for line, row in enumerate(_rows(text), 1) if any(row)}
    except csv.Error as error:
        raise ValueError(f"it is not a table of text ({error})") from None
    parsed = {line: [_number(cell) for cell in row] for line, row in rows.items()}
    # Titles, headings and notes hold few numbers or none.
    table = {
        line: values
        for line, values in parsed.items()
        if len(values) > 1
        and values.count(None) < len(values) / 2
        and not _counts(values)
        and not _counts(values[1:])
    }
    if not table:
        raise ValueError("it holds no table of numbers")
    width = max(map(len, table.values()))
    columns = [
        [values[i] if i < len(values) else None for values in table.values()] for i in range(width)
    ]
    # Labels and remarks lie beside the numbers.
    kept = [
        i
        for i, column in enumerate(columns)
        if set(column) != {None} and not (i == 0 and _counts(column))
    ]
    for line in range(min(table), max(table) + 1):
        if set(parsed.get(line, [None])) == {None}:
            continue
        for i in kept:
            if i >= len(parsed[line]) or parsed[line][i] is None:
                cell = rows[line][i] if i < len(rows[line]) else ""
                raise ValueError(
                    f"line {line} holds {cell!r}; it must be a number such as 0.5-0.2i"
                )
    matrix = np.array([columns[i] for i in kept], complex).T
    cells = (rows[line][i] for line in table for i in kept)
    return matrix if any(re.search(r"[ij]\)?'?$", cell, re.I) for cell in cells) else matrix.real


def write_matrix(matrix: NDArray[np.complex128]) -> str:
    return "".join(",".join(f"{z.real:.17g}{z.imag:+.17g}i" for z in row) + "\n" for row in matrix)
