# SPDX-License-Identifier: GPL-3.0-or-later
"""Banded and dense OAMP: where they cross a block error rate of 0.3, and what they cost."""

import time

import numpy as np
from gnuradio.ngma import sim


def crossing(scenario: str, receiver: str, ebn0_db: list[float], frames: int) -> str:
    started = time.process_time()
    result = sim.run(scenario, receiver=receiver, ebn0_db=ebn0_db, frames=frames, errors=None)
    rates = [point.bler for point in result.points]
    cost_ms = (time.process_time() - started) / (frames * len(ebn0_db)) * 1e3
    at_db = np.interp(-0.3, np.negative(rates), ebn0_db, np.nan, np.nan)
    return f"{at_db:.2f} dB, {cost_ms:.0f} ms for a frame, rates {np.round(rates, 2)}"


def main() -> None:
    for link, ebn0_db in [("downlink", [5.6, 6.2]), ("uplink", [5.4, 5.8, 6.2])]:
        for receiver in ("oamp", "oamp-dense"):
            print(
                link,
                receiver,
                crossing(f"afdm-scma-{link}-coded", receiver, ebn0_db, 30),
                flush=True,
            )


if __name__ == "__main__":
    main()
