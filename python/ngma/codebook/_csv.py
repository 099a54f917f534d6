# SPDX-License-Identifier: GPL-3.0-or-later
"""A matrix of complex numbers, from text as MATLAB, NumPy and spreadsheets write it."""

import csv
import re

import numpy as np
from numpy.typing import NDArray

SPACED_SIGN = re.compile(r"(?<=[\d.]) +([+-]) +(?=[\d.,e+-]*[ij])", re.IGNORECASE)


def _number(cell: str) -> complex | None:
    text = re.sub(r"[\s*']", "", cell).lower().replace(",", ".").replace("+-", "-")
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
    return rows


def _numbers_in(rows: list[list[str]]) -> int:
    return sum(_number(cell) is not None for row in rows if len(row) > 1 for cell in row)


def _rows(text: str) -> list[list[str]]:
    text = SPACED_SIGN.sub(r"\1", text.replace("\N{MINUS SIGN}", "-"))
    # A comma may be a decimal one, so any other separator that yields a table comes first.
    for delimiter in ";\t|":
        if _numbers_in(rows := _split(text, delimiter)) >= 4:
            return rows
    by_space, by_comma = _split(text, " "), _split(text, ",")
    cut_apart = any(
        cell.endswith(",") for row in by_space for cell in row if _number(cell) is not None
    )
    return (
        by_space
        if _numbers_in(by_space) >= 4
        and not cut_apart
        and " " in text.strip().splitlines()[-1].strip()
        else by_comma
    )


def _counts(values: list[complex | None]) -> bool:
    return len(values) > 3 and any(
        values == list(range(first, first + len(values))) for first in (0, 1)
    )


def read_matrix(text: str) -> NDArray[np.complex128]:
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
    first_column = [values[0] for values in table.values()]
    skipped = int(all(value is None for value in first_column) or _counts(first_column))
    width = max(map(len, table.values()))
    for line in range(min(table), max(table) + 1):
        values = parsed.get(line, [])
        if line not in table and not any(value is not None for value in values):
            continue
        if None in values[skipped:]:
            cell = rows[line][values.index(None, skipped)]
            raise ValueError(f"line {line} holds {cell!r}; it must be a number such as 0.5-0.2i")
        if len(values) != width:
            raise ValueError(
                f"line {line} has {len(values)} cells; it must have {width}, as others do"
            )
    return np.array([values[skipped:] for values in table.values()], complex)


def write_matrix(matrix: NDArray[np.complex128]) -> str:
    return "".join(",".join(f"{z.real:.17g}{z.imag:+.17g}i" for z in row) + "\n" for row in matrix)
