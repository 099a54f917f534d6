# SPDX-License-Identifier: GPL-3.0-or-later
"""Why nothing arrived: tries the usual mistakes on a piece of the signal."""

import math
import warnings
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from .. import Frame, FrameFormat, LinkConfig, Modem, Synchronizer
from ..io._samples import Samples

EXCERPT_SAMPLES = 1 << 19
# The bits in a cell for each modulation of the header; 3 is six SCMA users' usual load.
CELL_BITS = (1, 2, 4, 6, 3, 8)
# What the receiver needs above Shannon's limit on a fading channel.
MARGIN_DB = 5


class Excerpt:
    """Passes samples on, and keeps the loudest stretch of them until it is told to stop."""

    def __init__(self) -> None:
        self.is_wanted = True
        self._loudest: list[Samples] = []
        self._most_energy = 0.0

    def watch(self, chunks: Iterable[Samples]) -> Iterator[Samples]:
        stretch: list[Samples] = []
        count, energy = 0, 0.0
        for chunk in chunks:
            if self.is_wanted:
                stretch.append(chunk)
                count += chunk.shape[-1]
                with np.errstate(all="ignore"):
                    energy += float(np.nan_to_num(np.vdot(chunk, chunk).real, posinf=0))
                if energy > self._most_energy:
                    self._loudest, self._most_energy = stretch, energy
                if count >= EXCERPT_SAMPLES:
                    stretch, count, energy = [], 0, 0.0
            yield chunk

    def samples(self) -> Samples:
        joined = np.concatenate(self._loudest or [np.zeros(0, np.complex64)], axis=-1)
        return np.where(abs(joined) < 1e12, joined, np.complex64(0))


def _frames(config: LinkConfig, samples: Samples) -> list[Frame]:
    return Synchronizer(config).process(samples, last=True) if samples.size else []


def _decodes(config: LinkConfig, samples: Samples) -> bool:
    frames = _frames(config, samples)[:3]
    modem = Modem(config) if frames else None
    return any(packet.data for frame in frames if modem for packet in modem.receive(frame))


def _likely_offsets(samples: Samples, config: LinkConfig) -> list[float]:
    """Around where the spectrum holds the most power within the signal's width."""
    size = 1024
    rows = samples[..., : samples.shape[-1] // size * size].reshape(-1, size)
    # Amplitudes, so that a spur or DC counts for little.
    spectrum = np.sqrt(np.sum(abs(np.fft.fft(rows)) ** 2, axis=0))
    frequencies = np.fft.fftfreq(size, 1 / config.sample_rate)
    band = np.fft.fft(abs(frequencies) < 0.55 * config.symbol_rate)
    centre = frequencies[np.argmax(np.fft.ifft(np.fft.fft(spectrum) * band).real)]
    # The synchroniser finds a carrier within 3/64 of the symbol rate.
    steps = centre + config.symbol_rate * 5 / 64 * np.array([0, -1, 1, -2, 2])
    return [float(f"{hz:.3g}") for hz in steps if abs(hz) <= config.sample_rate / 2]


def _other_spectra(samples: Samples, config: LinkConfig) -> Iterator[tuple[str, Samples]]:
    yield "--conjugate, as the spectrum is mirrored or I and Q are swapped", samples.conj()
    for hz in _likely_offsets(samples, config):
        turn = np.exp(-2j * np.pi * hz / config.sample_rate * np.arange(samples.shape[-1]))
        moved = (samples * turn).astype(np.complex64)
        yield f"--offset {hz:.0f}, as the signal is off the centre", moved
        yield f"--offset {hz:.0f} --conjugate, as it is off the centre and mirrored", moved.conj()


def _other_links(config: LinkConfig) -> Iterator[tuple[str, LinkConfig]]:
    for access in ("single", "scma", "rsma", "scma-uplink", "two-stream"):
        for waveform in ("afdm", "ofdm", "otfs", "gfdm"):
            try:
                with warnings.catch_warnings(action="ignore"):
                    other = config.replace(access=access, waveform=waveform, receiver=None)
            except ValueError:
                continue
            yield f"--waveform {waveform} --access {access}", other


def _cure(samples: Samples, config: LinkConfig, saw_preambles: bool) -> str | None:
    for flags, changed in _other_spectra(samples, config):
        if _decodes(config, changed):
            return f"Packets arrive with {flags}."
    for flags, other in _other_links(config) if saw_preambles else ():
        if _decodes(other, samples):
            return (
                f"Packets arrive with {flags}: check that --waveform and --access are the sender's."
            )
    return None


def _needed_snr_db(frame: FrameFormat) -> float:
    bits = CELL_BITS[frame.header[0] & 15] * frame.code_rate
    return 10 * math.log10(2**bits - 1) + MARGIN_DB


def failed_payloads(
    config: LinkConfig, users: list[dict[str, Any]], frame: FrameFormat | None
) -> str:
    """For frames that were found, of which no packet decoded."""
    measured = [user["snr_db"] for user in users if user["snr_db"] is not None]
    causes = (
        "interference, clipping, a channel beyond the link's "
        f"{1e6 * config.max_delay_s:.3g} us and {config.max_doppler_hz:.4g} Hz, or another "
        "--codebook, --allocation, --code-rate or --packet-bytes than the transmitter's"
    )
    if not measured:
        return f"No packet decoded: the cause may be a weak signal, {causes}."
    snr_db, needed_db = max(measured), _needed_snr_db(frame) if frame else None
    found = f"No packet decoded, at an SNR of {snr_db:.1f} dB"
    remedy = "raise the gain, or send at a lower --modulation or --code-rate"
    if needed_db is None:
        return f"{found}. If that is too low, {remedy}. Otherwise look for {causes}."
    if snr_db < needed_db:
        return f"{found}, where these frames need about {needed_db:.0f} dB: {remedy}."
    return f"{found}, which is enough for these frames: look for {causes}."


def explain(
    config: LinkConfig, fields: dict[str, Any], samples: Samples, is_corrected: bool
) -> str:
    """For a run in which no packet arrived. `samples` are none for a radio."""
    # An uplink has no header, so there any preamble makes a frame.
    has_headers = fields["frames"] and config.transmitters == 1
    may_try = samples.size and not has_headers
    if may_try and is_corrected and _decodes(config, samples):
        return "Packets arrive without --offset and --conjugate."
    if may_try and (cure := _cure(samples, config, fields["preambles"] > 0)):
        return cure
    if fields["frames"]:
        formats = (frame.format for frame in _frames(config, samples))
        return failed_payloads(config, fields["users"], next(formats, None))
    # Other signals match the preamble now and then.
    if fields["preambles"] > 2:
        return (
            f"{fields['preambles']} preambles had no readable header. The signal may be too weak, "
            "or need --conjugate; or check that --waveform, --access and the other link options "
            "are the transmitter's, or give its --link."
        )
    return (
        "No frame was found. Check that the signal is there, and its --format and --sample-rate; "
        "--offset is for one off the centre, and --conjugate for a mirrored one."
    )
