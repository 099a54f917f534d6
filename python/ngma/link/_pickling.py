# SPDX-License-Identifier: GPL-3.0-or-later
"""Lets pickle and copy rebuild the kernels' immutable objects from their arguments."""

from collections.abc import Callable
from typing import Any

from .._native import Afdm, Codebook, Gfdm, Interference, Ldpc, Ofdm, Otfs, Qam, Waveform
from .._settings import SETTINGS

_MODULATIONS = {Qam(name).bits_per_symbol: name for name in SETTINGS["modulation"].names}

_ARGUMENTS: dict[type, Callable[[Any], tuple[Any, ...]]] = {
    Waveform: lambda own: (own.n, own.prefix, own._prefix_c1),
    Afdm: lambda own: (own.n, own.prefix, own.c1, own.c2),
    Ofdm: lambda own: (own.n, own.prefix),
    Otfs: lambda own: (own.delay_bins, own.doppler_bins, own.prefix),
    Gfdm: lambda own: (own.subcarriers, own.subsymbols, own._rolloff, own.prefix, own._prototype),
    Codebook: lambda own: (own.codewords,),
    Interference: lambda own: (own.samples,),
    Ldpc: lambda own: (own.k, own.n, own.base_graph, own.redundancy_version),
    Qam: lambda own: (_MODULATIONS[own.bits_per_symbol],),
}


def _rebuilt(kind: Any, base: Any, arguments: tuple[Any, ...]) -> Any:
    """A subclass's own constructor is passed over, as pickle does for any class."""
    made = kind.__new__(kind)
    base.__init__(made, *arguments)
    return made


def _reduce(own: Any) -> Any:
    state = getattr(own, "__dict__", {})
    if "_recipe" in state:
        return state["_recipe"]
    if type(own) is Waveform:
        raise TypeError("this waveform is part of another; pickle that one, or its link")
    base = next(kind for kind in type(own).__mro__ if kind in _ARGUMENTS)
    return _rebuilt, (type(own), base, _ARGUMENTS[base](own)), state or None


def register() -> None:
    for kind in _ARGUMENTS:
        setattr(kind, "__reduce__", _reduce)  # noqa: B010
