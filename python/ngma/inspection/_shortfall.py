# SPDX-License-Identifier: GPL-3.0-or-later
"""Why frames that were found did not decode, as far as their SNR tells."""

import math
from typing import Any

from .._native import FrameFormat
from .._settings import is_used
from ..link._config import LinkConfig
from ..support._text import with_unit

# The bits in a cell for each modulation of the header; 3 is six SCMA users' usual load.
CELL_BITS = (1, 2, 4, 6, 3, 8)
# What the receiver needs above Shannon's limit on a fading channel.
MARGIN_DB = 5
REMEDY = "raise the gain, or send at a lower --modulation or --code-rate"
# Each spoils a payload, and leaves the short preamble and the sturdy header alone.
HIDDEN_FAULTS = "phase noise, clipping or a saturated amplifier, or sample clocks far apart"


def unannounced_flags(config: LinkConfig) -> str:
    """The flags of this link that may differ from the sender's, though frames are found."""
    names = [name for name in ("codebook", "allocation") if is_used(name, config.settings)]
    # Without a header, nothing tells a slot's size.
    names += ["code-rate", "packet-bytes"] * is_used("slot_bytes", config.settings)
    return " and ".join(", ".join(f"--{name}" for name in names).rsplit(", ", 1))


def needed_snr_db(frame: FrameFormat) -> float:
    bits = CELL_BITS[frame.header[0] & 15] * frame.code_rate
    return 10 * math.log10(2**bits - 1) + MARGIN_DB


def failed_payloads(
    config: LinkConfig, users: list[dict[str, Any]], frame: FrameFormat | None
) -> str:
    """For frames that were found, of which no packet decoded."""
    measured = [user["snr_db"] for user in users if user["snr_db"] is not None]
    flags = unannounced_flags(config)
    causes = (
        f"interference, {HIDDEN_FAULTS}, or a channel beyond the link's "
        f"{with_unit(config.max_delay_s, 's')} and {with_unit(config.max_doppler_hz, 'Hz', 4)}"
    ) + f"; or check that {flags} are the transmitter's" * bool(flags)
    if not measured:
        return f"No packet decoded: the cause may be a weak signal, {causes}."
    snr_db, needed_db = max(measured), needed_snr_db(frame) if frame else None
    found = f"No packet decoded, at an SNR of {snr_db:.1f} dB"
    if needed_db is None:
        return f"{found}. If that is too low, {REMEDY}. Otherwise look for {causes}."
    if snr_db < needed_db:
        return f"{found}, where these frames need about {needed_db:.0f} dB: {REMEDY}."
    return f"{found}, which is enough for these frames: look for {causes}."
