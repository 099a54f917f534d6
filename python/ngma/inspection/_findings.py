# SPDX-License-Identifier: GPL-3.0-or-later
"""What is wrong with a signal, in plain words, and the cure."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..link._config import LinkConfig
from ..support._text import with_unit
from ..support._types import Samples
from ._inspection import Inspection
from ._preambles import sounded
from ._shortfall import HIDDEN_FAULTS, REMEDY, needed_snr_db, unannounced_flags
from ._survey import spectrum_of
from ._trials import Trial, successful_rate, successful_trial

# A header is read from about this SNR on a fading channel.
HEADER_SNR_DB = 2
TOLERATED_LOSS = 0.05
# Less distortion than this harms no modulation.
TOLERATED_COMPRESSION_DB = -33
# Over the link's Doppler range. Beyond it, 2% of the carrier's power lies outside that range.
TOLERATED_LINEWIDTH = 0.06


@dataclass(frozen=True)
class Finding:
    kind: str
    text: str
    cure: str


def _db(ratio: float) -> float:
    return 10 * math.log10(max(ratio, 1e-30))


def _clipped_share(values: NDArray[Any]) -> float:
    """A converter clips each part of a sample, and a limiter the two together."""
    highest = values[abs(values) >= (1 - 1e-6) * abs(values).max()]
    # A pilot without noise has the same peak again and again, but always on one side.
    is_pilot = abs(highest.mean()) > 0.9 * abs(highest[0]) and len(highest) < 0.02 * len(values)
    return 0 if is_pilot else len(highest) / len(values)


def _levels(samples: Samples) -> Iterator[Finding]:
    """Of one antenna's samples as they came."""
    parts = np.ascontiguousarray(samples).view(np.float32)
    distinct = len(np.unique(parts[: 1 << 16])) if parts.any() else 1
    if distinct <= 9 and len(np.unique(parts)) <= 9:
        yield Finding(
            "silence",
            "The samples are silence, or move by only a few steps of the converter.",
            "Check the antenna port and the cable, and raise the receiver's gain.",
        )
        return
    if max(1e-3, 20 / len(parts)) < (share := max(map(_clipped_share, (parts, samples)))) < 0.999:
        yield Finding(
            "clipping",
            f"There is clipping: {share:.1%} of the values are at the highest level.",
            "Lower the receiver's gain by 6 dB or more.",
        )
    samples = samples.astype(complex)
    if (ratio_db := _db(abs(samples.mean()) ** 2 / max(float(samples.var()), 1e-30))) > -10:
        yield Finding(
            "dc",
            f"DC is at {ratio_db:+.0f} dB against all the rest.",
            "The receiver takes it out, but it uses up the converter's range. Tune beside the "
            "signal, with --lo-offset or --offset.",
        )


def _interference(inspection: Inspection, samples: Samples) -> Iterator[Finding]:
    link = inspection.link
    centred = samples - samples.mean(axis=-1, keepdims=True)
    frequencies, power = spectrum_of(centred, link.sample_rate)
    inside = abs(frequencies) <= link.symbol_rate / 2
    frequencies, power = frequencies[inside], power[inside]
    level = np.median(power)
    standing_out = power > 20 * level
    rest = (
        "Packets survive that." if not inspection.packets_failed and inspection.packets_ok else ""
    )
    if power[standing_out].sum() > 0.1 * level * len(power):
        strength_db = _db(power[standing_out].sum() / (level * len(power)))
        at_hz = float(frequencies[np.argmax(power)])
        yield Finding(
            "interferer",
            f"A narrowband interferer lies at {'+' * (at_hz > 0)}{with_unit(at_hz, 'Hz', 4)} from "
            f"the carrier, at {strength_db:+.0f} dB against the rest of the band. {rest}".strip(),
            "The receiver filters it out, at some cost in SNR. Move to a free frequency, or add "
            "a second antenna.",
        )
    blanked = inspection.inspector.counts().blanked_samples
    if blanked > max(3, 1e-5 * inspection.samples):
        yield Finding(
            "clicks",
            f"An interferer makes clicks: {blanked} samples were blanked. {rest}".strip(),
            "Move the antenna away from motors, switches and power supplies.",
        )


