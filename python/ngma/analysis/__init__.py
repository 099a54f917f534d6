# SPDX-License-Identifier: GPL-3.0-or-later
"""Predictions and channel matrices for the simulator's scenarios."""

from ._channel_matrix import channel_matrix, effective_channel, plot_channel_matrix
from ._state_evolution import simulated_mse, state_evolution
from ._union_bound import union_bound

__all__ = [
    "channel_matrix",
    "effective_channel",
    "plot_channel_matrix",
    "simulated_mse",
    "state_evolution",
    "union_bound",
]
