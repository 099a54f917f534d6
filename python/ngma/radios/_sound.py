# SPDX-License-Identifier: GPL-3.0-or-later
"""A link on a carrier within a real signal, for a sound card or a WAV file."""

import math
from typing import Any

from gnuradio import blocks, gr

from ..link._config import LinkConfig, sampled_at
from ._alsa import offer_of
from ._radio import USUAL_SOUND_RATE, Radio, Tuning, Use, changes

SCHEME = "audio:"
OPTIONS = "frequency", "sound_rate"


def _half_width_hz(link: LinkConfig) -> float:
    return float(link.symbol_rate * (1 + link.settings["rolloff"]) / 2)


def as_sound(link: LinkConfig, carrier_hz: float, sound_rate: float) -> LinkConfig:
    """The link at the sound's rate, if it fits between 0 Hz and half of that."""
    # The room lets a short filter part the signal from its mirror image.
    half_hz = _half_width_hz(link) + 0.05 * link.symbol_rate
    if 4 * half_hz > sound_rate:
        raise ValueError(
            f"the link is {2 * _half_width_hz(link):g} Hz wide, and sound at {sound_rate:g} S/s "
            "cannot hold it; plan a narrower one, as with: ngma plan --sample-rate 8000 "
            "--max-delay 0.01 --doppler 2 --snr 15 --out sound.toml"
        )
    if not half_hz <= carrier_hz <= sound_rate / 2 - half_hz:
        raise ValueError(
            f"--frequency is {carrier_hz:g}; for this link in sound at {sound_rate:g} S/s it must "
            f"be from {half_hz:g} to {sound_rate / 2 - half_hz:g}"
        )
    return sampled_at(link, sound_rate, "the sound's")


def to_passband(link: LinkConfig, carrier_hz: float) -> list[Any]:
    """Blocks in a row. The link is at the sound's rate."""
    return [
        blocks.rotator_cc(2 * math.pi * carrier_hz / link.sample_rate),
        blocks.complex_to_real(),
    ]


def from_passband(link: LinkConfig, carrier_hz: float) -> Any:
    from gnuradio import filter as filters

    rate, half_hz = link.sample_rate, _half_width_hz(link)
    # The mirror image begins as far beyond 0 Hz, or half the rate, as the signal ends before it.
    gap_hz = min(2 * (min(carrier_hz, rate / 2 - carrier_hz) - half_hz), link.symbol_rate)
    taps = filters.firdes.low_pass(2, rate, half_hz + gap_hz / 2, gap_hz)
    return filters.freq_xlating_fir_filter_fcf(1, taps, carrier_hz, rate)


class _SoundCard(gr.hier_block2):
    """Takes or gives the link's complex samples, on as many loudspeakers or microphones."""

    def __init__(
        self, card: Any, link: LinkConfig, carrier_hz: float, channels: int, transmit: bool
    ) -> None:
        samples = gr.io_signature(channels, channels, gr.sizeof_gr_complex)
        nothing = gr.io_signature(0, 0, 0)
        super().__init__(
            "ngma_sound_card", *((samples, nothing) if transmit else (nothing, samples))
        )
        for own in range(channels):
            if transmit:
                self.connect((self, own), *to_passband(link, carrier_hz), (card, own))
            else:
                self.connect((card, own), from_passband(link, carrier_hz), (self, own))


def open_sound_card(address: str, tuning: Tuning, link: LinkConfig, use: Use) -> Radio:
    tuning.refuse("a sound card has no such setting", but=OPTIONS)
    asked, carrier_hz = round(tuning.sound_rate or USUAL_SOUND_RATE), tuning.carrier_hz()
    channels, transmit = use.channels, use.transmit
    offer = offer_of(address.removeprefix(SCHEME), asked, transmit=transmit)
    if offer and offer.most_channels < channels:
        wanted = f"the link has {channels} ports" if transmit else f"--antennas is {channels}"
        kind = ("loudspeaker" if transmit else "microphone") + "s" * (offer.most_channels > 1)
        raise ValueError(f"{wanted}; {address} has only {offer.most_channels} {kind}")
    rate = offer.rate if offer else asked
    link = as_sound(link, carrier_hz, rate)
    try:
        from gnuradio import audio
    except ImportError:
        raise ValueError(f"{address} needs gr-audio; install a GNU Radio that has it") from None
    try:
        card = (audio.sink if transmit else audio.source)(rate, address.removeprefix(SCHEME), True)
    except (RuntimeError, ValueError):
        raise ValueError(
            f"no sound card opened for {address} at {rate} S/s; it must be audio: for the usual "
            f"one, or a name that {'aplay' if transmit else 'arecord'} -L lists"
        ) from None
    block = _SoundCard(card, link, carrier_hz, channels, transmit)
    settings = {"sample_rate": float(rate), "frequency_hz": carrier_hz}
    return Radio(block, settings, changes({"sample_rate": asked}, settings))
