# SPDX-License-Identifier: GPL-3.0-or-later
"""Rate splitting: the joint receiver against SIC in the live link."""

import warnings
from typing import Any

import numpy as np

from known_channel import snr_at_tenth_lost

CURVES: dict[str, dict[str, Any]] = {
    "SIC": {"receiver": "sic"},
    "joint": {"receiver": "joint"},
    "OFDM only, SIC": {"receiver": "sic", "waveform": "ofdm"},
}


def main() -> None:
    print("SNR in dB at 10% packet loss, at full load, at the best power ratio")
    warnings.simplefilter("ignore")
    # At these rates, two packets of 100 bytes just fill three symbols and two.
    for rate, ratios_db in [(0.42, [1, 2, 3, 4, 5]), (0.63, [3, 4, 5, 6, 7])]:
        for name in CURVES:
            # OFDM has a third more common cells, so a lower rate carries the same.
            common_rate = rate * (0.75 if "OFDM" in name else 1)
            fixed = {"common_load": 1, "common_rate": common_rate, "private_rate": rate}
            trials = [CURVES[name] | fixed | {"power_ratio_db": ratio} for ratio in ratios_db]
            found = [snr_at_tenth_lost(7, access="rsma", **keys) for keys in trials]
            best = int(np.nanargmin([own.value for own in found]))
            print(
                f"rate {rate} {name:15}{found[best].describe()} at {ratios_db[best]} dB", flush=True
            )


if __name__ == "__main__":
    main()
