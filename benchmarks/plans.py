# SPDX-License-Identifier: GPL-3.0-or-later
"""What planned links deliver. Goodput is in bits per symbol period, over the whole signal."""

import sys
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import ngma
from gnuradio.ngma import sim
from scipy.special import exp1

EVA_DELAY_S = 2.6e-6
EVA = [(delay / 2.51e-6, abs(gain)) for delay, gain, _ in ngma.Channel("eva").paths]
PICTURE = Path(__file__).parents[1] / "docs/images/goodput.png"


def capacity(snr_db: Any) -> Any:
    """The ergodic one, under Rayleigh fading."""
    noise = 10 ** (-np.asarray(snr_db) / 10)
    return np.exp(noise) * exp1(noise) / np.log(2)


def measured(plan: ngma.LinkPlan, snr_db: float, frames: int = 200, **channel: Any) -> sim.Point:
    scenario = sim.Scenario.load("live").with_link(plan)
    return sim.run(scenario, snr_db=snr_db, frames=frames, **channel).points[0]


def shown(plan: ngma.LinkPlan, point: sim.Point) -> str:
    planned = plan.throughput_bps / plan.link.symbol_rate
    return f"planned {planned:.2f} | measured {point.goodput:.2f} | arrived {1 - point.bler:.1%}"


def shares() -> None:
    cases = [(hz, snr_db, 1500) for hz in (1111, 3700) for snr_db in (5, 15, 25)]
    for doppler_hz, snr_db, size in [*cases, (1111, 15, 100)]:
        plan = ngma.plan_link(EVA_DELAY_S, doppler_hz, snr_db, packet_bytes=size)
        point = measured(plan, snr_db, doppler_hz=doppler_hz)
        share = point.goodput / capacity(snr_db)
        print(f"{doppler_hz} Hz, {snr_db} dB, {size} B | {shown(plan, point)} | {share:.1%}")


def users() -> None:
    plain = sim.run("live", access="scma", snr_db=8, frames=1000).points[0]
    print(f"Six users at 8 dB, by default | {plain.goodput:.2f} | arrived {1 - plain.bler:.1%}")
    plan = ngma.plan_link(EVA_DELAY_S, 1111, 8, access="scma")
    print("The same, planned |", shown(plan, measured(plan, 8)))
    for doppler_hz in (1111, 3700):
        plan = ngma.plan_link(EVA_DELAY_S, doppler_hz, 25, access="scma-uplink", packet_bytes=500)
        point = measured(plan, 25, 100, doppler_hz=doppler_hz)
        print(f"Uplink at {doppler_hz} Hz |", shown(plan, point), "|", *plan.notes)


def extremes() -> None:
    water = [(0, 1), (3e-3, 0.8), (6.5e-3, 0.7), (10e-3, 0.6)]
    cases: list[tuple[str, float, float, float, dict[str, Any]]] = [
        ("10 MHz", EVA_DELAY_S, 1111, 15.36e6, {}),
        ("LEO", 0.5e-6, 200, 3.84e6, {"channel": "leo", "cfo_hz": 0}),
        ("Under water", 10e-3, 5, 12e3, {"paths": water, "cfo_hz": 3}),
    ]
    for name, delay_s, doppler_hz, rate, channel in cases:
        plan = ngma.plan_link(delay_s, doppler_hz, 15, sample_rate=rate)
        point = measured(plan, 15, 500, doppler_hz=doppler_hz, **channel)
        print(f"{name} at 15 dB | {shown(plan, point)} | {plan.throughput_bps:.3g} bit/s")


def random_demands() -> None:
    """Over EVA's profile, stretched to the delay. The planner was fitted on other demands."""
    rng, refused = np.random.default_rng(1), 0
    ratios: list[float] = []

    def between(low: float, high: float) -> float:
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    while len(ratios) < 50:
        rate, snr_db = between(8e3, 61.44e6), round(rng.uniform(4, 30))
        delay_s, doppler_hz = between(1, 80) / rate, between(5e-6, 1e-3) * rate
        access = rng.choice(["single"] * 3 + ["scma", "scma-uplink", "rsma", "two-stream"])
        waveform = rng.choice(["afdm", "ofdm"] + ["otfs"] * (access != "rsma"))
        link: dict[str, Any] = {
            "access": str(access),
            "waveform": str(waveform),
            "sample_rate": rate,
        }
        link |= {"packet_bytes": round(between(20, 2000)), "waiting": rng.random() < 0.75}
        try:
            plan = ngma.plan_link(delay_s, doppler_hz, snr_db, **link)
        except ValueError as error:
            refused += 1
            print("Refused:", error)
            continue
        channel = {"paths": [(share * delay_s, gain) for share, gain in EVA], "cfo_hz": rate / 400}
        frames = int(np.clip(1e6 / (plan.frame_s * plan.link.symbol_rate), 30, 200))
        point = measured(plan, snr_db, frames, doppler_hz=doppler_hz, **channel)
        ratios.append(plan.throughput_bps / plan.link.symbol_rate / max(point.goodput or 0, 1e-9))
        demand = (
            f"{delay_s * rate / 2:.1f} periods, {2 * doppler_hz / rate:.1e} cycles, {snr_db} dB"
        )
        print(demand, *link.values(), "|", shown(plan, point), f"| {ratios[-1]:.2f}", flush=True)
    print(f"Planned over measured: {min(ratios):.2f} to {max(ratios):.2f}; {refused} refused")


def pilots() -> None:
    print("SNR at 10% loss, for 1500 bytes at rate 1/2 in plain frames")
    for modulation in ("qpsk", "16qam", "64qam"):
        keys: dict[str, Any] = {"modulation": modulation, "packet_bytes": 1500, "metric": "bler"}
        keys |= {"snr_db": range(2, 41, 2), "down_to": 0.05, "frames": 60, "refinements": 4}
        for name in ("embedded", "superimposed"):
            found = sim.run("live", pilots=name, **keys)
            last = found.points[-1]
            crossing = found.crossing(0.1, "bler").describe()
            print(modulation, name, crossing, f"goodput {last.goodput:.2f}", sep=" | ", flush=True)


def picture() -> None:
    from matplotlib.figure import Figure

    axes, snrs_db = Figure((6.4, 4.4), layout="constrained").add_subplot(), range(5, 31, 5)
    axes.plot(np.arange(4, 31), capacity(np.arange(4, 31)), "k", label="Ergodic capacity")
    for waveform, marker in zip(
        ("afdm", "ofdm", "otfs", "gfdm", "ocdm", "dft-s-ofdm"), "osv^x+", strict=True
    ):
        link: dict[str, Any] = {"waveform": waveform, "packet_bytes": 1500}
        goodputs = [
            measured(ngma.plan_link(EVA_DELAY_S, 1111, snr_db, **link), snr_db, 40).goodput
            for snr_db in snrs_db
        ]
        print(waveform, *(f"{own:.2f}" for own in goodputs), flush=True)
        axes.plot(
            snrs_db, np.array(goodputs), marker=marker, label=waveform.upper(), fillstyle="none"
        )
    axes.set(xlabel="SNR (dB)", ylabel="Goodput (bits per symbol period)", ylim=(0, None))
    axes.set_title("Planned links over EVA at 1111 Hz, 1500-byte packets")
    axes.grid(alpha=0.3)
    axes.legend()
    axes.figure.savefig(PICTURE, dpi=90)


PARTS = {part.__name__: part for part in (shares, users, extremes, random_demands, pilots, picture)}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
