# SPDX-License-Identifier: GPL-3.0-or-later
"""What each user hears of a transmitter that aims its streams from several ports."""

import numpy as np
from numpy.typing import NDArray

from ..link._config import LinkConfig


def receivers_of(config: LinkConfig) -> int:
    """Where the streams are aimed, each user needs a channel and a receiver of its own."""
    return config.users if config._scheme.has_layers and config.ports > 1 else 1


def port_gains(config: LinkConfig, user: int) -> tuple[NDArray[np.complex128], bool]:
    """What each port is multiplied by, and whether they are then added before they fade."""
    if config.plan and config.plan.received_power:
        # Scaled so that the SNR is the received one.
        level = np.sqrt(max(config.plan.received_power[user], 1e-30))
        return np.divide(config.settings["port_channel"][user], level), True
    # Each user lies in a direction of its own, which shows where nothing fades.
    cycles = user / max(config.ports, config.users) * np.arange(config.ports)
    return np.exp(2j * np.pi * cycles), False