def _compression(inspection: Inspection) -> list[Finding]:
    # A failed frame is known only roughly, which hides some of its distortion and adds none.
    levels_db = sorted(frame.compression_db for frame in inspection.frames if frame.paths)
    if not levels_db or (level_db := levels_db[len(levels_db) // 2]) < TOLERATED_COMPRESSION_DB:
        return []
    text = f"An amplifier is saturated: its distortion is only {-level_db:.0f} dB below the signal."
    return [Finding("saturation", text, "Lower the transmitter's gain, or raise its --backoff-db.")]


def _of_trial(trial: Trial, is_sound: bool) -> Finding:
    cure = f"Give {trial.flags}." if trial.flags else "Leave out --offset and --conjugate."
    if is_sound and trial.kind == "off-centre":
        cure = f"Give --frequency {trial.flags.split()[1].lstrip('-')}."
    return Finding(trial.kind, f"Nothing decodes, as {trial.cause}.", cure)


def _nothing_found(link: LinkConfig, samples: Samples) -> Finding:
    _, power = spectrum_of(samples - samples.mean(axis=-1, keepdims=True), link.sample_rate)
    # A radio's filter shapes the outer parts of any spectrum.
    eighths = np.median(power.reshape(8, -1), axis=1)[1:-1]
    if eighths.max() < 1.3 * eighths.min():
        return Finding(
            "silence",
            "There is silence: the spectrum shows only noise, so any signal has too little SNR.",
            "Check that the transmitter runs on this frequency, and raise its gain.",
        )
    return Finding(
        "no-preamble",
        "There is a signal, but no preamble in it. It may be another system's.",
        "Check --format, the frequency and --sample-rate, or give the transmitter's --link.",
    )


def _channel(inspection: Inspection, samples: Samples) -> Iterator[Finding]:
    """For a signal whose packets are lost."""
    link, found = inspection.link, sounded(inspection.link, samples)
    if found is None and not inspection.frames:
        yield _nothing_found(link, samples)
        return
    # The carrier's wandering passes for Doppler and for noise, so it rules those findings out.
    if found and found.linewidth_hz > TOLERATED_LINEWIDTH * link.max_doppler_hz:
        yield Finding(
            "phase-noise",
            "There is phase noise: the carrier's linewidth is about "
            f"{with_unit(found.linewidth_hz, 'Hz', 1)}.",
            "Lock both radios to a good reference, or send at a lower --modulation.",
        )
        return
    snr_db = found.snr_db if found else -math.inf
    plan = "Plan a link for that, with ngma plan {}, and give its --link at both ends."
    is_beyond = False
    if found and found.delay_s > link.max_delay_s + 3 / link.symbol_rate:
        is_beyond = True
        yield Finding(
            "delay",
            f"There is too much delay: echoes lie {with_unit(found.delay_s, 's')} apart, and the "
            f"link covers {with_unit(link.max_delay_s, 's')}.",
            plan.format(f"--max-delay {1.1 * found.delay_s:.2g}"),
        )
    if found and snr_db > 0 and found.doppler_hz > 1.3 * link.max_doppler_hz:
        is_beyond = True
        yield Finding(
            "doppler",
            f"There is too much Doppler: shifts of about {with_unit(found.doppler_hz, 'Hz')}, and "
            f"the link covers {with_unit(link.max_doppler_hz, 'Hz', 4)}.",
            plan.format(f"--doppler {found.doppler_hz:.2g}"),
        )
    failed = [frame for frame in inspection.frames if frame.packets and not frame.ok]
    needed_db = needed_snr_db(failed[0].format) if failed else HEADER_SNR_DB
    # Paths beyond the link's pass for noise in a frame, but not in a preamble.
    if failed and not is_beyond:
        snr_db = float(np.median([frame.snr_db for frame in failed]))
    if snr_db < needed_db:
        yield Finding(
            "snr",
            f"There is too little SNR: {snr_db:.1f} dB, where these frames need about "
            f"{needed_db:.0f} dB. Interference as wide as the signal counts as noise.",
            f"{REMEDY.capitalize()}.",
        )
    elif not is_beyond:
        yield _unexplained(
            snr_db,
            unannounced_flags(link) if failed else "--waveform and --n",
            bool(inspection.packets_ok),
        )


def _unexplained(snr_db: float, flags: str, some_arrive: bool) -> Finding:
    """`flags` are those that could differ from the sender's unnoticed."""
    lost = f"Packets are lost at {snr_db:.0f} dB, which is enough SNR"
    # With a wrong setting, none would arrive.
    if flags and not some_arrive:
        return Finding(
            "settings",
            f"{lost}, so the link's settings may not be the sender's.",
            f"Give the transmitter's --link, or check {flags}. If they agree, the cause is not "
            f"known: it may be {HIDDEN_FAULTS}.",
        )
    return Finding(
        "unknown",
        f"{lost}, and the cause is not known. It may be {HIDDEN_FAULTS}.",
        "Try a lower --modulation and a lower gain, or lock both radios to one reference.",
    )


def findings_of(inspection: Inspection, is_sound: bool = False) -> list[Finding]:
    link, raw, tuned = inspection.link, inspection.raw.samples(), inspection.tuned.samples()
    found: list[Finding] = []
    rows = np.atleast_2d(raw)
    for antenna, row in enumerate(rows):
        whose = f"At antenna {antenna}: " * (len(rows) > 1)
        found += [Finding(own.kind, whose + own.text, own.cure) for own in _levels(row)]
    if sum(own.kind == "silence" for own in found) == len(rows):
        return found
    counts = inspection.inspector.counts()
    # An uplink has no header, so there any preamble makes a frame.
    if not inspection.packets_ok and not (counts.frames and link.transmitters == 1):
        corrected = None if inspection.raw is inspection.tuned else tuned
        if is_sound:
            from scipy.signal import hilbert

            # Without the mirror image that any real signal has.
            raw = hilbert(raw.real).astype(np.complex64)
        if trial := successful_trial(raw, corrected, link, counts.preambles > 0):
            return [_of_trial(trial, is_sound), *found]
    elif not inspection.packets_ok and (trial := successful_rate(tuned, link)):
        # A header is short enough to bear a clock that its payload does not.
        return [_of_trial(trial, is_sound), *found]

    found += _interference(inspection, tuned)
    is_spoilt = any(own.kind == "clipping" for own in found)
    found += [] if is_spoilt else _compression(inspection)
    # Other signals match the preamble now and then, and so a few lost headers say nothing.
    has_lost_headers = counts.preambles > 2 * counts.frames + 2
    lost = inspection.packets_failed / max(inspection.packets_ok + inspection.packets_failed, 1)
    if not inspection.packets_ok or lost > TOLERATED_LOSS or has_lost_headers:
        is_spoilt = any(own.kind in ("clipping", "saturation") for own in found)
        guesses = ("settings", "unknown") if is_spoilt else ()
        found += [own for own in _channel(inspection, tuned) if own.kind not in guesses]
    return found
