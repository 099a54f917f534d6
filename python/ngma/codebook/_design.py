# SPDX-License-Identifier: GPL-3.0-or-later
"""The designers, behind one function."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from tqdm import trange

from ._codebook import Codebook
from ._med_designs import io_inspired, largest_med
from ._ssd_designs import CONSTELLATIONS, information_codebook, product_codebook

# How many random starts each makes, and how many parameters may be given in place of its search.
METHODS = {"io": (10, 0), "p-cb": (1, 3), "ami-cb": (10, 5), "max-med": (200, 0)}
DEFAULT_CONSTELLATIONS = {4: "qpsk", 8: "8-ns-qam"}
DEFAULT_EBN0_DB = {4: 4.0, 8: 12.0}


@dataclass(frozen=True)
class Design:
    """What `design` found."""

    codebook: Codebook  # The best one.
    parameters: list[float]  # Those that build it; docs/codebooks.md lists each method's.


def _require(name: str, value: object, allowed: Sequence[object]) -> None:
    if value not in allowed:
        raise ValueError(f"{name} is {value!r}; it must be one of {', '.join(map(str, allowed))}")


def design(
    method: str,
    size: int | None = None,
    *,
    constellation: str | None = None,
    ebn0_db: float | None = None,
    parameters: Sequence[float] | None = None,
    equal_power: bool = False,
    starts: int | None = None,
    seed: int = 0,
    progress: bool = False,
) -> Design:
    """Six users on four resources, by "io", "p-cb", "ami-cb" or "max-med".

    `size` is M. `constellation` is for P-CB, and `ebn0_db` for AMI-CB. With `parameters`, those two
    build and label a codebook without searching. `equal_power` gives the users of "max-med" one
    power each, where otherwise only their mean is fixed.
    """
    _require("the method", method, list(METHODS))
    default_starts, count = METHODS[method]
    if constellation is not None:
        _require("with a constellation, the method", method, ["p-cb"])
        _require("the constellation", constellation, list(CONSTELLATIONS))
        _require(
            "the size",
            size or len(CONSTELLATIONS[constellation]),
            [len(CONSTELLATIONS[constellation])],
        )
    if ebn0_db is not None:
        _require("with an Eb/N0, the method", method, ["ami-cb"])
    if equal_power:
        _require("with equal powers, the method", method, ["max-med"])
    size = 4 if size is None else size
    _require("the size", size, [4, 8] if count else [4])
    if parameters is not None:
        _require("with parameters, the method", method, ["p-cb", "ami-cb"])
        if len(parameters) != count or not all(-1 < value < 100 for value in parameters):
            raise ValueError(
                f"the parameters are {list(parameters)}; they must be {count} numbers "
                "above -1 and below 100"
            )
    starts = default_starts if starts is None else starts
    if not 1 <= starts <= 10**6:
        raise ValueError(f"starts is {starts}; it must be from 1 to 1000000")

    def generators() -> Iterator[np.random.Generator]:
        for start in trange(
            starts, unit=" starts", leave=False, disable=None if progress else True
        ):
            yield np.random.default_rng([seed, start])

    if method == "io":
        codewords, found = io_inspired(generators())
    elif method == "p-cb":
        codewords, found = product_codebook(
            constellation or DEFAULT_CONSTELLATIONS[size], parameters
        )
    elif method == "ami-cb":
        aim_db = DEFAULT_EBN0_DB[size] if ebn0_db is None else ebn0_db
        codewords, found = information_codebook(size, aim_db, parameters, generators())
    else:
        codewords, found = largest_med(generators(), equal_power), []
    return Design(Codebook(codewords), found)
