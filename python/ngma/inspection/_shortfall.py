# SPDX-License-Identifier: GPL-3.0-or-later
"""Why frames that were found did not decode, as far as their SNR tells."""

import math
from typing import Any

from .._link_config import LinkConfig
from .._native import FrameFormat

# The bits in a cell for each modulation of the header; 3 is six SCMA users' usual load.
CELL_BITS = (1, 2, 4, 6, 3, 8)
# What the receiver needs above Shannon's limit on a fading channel.
MARGIN_DB = 5
REMEDY = "raise the gain, or send at a lower --modulation or --code-rate"


def needed_snr_db(frame: FrameFormat) -> float:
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
    snr_db, needed_db = max(measured), needed_snr_db(frame) if frame else None
    found = f"No packet decoded, at an SNR of {snr_db:.1f} dB"
    if needed_db is None:
        return f"{found}. If that is too low, {REMEDY}. Otherwise look for {causes}."
    if snr_db < needed_db:
        return f"{found}, where these frames need about {needed_db:.0f} dB: {REMEDY}."
    return f"{found}, which is enough for these frames: look for {causes}."
