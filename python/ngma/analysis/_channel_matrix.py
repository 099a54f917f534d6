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
from ..channel._draws import convolve
from ..sim import Scenario
from ..sim._choices import Choices
from ..sim._system import waveform_of
from ..support._plotting import new_figure
from ..support._text import writing
from ..support._values import require

FORMAT_VERSION = 1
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
    experiment = choices.experiment
    is_a_links = experiment.run.realism != "known" or experiment.scheme.has_layers
    waveform = experiment.config().waveform if is_a_links else waveform_of(experiment)
    channel = experiment.block_channel(n=waveform.n)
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


def save_matrices(path: Path, matrices: dict[str, Any]) -> None:
    from scipy.io import savemat

    names = ["H"] if len(matrices) == 1 else [f"H{i + 1}" for i in range(len(matrices))]
    stored = dict(zip(names, matrices.values(), strict=True))
    stored |= {"labels": list(matrices), "format_version": FORMAT_VERSION}
    with writing(path) as file:
        match path.suffix.lower():
            case ".npy":
                np.save(file, stored["H"])
            case ".npz":
                np.savez(file, **stored)
            case ".mat":
                savemat(file, stored)
            case suffix:
                plot_channel_matrix(matrices).savefig(file, format=suffix[1:], dpi=150)


def summary_of(label: str, matrix: Any) -> dict[str, Any]:
    powers = np.sort(abs(matrix) ** 2, axis=0)[::-1]
    gathered = np.cumsum(powers.mean(axis=1))
    spread = int(np.searchsorted(gathered, 0.99 * gathered[-1])) + 1
    return {"label": label, "n": len(matrix), "power": float(gathered[-1]), "spread_cells": spread}
