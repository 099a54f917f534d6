# SPDX-License-Identifier: GPL-3.0-or-later
"""Rate splitting: the joint receiver against SIC in the live link, and the paper's comparisons."""

import argparse
import itertools
import warnings
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from gnuradio import ngma
from gnuradio.ngma import sim
from matplotlib.figure import Figure

from known_channel import snr_at_tenth_lost

LAYOUTS = ("clean", "extra-data")
SNRS_DB = [0, 5, 10, 15, 20, 25]
# Two equal Rayleigh paths, and 0.3 subcarrier spacings of Doppler or none.
CHANNEL: dict[str, Any] = {"channel": "equal", "paths": 2}
DOPPLERS_HZ = (0, 2250)
CURVES: dict[str, dict[str, Any]] = {
    "SIC-free": {"receiver": "sic-free"},
    "SIC": {"receiver": "sic"},
    "joint": {"receiver": "joint"},
    "OFDM only, SIC": {"receiver": "sic", "waveform": "ofdm"},
}


def threshold_db(settings: dict[str, Any]) -> float:
    return snr_at_tenth_lost(ngma.LinkConfig(access="rsma", **settings), known=False, first_db=7)


def joint_against_sic() -> None:
    print("SNR in dB at 10% packet loss, at full load, at the best power ratio")
    warnings.simplefilter("ignore")
    # At these rates, two packets of 100 bytes just fill three symbols and two.
    for rate, ratios_db in [(0.42, [1, 2, 3, 4, 5]), (0.63, [3, 4, 5, 6, 7])]:
        for name in ("SIC", "joint", "OFDM only, SIC"):
            # OFDM has a third more common cells, so a lower rate carries the same.
            common_rate = rate * (0.75 if "OFDM" in name else 1)
            fixed = {"common_load": 1, "common_rate": common_rate, "private_rate": rate}
            trials = [CURVES[name] | fixed | {"power_ratio_db": ratio} for ratio in ratios_db]
            with ThreadPoolExecutor(2) as threads:
                thresholds = list(threads.map(threshold_db, trials))
            best = int(np.argmin(thresholds))
            print(
                f"rate {rate} {name:15}{thresholds[best]:5.1f} at {ratios_db[best]} dB", flush=True
            )


def estimator_for(keys: dict[str, Any]) -> str:
    return "basis" if keys["doppler_hz"] or "waveform" in keys else "frequency"


def bit_error_rates(keys: dict[str, Any]) -> list[float]:
    light: dict[str, Any] = {
        "common_load": 0.125,
        "power_ratio_db": 6,
        "estimator": estimator_for(keys),
    }
    return [p.ber for p in sim.run("rsma", frames=1000, **CHANNEL, **light, **keys).points]


def efficiency(snr_db: float, keys: dict[str, Any], doppler_hz: float, estimator: str) -> float:
    """At the planner's settings for this SNR, in bit/s/Hz."""
    grid = {"n": 256, "channel_taps": 2, "doppler_bins": 3, "c1_prime": 8, "guard": 16}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        plan = ngma.LinkConfig(
            access="rsma", plan_snr_db=snr_db + 3, **grid | {"pilot_db": 15} | keys
        ).plan
    names = ("common_load", "power_ratio_db", "common_rate", "private_rate")
    planned = {name: getattr(plan, name) for name in names}
    settings = CHANNEL | keys | planned | {"doppler_hz": doppler_hz, "estimator": estimator}
    (point,) = sim.run("rsma", snr_db=snr_db, frames=40, symbols=8, **settings).points
    return point.bits_per_cell or 0


def paper() -> None:
    figure = Figure(figsize=(15, 10), layout="constrained")
    rows = figure.subplots(3, 4, sharey="row")
    for column, (layout, doppler_hz) in enumerate(itertools.product(LAYOUTS, DOPPLERS_HZ)):
        for (colour, name), pilot_db in itertools.product(enumerate(CURVES), (10, 15)):
            keys = CURVES[name] | {"pilot_layout": layout, "pilot_db": pilot_db}
            channel = keys | {"doppler_hz": doppler_hz}
            rates = bit_error_rates(channel)
            reached = [efficiency(snr, keys, doppler_hz, estimator_for(channel)) for snr in SNRS_DB]
            style = {"color": f"C{colour}", "linestyle": "-" if pilot_db == 15 else ":"}
            rows[0, column].semilogy(SNRS_DB, rates, label=f"{name}, {pilot_db} dB pilot", **style)
            rows[1, column].plot(SNRS_DB, reached, **style)
            print(layout, doppler_hz, name, pilot_db, f"{rates[-1]:.1e} {reached[-1]:.2f}")
        rows[0, column].set_title(f"{layout}, {doppler_hz} Hz")

    for column, (layout, receiver) in enumerate(itertools.product(LAYOUTS, ("sic-free", "sic"))):
        for c1_prime in (8, 16, 32, 64, 128):
            keys = {"pilot_layout": layout, "receiver": receiver, "c1_prime": c1_prime}
            reached = [efficiency(snr, keys, 0, "known") for snr in SNRS_DB]
            rows[2, column].plot(SNRS_DB, reached, label=f"c1' = {c1_prime}")
            print(layout, receiver, c1_prime, np.round(reached, 2), flush=True)
        rows[2, column].set(title=f"{layout}, {receiver}, known channel", xlabel="SNR (dB)")
    for row, label in zip(rows, ("Uncoded BER", "bit/s/Hz", "bit/s/Hz"), strict=True):
        row[0].set_ylabel(label)
    for axes in rows.flat:
        axes.grid(alpha=0.3)
    rows[0, 0].legend(fontsize="small")
    rows[2, 0].legend()
    figure.savefig("rsma.png", dpi=80)


def main() -> None:
    parts = {"joint": joint_against_sic, "paper": paper}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parts[parser.parse_args().part]()


if __name__ == "__main__":
    main()
