# SPDX-License-Identifier: GPL-3.0-or-later
"""Tries the usual mistakes on a piece of a signal that does not decode."""

import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from .._native import Frame, Modem, Synchronizer
from .._settings import SCHEMES, SETTINGS
from ..link._config import LinkConfig, sampled_at
from ..support._types import Samples
from ._survey import spectrum_of


@dataclass(frozen=True)
class Trial:
    """With `flags`, packets arrive, because of `cause`."""

    kind: str
    flags: str
    cause: str


_Attempt = tuple[Trial, LinkConfig, Samples]


def frames_in(config: LinkConfig, samples: Samples) -> list[Frame]:
    return Synchronizer(config).process(samples, last=True) if samples.size else []


def decodes(config: LinkConfig, samples: Samples) -> bool:
    frames = frames_in(config, samples)[:3]
    modem = Modem(config) if frames else None
    return any(packet.data for frame in frames if modem for packet in modem.receive(frame))


def _likely_offsets(samples: Samples, config: LinkConfig) -> list[float]:
    """Around where the spectrum holds the most power within the signal's width."""
    from scipy.ndimage import median_filter

    frequencies, power = map(np.fft.ifftshift, spectrum_of(samples, config.sample_rate))
    # Amplitudes without their peaks, so that a spur or DC counts for little.
    spectrum = median_filter(np.sqrt(power), 9, mode="wrap")
    band = np.fft.fft(abs(frequencies) < 0.55 * config.symbol_rate)
    centre = frequencies[np.argmax(np.fft.ifft(np.fft.fft(spectrum) * band).real)]
    # The synchroniser finds a carrier within 3/64 of the symbol rate.
    steps = centre + config.symbol_rate * 5 / 64 * np.array([0, -1, 1, -2, 2])
    return [float(f"{hz:.3g}") for hz in steps if abs(hz) <= config.sample_rate / 2]


def _other_spectra(samples: Samples, config: LinkConfig) -> Iterator[_Attempt]:
    mirrored = "the spectrum is mirrored or I and Q are swapped"
    yield Trial("mirrored", "--conjugate", mirrored), config, samples.conj()
    for hz in _likely_offsets(samples, config):
        turn = np.exp(-2j * np.pi * hz / config.sample_rate * np.arange(samples.shape[-1]))
        moved, flag = (samples * turn).astype(np.complex64), f"--offset {hz:.0f}"
        yield Trial("off-centre", flag, "the signal is off the centre"), config, moved
        both = Trial("off-centre", f"{flag} --conjugate", "it is off the centre and mirrored")
        yield both, config, moved.conj()


def _likely_oversamplings(samples: Samples) -> list[float]:
    """A signal's power ripples at its symbol rate, or at the alias of that."""
    from scipy.ndimage import median_filter

    size, finer = 16384, 8
    powers = abs(np.atleast_2d(samples)[0]).astype(float) ** 2
    rows = np.pad(powers - powers.mean(), (0, -len(powers) % size)).reshape(-1, size)
    ripple = np.sum(abs(np.fft.rfft(rows * np.hanning(size), finer * size)) ** 2, axis=0) + 1e-300
    ripple /= np.repeat(median_filter(ripple[::finer], 65), finer)[: len(ripple)]
    ripple[: finer * size // 128] = 0
    found: list[float] = []
    for _ in range(4):
        peak = int(np.argmax(ripple))
        ripple[max(peak - 4 * finer, 0) : peak + 4 * finer] = 0
        cycles = peak / (finer * size)
        found += [1 / cycles, 1 / (1 - cycles)] if cycles else []
    return found


def _other_rates(samples: Samples, config: LinkConfig) -> Iterator[_Attempt]:
    for oversampling in _likely_oversamplings(samples):
        exact = oversampling * config.symbol_rate
        # The roundest number that is as near as two clocks may be.
        rounded = (float(f"{exact:.{digits}g}") for digits in range(2, 8))
        rate = next(own for own in rounded if abs(own / exact - 1) < 1e-4)
        try:
            other = sampled_at(config, rate, "the recording's")
        except ValueError:
            continue
        cause = f"the sample rate is wrong: a symbol period has {oversampling:.4g} samples"
        if abs(error := rate / config.sample_rate - 1) < 0.02:
            cause = f"the sample rate is wrong: the two clocks are {1e6 * abs(error):.0f} ppm apart"
        yield Trial("rate", f"--recording-rate {rate:.0f}", cause), other, samples


def _other_links(samples: Samples, config: LinkConfig) -> Iterator[_Attempt]:
    cause = "the link's settings are not the sender's"
    for access in sorted(SCHEMES, key=lambda name: SCHEMES[name].has_own_channels):
        for waveform in SETTINGS["waveform"].names:
            try:
                with warnings.catch_warnings(action="ignore"):
                    other = config.replace(access=access, waveform=waveform, receiver=None)
            except ValueError:
                continue
            yield (
                Trial("settings", f"--waveform {waveform} --access {access}", cause),
                other,
                samples,
            )


def _first_that_decodes(attempts: Iterable[_Attempt]) -> Trial | None:
    return next((trial for trial, link, own in attempts if decodes(link, own)), None)


def successful_rate(samples: Samples, config: LinkConfig) -> Trial | None:
    return _first_that_decodes(_other_rates(samples, config))


def successful_trial(
    raw: Samples, tuned: Samples | None, config: LinkConfig, saw_preambles: bool
) -> Trial | None:
    """`tuned` are the samples after --offset and --conjugate, if any was given."""
    if tuned is not None and decodes(config, raw):
        return Trial("needless", "", "the signal is at the centre, and not mirrored")
    searches = [_other_spectra(raw, config)]
    samples = raw if tuned is None else tuned
    searches += [_other_links(samples, config)] * saw_preambles + [_other_rates(samples, config)]
    return _first_that_decodes(attempt for search in searches for attempt in search)
