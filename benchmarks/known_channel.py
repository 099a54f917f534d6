# SPDX-License-Identifier: GPL-3.0-or-later
"""The SNR at which a tenth of the packets are lost, with the channel estimated and given."""

from typing import Any

from gnuradio.ngma import sim

HIGHEST_SNR_DB = 30


def snr_at_tenth_lost(first_db: int = 0, **keys: Any) -> sim.Estimate:
    """Of the scenario `live`, between whole decibels. A quick sweep finds where to look."""
    frames = {"single": 2000, "scma-uplink": 200}.get(keys.get("access", "single"), 400)
    keys |= {"metric": "bler"}
    snrs_db = range(first_db, HIGHEST_SNR_DB)
    rough = sim.run("live", snr_db=snrs_db, frames=frames // 20, down_to=0.3, **keys)
    for start in reversed(range(len(rough.points))):
        found = sim.run("live", snr_db=snrs_db[start:], frames=frames, down_to=0.1, **keys)
        if found.points[0].bler > 0.1:
            break
    return found.crossing(0.1, "bler")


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
    print("SNR at 10% packet loss: estimated, known, and the link")
    for keys in LINKS:
        found = (snr_at_tenth_lost(estimator=name, **keys) for name in ("basis", "known"))
        print(*(own.describe() for own in found), *keys.values(), sep=" | ", flush=True)


if __name__ == "__main__":
    main()
