# SPDX-License-Identifier: GPL-3.0-or-later
"""A scenario's dense matrices."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..channel._draws import convolve
from ..sim import Scenario
from ..sim._choices import Choices
from ..sim._system import System
from ..support._types import Samples
from ..support._values import require

Matrix = NDArray[np.complex128]


def system_of(scenario: str | Path | Scenario, keys: dict[str, Any]) -> System:
    choices = Choices(scenario, keys)
    chosen = choices.scenario
    require("the waveform, for a prediction,", chosen.waveform, ["afdm", "ofdm", "otfs"])
    require("cooperation, for a prediction,", chosen.cooperation, ["none"])
    require("quadrature_delay, for a prediction,", chosen.quadrature_delay, (0, 0))
    if chosen._model == "rayleigh":
        raise ValueError("channel is 'rayleigh'; ngma.codebook.union_bound has its bound")
    return System(choices.experiment)


def responses(system: System, taps: Samples, cells: NDArray[Any]) -> Matrix:
    """What each row of cells (rows, n) becomes after one symbol's taps: (n, rows)."""
    received = convolve(taps, system.waveform.modulate(cells))
    return received[:, system.waveform.prefix :].T.astype(complex)


def placed(system: System, values: NDArray[Any]) -> Matrix:
    """Vectors (..., K) on each group's cells: (groups, ..., n)."""
    groups = np.eye(system.waveform.n // system.codebook.resources)
    order = "kh" if system.experiment.link["allocation"] == "interleaved" else "hk"
    cells = np.einsum(f"gh,...k->g...{order}", groups, values)
    return np.asarray(cells.reshape(*cells.shape[:-2], -1))
