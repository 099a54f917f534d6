# SPDX-License-Identifier: GPL-3.0-or-later
"""Banded and dense OAMP: where they cross a block error rate of 0.3, and what they cost."""

import time

from gnuradio.ngma import sim

FRAMES = 30


def main() -> None:
    for link, ebn0_db in [("downlink", [5.6, 6.2]), ("uplink", [5.4, 5.8, 6.2])]:
        for receiver in ("oamp", "oamp-dense"):
            started = time.process_time()
            result = sim.run(
                f"afdm-scma-{link}-coded", receiver=receiver, ebn0_db=ebn0_db, frames=FRAMES
            )
            cost_ms = (time.process_time() - started) / (FRAMES * len(ebn0_db)) * 1e3
            at = result.crossing(0.3, "bler").describe(digits=".2f")
            print(f"{link} {receiver}: {at}, {cost_ms:.0f} ms for a frame", flush=True)


if __name__ == "__main__":
    main()
