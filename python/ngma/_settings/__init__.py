# SPDX-License-Identifier: GPL-3.0-or-later
"""Settings, each declared once: those of a link, of a channel and of a job."""

from ._channel import CHANNEL, among, without_idle
from ._declared import Need, Setting
from ._link import OWN_PARTS, PARTS, PER_STATION, SCHEMES, SETTINGS, Scheme, is_used
from ._options import Options, option, refuse_unknown

__all__ = [
    "CHANNEL",
    "OWN_PARTS",
    "PARTS",
    "PER_STATION",
    "SCHEMES",
    "SETTINGS",
    "Need",
    "Options",
    "Scheme",
    "Setting",
    "among",
    "is_used",
    "option",
    "refuse_unknown",
    "without_idle",
]
