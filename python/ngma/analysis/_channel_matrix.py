# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel as a waveform's cells see it."""

import math
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._native import Waveform
from .._plotting import new_figure
from ..sim import Scenario
from ..sim._channels import BlockChannel, convolve
from ..sim._choices import Choices
from ..sim._links import link_of
from ..sim._system import make_waveform
from ..sim._values import require

MAX_CELLS = 4096
RANGE_DB = 50


def effective_channel(waveform: Waveform, taps: ArrayLike) -> NDArray[np.complex64]:
    """The matrix H (n, n) for which the received cells are H times the sent ones.

    `taps` are (prefix + n, delays), as Channel.taps gives them for one symbol's samples, or
    (delays,) for a still channel. The prefix must cover their last delay that is not zero.
    """
    require("n, for a channel matrix,", waveform.n, (1, MAX_CELLS))
    given, length = np.asarray(taps, np.complex64), waveform.prefix + waveform.n
    if not given.size or given.shape[:-1] not in ((), (length,)) or not np.isfinite(given).all():
        raise ValueError(
            f"taps has shape {given.shape}; "
            f"it must be finite numbers, ({length}, delays) or (delays,)"
        )
    given = np.broadcast_to(given, (length, given.shape[-1]))
    last = max(np.flatnonzero(given.any(axis=0)), default=0)
    require("the taps' last delay, which the prefix must cover,", last, (0, waveform.prefix))
    sent = waveform.modulate(np.eye(waveform.n, dtype=np.complex64))
    return waveform.demodulate(convolve(given[:, : last + 1], sent)).T


def matrix_of(choices: Choices, seed: int) -> NDArray[np.complex64]:
    scenario, parts = choices.scenario, choices.parts
    if scenario._has_pilots or scenario.access == "rsma":
        waveform = link_of(scenario, choices.codebook, parts).waveform
    else:
        waveform = make_waveform(scenario, parts)
    channel = BlockChannel(scenario._settled(n=waveform.n), parts)
    return effective_channel(waveform, channel.draw(np.random.default_rng(seed)))


def channel_matrix(
    scenario: str | Path | Scenario = "single", *, seed: int = 0, **keys: Any
) -> NDArray[np.complex64]:
    """The effective_channel of a scenario's waveform, for one draw of its channel.

    Keywords are as for sim.run. One seed gives every waveform of one size the same paths.
    """
    choices = Choices(scenario, keys)
    for remark in choices.remarks.values():
        warnings.warn(remark, stacklevel=2)
    return matrix_of(choices, seed)


def plot_channel_matrix(matrices: ArrayLike | Mapping[str, ArrayLike]) -> Any:
    """A Matplotlib figure of one matrix's magnitudes, or of several under their titles."""
    titled = matrices if isinstance(matrices, Mapping) else {"": matrices}
    powers = {title: abs(np.asarray(matrix)) ** 2 for title, matrix in titled.items()}
    if not powers or any(power.ndim != 2 or not power.size for power in powers.values()):
        raise ValueError("matrices must be an array with two axes, or map titles to such arrays")
    peak = max(max(float(power.max()) for power in powers.values()), 1e-30)
    columns = min(len(powers), 3)
    rows = math.ceil(len(powers) / columns)
    figure = new_figure(1.2 + 3.8 * columns, 0.2 + 3.8 * rows)
    for index, (title, power) in enumerate(powers.items(), 1):
        axes = figure.add_subplot(rows, columns, index)
        levels_db = 10 * np.log10(np.maximum(power / peak, 1e-30))
        image = axes.imshow(levels_db, vmin=-RANGE_DB, vmax=0)
        axes.set(xlabel="Sent cell", ylabel="Received cell")
        axes.set_title(title, parse_math=False)
    figure.colorbar(image, ax=figure.axes, label="Power against the largest (dB)")
    return figure
