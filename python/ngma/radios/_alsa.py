# SPDX-License-Identifier: GPL-3.0-or-later
"""Asks ALSA what a sound card would really do. gr-audio takes the nearest rate and only logs it."""

import ctypes
from contextlib import ExitStack
from dataclasses import dataclass

from gnuradio import gr

PLAYBACK, CAPTURE, WITHOUT_WAITING = 0, 1, 1


@dataclass(frozen=True)
class Offer:
    rate: int  # The nearest to the one that was asked for.
    most_channels: int


def offer_of(name: str, rate: int, *, transmit: bool) -> Offer | None:
    """None where gr-audio does not use ALSA, or the card does not open."""
    prefs = gr.prefs()
    if prefs.get_string("audio", "audio_module", "auto") not in ("auto", "alsa"):
        return None
    usual = "default_output_device" if transmit else "default_input_device"
    name = name or prefs.get_string("audio_alsa", usual, "default")
    try:
        alsa = ctypes.CDLL("libasound.so.2")
    except OSError:
        return None

    card, space = ctypes.c_void_p(), ctypes.c_void_p()
    nearest, channels = ctypes.c_uint(rate), ctypes.c_uint()
    way = PLAYBACK if transmit else CAPTURE
    with ExitStack() as stack:
        if alsa.snd_pcm_open(ctypes.byref(card), name.encode(), way, WITHOUT_WAITING) < 0:
            return None
        stack.callback(alsa.snd_pcm_close, card)
        if alsa.snd_pcm_hw_params_malloc(ctypes.byref(space)) < 0:
            return None
        stack.callback(alsa.snd_pcm_hw_params_free, space)
        if (
            alsa.snd_pcm_hw_params_any(card, space) < 0
            or alsa.snd_pcm_hw_params_get_channels_max(space, ctypes.byref(channels)) < 0
            or alsa.snd_pcm_hw_params_set_rate_near(card, space, ctypes.byref(nearest), None) < 0
        ):
            return None
    return Offer(nearest.value, channels.value)
