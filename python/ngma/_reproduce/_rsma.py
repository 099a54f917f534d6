# SPDX-License-Identifier: GPL-3.0-or-later
"""The AFDM-OFDM RSMA paper. It gives neither its load nor its powers, so the planner picks them."""

import warnings
from functools import partial
from typing import Any

from ..link._config import LinkConfig
from ._claims import AHEAD, Claim, about
from ._curves import Curve
from ._figure import SNR, Figure, Panel
from ._runner import Runner

SNRS_DB = (0, 5, 10, 16, 20, 25)
LAYOUTS = ("clean", "extra-data")
CHANNEL: dict[str, Any] = {"channel": "equal", "paths": 2}
DOPPLER_HZ = 2250  # 0.3 subcarrier spacings.
RECEIVERS: dict[str, dict[str, Any]] = {
    "SIC-free": {"receiver": "sic-free"},
    "SIC": {"receiver": "sic"},
    "Joint": {"receiver": "joint"},
    "OFDM only, SIC": {"receiver": "sic", "waveform": "ofdm"},
}
RATE = "bit/s/Hz"
# The paper's rates pass one antenna's capacity, which is 5.35 at 16 dB without fading.
COUNTED = "These are packets that arrived; the paper gives rates that it calls achievable"

RatePanel = partial(Panel, x_label=SNR, y_label=RATE, logarithmic=False)
RateClaim = partial(Claim, unit=RATE)


def _reception(link: dict[str, Any], doppler_hz: float | None) -> dict[str, Any]:
    """None stands for a still channel that the receiver knows."""
    on_comb = not doppler_hz and "waveform" not in link
    estimator = "known" if doppler_hz is None else "frequency" if on_comb else "basis"
    return CHANNEL | {"doppler_hz": doppler_hz or 0, "estimator": estimator}


def _laid_out(link: dict[str, Any], layout: str) -> dict[str, Any]:
    """OFDM has only one layout."""
    return link if "waveform" in link else link | {"pilot_layout": layout}


def _planned(snr_db: float, link: dict[str, Any]) -> dict[str, Any]:
    grid = {"n": 256, "channel_taps": 2, "doppler_bins": 3, "c1_prime": 8, "guard": 16}
    with warnings.catch_warnings():
        # A plan for too low an SNR is warned of, and its losses are the result.
        warnings.simplefilter("ignore")
        # The planner allows for EVA's fading within one frame; these frames span eight channels.
        plan = LinkConfig(
            access="rsma", plan_snr_db=snr_db + 3, **grid | {"pilot_db": 15} | link
        ).plan
    names = ("common_load", "power_ratio_db", "common_rate", "private_rate")
    return {name: getattr(plan, name) for name in names}


def _efficiency(runner: Runner, doppler_hz: float | None, **link: Any) -> Curve:
    fixed = link | _reception(link, doppler_hz) | {"symbols": 8, "errors": None}
    settings = [fixed | _planned(snr_db, link) | {"snr_db": snr_db} for snr_db in SNRS_DB]
    return runner.mean_curve(
        SNRS_DB,
        lambda seed: [
            runner.point("rsma", 1, seed=seed, **keys).bits_per_cell or 0 for keys in settings
        ],
    )


def rate(runner: Runner) -> Figure:
    """AFDM-OFDM RSMA: the rate beside that of conventional RSMA"""
    conventional = RECEIVERS["OFDM only, SIC"]
    curves = {
        "OFDM only, SIC; known channel": _efficiency(runner, None, **conventional),
        "OFDM only, SIC; estimated": _efficiency(runner, 0, **conventional),
    }
    for layout in LAYOUTS:
        curves[f"SIC-free; {layout}"] = _efficiency(
            runner, 0, receiver="sic-free", pilot_layout=layout
        )
    extra = curves["SIC-free; extra-data"].at(16)
    return Figure(
        [RatePanel("Two still paths", curves=curves)],
        [
            RateClaim("SIC-free with extra data at 16 dB", about(5.5, RATE), extra, unlike=COUNTED),
            RateClaim(
                "The same over conventional RSMA with an estimated channel",
                AHEAD,
                extra - curves["OFDM only, SIC; estimated"].at(16),
                "Without SIC, the common data is noise to the private data",
            ),
        ],
    )


