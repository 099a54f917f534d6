# SPDX-License-Identifier: GPL-3.0-or-later
"""A scenario's keys. They are the settings of a link, a channel and a run, in one flat list.

Any that is declared is a key. This file holds only where the keys differ from the settings.
"""

import math
import re
from collections.abc import Iterable
from typing import Any

from .._settings import CHANNEL, PER_STATION, SETTINGS, Setting, among
from ..channel._draws import RAYLEIGH
from ..support._spelling import name_among, number
from ..support._values import AUTO, as_list, as_number, as_paths, as_rows, as_text, require
from ._experiment import RUN

# Beside these, `sample_rate` is the symbol rate, and `paths` may be their number.
RENAMED = {
    "channel_taps": "prefix",
    "model": "channel",
    "max_cfo_hz": "user_cfo_hz",
    "max_delay_s": "user_delay_s",
    "power_spread_db": "user_power_db",
}
# Where the papers' values stand in for the link's and the emulator's.
OTHER_DEFAULTS = {
    "access": "scma",
    "n": 128,
    "prefix": 24,
    "c1": 3 / 256,
    "c2": 0.001,
    "doppler_bins": 16,
    "sample_rate": 1.92e6,
    "estimator": "known",
    "receiver": "two-stage",
    "ldpc_iterations": 8,
    "users": 2,
    "c1_prime": 8,
    "guard": 16,
    "pilot_db": 15.0,
    "ports": 1,
    "port_channel": (),
    "common_load": 1.0,
    "power_ratio_db": 10.0,
    "common_rate": 0.0,
    "private_rate": 0.0,
    "channel": "eva",
    "paths": 4,
    "doppler_hz": 1111.0,
    "grid": "delay",
    "user_delay_s": AUTO,
    "response": "",
    "interference": "",
    "antenna_gains": (),
}
MORE_NAMES = {"channel": [RAYLEIGH], "estimator": ["known"]}
WIDER_RANGES = {"doppler_bins": (1, 65536), "ports": (1, 64), "paths": (1, 256)}
# The simulator sets these itself.
NOT_KEYS = (*PER_STATION, "slot_bytes", "threads", "path_count", *among(CHANNEL, "time", "noise"))
# Scenario takes the keys by their place too, so these keep theirs.
FIRST_KEYS = """
    name ebn0_db snr_db waveform n prefix c1 c2 doppler_bins subsymbols gfdm_rolloff prototype
    access codebook modulation allocation quadrature_delay code_k code_n channel paths sample_rate
    doppler_hz doppler_spectrum receiver iterations damping mpa_iterations mpa_algorithm
    ldpc_iterations hybrid_snr_db cooperation graph rounds links link_noise sharing_rate averaging
    users c1_prime guard pilot_db pilot_layout common_modulation common_load power_ratio_db
    common_rate private_rate symbols ports precoders estimator refinements realism code_rate grid
    response interference packet_bytes samples_per_symbol rolloff backoff_db plan_snr_db user_cfo_hz
    user_delay_s user_power_db correlation antenna_gains csit_error_db csit_age_cycles
"""
RSMA_GRID = ("users", "c1_prime", "guard", "pilot_db")
MAY_BE_AUTO = ("n", "prefix", "c1", "c2", "doppler_bins", "user_delay_s", *RSMA_GRID)
FILES = ("codebook", "response", "interference")


def _keyed(settings: Iterable[Setting]) -> dict[str, Setting]:
    return {RENAMED.get(own.name, own.name): own for own in settings if own.name not in NOT_KEYS}


LINK_KEYS = _keyed(SETTINGS.values())
CHANNEL_KEYS = _keyed(own for own in CHANNEL.values() if own.part != "signal")
KEYS = LINK_KEYS | CHANNEL_KEYS | RUN
# JSON has no infinity, so None stands for the one that switches a setting off.
SWITCHED_OFF = {"csit_error_db": -math.inf} | {
    key: own.default for key, own in KEYS.items() if own.default in (math.inf, -math.inf)
}
DEFAULTS: dict[str, Any] = {
    **dict.fromkeys(FIRST_KEYS.split()),
    "name": "custom",
    "ebn0_db": (0.0, 5.0, 10.0),
    "snr_db": (),
    **{key: None if key in SWITCHED_OFF else own.default for key, own in KEYS.items()},
    **OTHER_DEFAULTS,
}
NAMES = {key: [*own.names, *MORE_NAMES.get(key, ())] for key, own in KEYS.items() if own.names}


def as_value(key: str, value: Any) -> Any:
    """From what people write."""
    default = DEFAULTS[key]
    if key in MAY_BE_AUTO and isinstance(value, str) and value.strip().lower() == AUTO:
        return AUTO
    if key == "paths":
        return as_paths(value)
    if key == "port_channel" or (key == "precoders" and re.search(r"\d", str(value))):
        return as_rows(key, value)
    if isinstance(default, tuple):
        return tuple(as_number(key, item) for item in as_list(key, value, bool(default)))
    if isinstance(default, str) and key not in MAY_BE_AUTO:
        return name_among(as_text(key, value), NAMES.get(key, ()))
    if default is None and (value is None or number(value) == SWITCHED_OFF.get(key, math.nan)):
        return None
    return as_number(key, value, isinstance(default, int) or KEYS[key].type == "whole")


def check(key: str, value: Any) -> None:
    """By its declaration alone. Whatever reads it may ask for more."""
    own = KEYS[key]
    if key in NAMES:
        require(key, value, NAMES[key])
    elif isinstance(value, int | float) and (bounds := WIDER_RANGES.get(key, own.range)):
        require(key, value, tuple(5e9 * end for end in bounds) if own.is_of_nyquist else bounds)
