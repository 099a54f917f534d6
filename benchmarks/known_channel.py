# SPDX-License-Identifier: GPL-3.0-or-later
"""The SNR at which a tenth of the packets are lost, with the channel estimated and given."""

from typing import Any

import numpy as np
from gnuradio import ngma
from gnuradio.ngma._bench._known_channel import loss

HIGHEST_SNR_DB = 25


def snr_at_tenth_lost(config: ngma.LinkConfig, known: bool, first_db: int = 0) -> float:
    """In dB, interpolated on a logarithmic scale between whole decibels."""
    frames = 1000 if config.users == 1 else 300
    snr_db = first_db
    while loss(config, snr_db + 1, frames // 10, known) > 0.3:
        if (snr_db := snr_db + 1) > HIGHEST_SNR_DB:
            return np.inf
    above = loss(config, snr_db, frames, known)
    while (below := loss(config, snr_db + 1, frames, known)) > 0.1:
        snr_db, above = snr_db + 1, below
        if snr_db > HIGHEST_SNR_DB:
            return np.inf
    return float(snr_db + np.log(above / 0.1) / np.log(above / below))


LINKS: list[dict[str, Any]] = [
    *(
        {"access": access, "waveform": waveform}
        for access in ("single", "scma")
        for waveform in ("afdm", "otfs", "ofdm")
    ),
    *(
        {"access": "scma", "code_rate": 0.667, "receiver": name}
        for name in ("two-stage", "oamp", "cross-domain")
    ),
    {"access": "scma-uplink"},
]


def main() -> None:
    print("SNR in dB at 10% packet loss: estimated, known, and the link")
    for settings in LINKS:
        estimated, known = (
            snr_at_tenth_lost(ngma.LinkConfig(**settings), k) for k in (False, True)
        )
        print(f"{estimated:5.1f} {known:5.1f} ", *settings.values(), flush=True)


if __name__ == "__main__":
    main()