def cancellation(runner: Runner) -> Figure:
    """AFDM-OFDM RSMA: the rate with and without SIC"""
    panels = {
        (layout, doppler_hz): RatePanel(
            f"{layout}, {doppler_hz} Hz",
            curves={
                f"{name}; {pilot_db} dB pilot": _efficiency(
                    runner, doppler_hz, pilot_db=pilot_db, **_laid_out(link, layout)
                )
                for name, link in RECEIVERS.items()
                for pilot_db in (15, 10)
            },
        )
        for layout in LAYOUTS
        for doppler_hz in (0, DOPPLER_HZ)
    }
    free, sic = (
        panels["extra-data", 0].curves[f"{name}; 15 dB pilot"].at(16)
        for name in ("SIC-free", "SIC")
    )
    return Figure(
        list(panels.values()),
        [
            RateClaim("SIC with extra data at 16 dB", about(7, RATE), sic, unlike=COUNTED),
            RateClaim("The same over SIC-free", AHEAD, sic - free),
        ],
    )


def spreading(runner: Runner) -> Figure:
    """AFDM-OFDM RSMA: the rate against c1'"""
    panels = {
        (layout, receiver): RatePanel(
            f"{layout}, {receiver}, known channel",
            curves={
                f"c1' = {c1_prime}": _efficiency(
                    runner, None, pilot_layout=layout, receiver=receiver, c1_prime=c1_prime
                )
                for c1_prime in (8, 16, 32, 64, 128)
            },
        )
        for layout in LAYOUTS
        for receiver in ("sic-free", "sic")
    }
    curves = panels["extra-data", "sic-free"].curves
    gain = curves["c1' = 128"].at(16) - curves["c1' = 8"].at(16)
    unlike = "These are packets that arrived, and c1' only moves cells between the streams"
    return Figure(
        list(panels.values()),
        [
            RateClaim(
                "c1' = 128 over 8 at 16 dB, SIC-free with extra data",
                about(5, RATE),
                gain,
                unlike=unlike,
            )
        ],
    )


def _bit_errors(runner: Runner, doppler_hz: float, pilot_gain_db: float) -> Figure:
    # Uncoded, the SIC-free receiver works only at a light load.
    sweep = partial(
        runner.sweep,
        "rsma",
        SNRS_DB,
        200,
        axis="snr_db",
        errors=None,
        common_load=0.125,
        power_ratio_db=6,
    )
    panels = [
        Panel(
            f"{layout}, {doppler_hz} Hz",
            SNR,
            "BER",
            {
                f"{name}; {pilot_db} dB pilot": sweep(
                    pilot_db=pilot_db, **_laid_out(link, layout), **_reception(link, doppler_hz)
                )
                for name, link in RECEIVERS.items()
                for pilot_db in (15, 10)
            },
        )
        for layout in LAYOUTS
    ]
    ber = {label: curve.at(20).in_db() for label, curve in panels[0].curves.items()}
    return Figure(
        panels,
        [
            Claim(
                "SIC-free over conventional RSMA, in BER at 20 dB",
                AHEAD,
                ber["OFDM only, SIC; 15 dB pilot"] - ber["SIC-free; 15 dB pilot"],
                "Without SIC, the common data is noise to the private data",
            ),
            Claim(
                "SIC over SIC-free", AHEAD, ber["SIC-free; 15 dB pilot"] - ber["SIC; 15 dB pilot"]
            ),
            Claim(
                "A 15 dB pilot over a 10 dB one, with SIC",
                about(pilot_gain_db),
                ber["SIC; 10 dB pilot"] - ber["SIC; 15 dB pilot"],
                "The pilot's power matters where Doppler leaks private data into it",
            ),
        ],
    )


def still(runner: Runner) -> Figure:
    """AFDM-OFDM RSMA, Fig. 7: uncoded, with delay only"""
    return _bit_errors(runner, 0, 2.2)


def moving(runner: Runner) -> Figure:
    """AFDM-OFDM RSMA, Fig. 8: uncoded, with delay and Doppler"""
    return _bit_errors(runner, DOPPLER_HZ, 3)


FIGURES = {
    "rsma-rate": rate,
    "rsma-sic": cancellation,
    "rsma-spreading": spreading,
    "rsma-7": still,
    "rsma-8": moving,
}
