# SPDX-License-Identifier: GPL-3.0-or-later
"""The built-in waveforms, by name."""

import warnings
from functools import partial
from typing import Any

from .. import _native
from .._settings import SETTINGS


def make_waveform(name: str, n: int, prefix: int, **settings: Any) -> _native.Waveform:
    """The waveform that a link of this name has, such as "ocdm" or "dft-s-ofdm", without pilots.

    `settings` are the link's for that waveform, such as `dft_size`.
    """
    checked = _native.valid_settings(waveform=name, **settings)
    for key in settings:
        setting = SETTINGS[key]
        if setting.part != "waveform" and key != "doppler_bins":
            raise ValueError(f"{key} is given; it must be a setting of the waveform")
        for cause in filter(None, (need.why_unmet(checked) for need in setting.needs)):
            warnings.warn(f"{key} is {checked[key]}, but has no effect: {cause}", stacklevel=2)
    waveform = _native.make_waveform(
        waveform=checked["waveform"], n=n, channel_taps=prefix, **settings
    )
    vars(waveform)["_recipe"] = partial(make_waveform, **settings), (name, n, prefix)
    return waveform
