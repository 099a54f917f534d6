# SPDX-License-Identifier: GPL-3.0-or-later
"""Predictions for the simulator's scenarios."""

from ._state_evolution import simulated_mse, state_evolution
from ._union_bound import union_bound

__all__ = ["simulated_mse", "state_evolution", "union_bound"]
