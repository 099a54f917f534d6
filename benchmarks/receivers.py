# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulator's coded curves: where they cross a block error rate of 0.3, and what they cost."""

import time

import numpy as np
from gnuradio.ngma import analysis, sim


def crossing(scenario: str, receiver: str, ebn0_db: list[float], frames: int) -> str:
    started = time.process_time()
    rates = [
        p.bler for p in sim.run(scenario, receiver=receiver, ebn0_db=ebn0_db, frames=frames).points
    ]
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

    for scenario, ebn0, receiver, frames in [
        ("afdm-scma-downlink", 15, "cross-domain", 2000),
        ("afdm-scma-downlink-coded", 6, "oamp", 10),
        ("afdm-scma-uplink-coded", 7, "oamp", 10),
    ]:
        predicted, simulated = (
            function(scenario, ebn0, receiver=receiver, frames=frames, iterations=6)
            for function in (analysis.state_evolution, analysis.simulated_mse)
        )
        print(scenario, ebn0, "dB: MSE in dB, predicted then simulated")
        print(np.round(10 * np.log10([predicted + 1e-9, simulated + 1e-9]), 1), flush=True)

    ebn0_db = [10, 15, 20]
    bounds = analysis.union_bound("afdm-scma-uplink", ebn0_db)
    points = sim.run("afdm-scma-uplink", ebn0_db=ebn0_db, frames=200_000, errors=300).points
    print(
        "Union bound over simulation",
        ebn0_db,
        np.round(bounds / [point.ber for point in points], 2),
    )


if __name__ == "__main__":
    main()
