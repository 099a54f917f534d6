# SPDX-License-Identifier: GPL-3.0-or-later
"""The link that a scenario with pilots or frames describes."""

from typing import Any

from .._link_config import LinkConfig, quiet_link
from ..codebook import Codebook
from ._own_parts import OwnParts
from ._scenario import Scenario
from ._values import AUTO

LINK_KEYS = (
    *("access", "n", "doppler_bins", "subsymbols", "gfdm_rolloff", "prototype", "modulation"),
    *("allocation", "quadrature_delay", "refinements", "iterations", "damping", "c1", "c2"),
    *("ldpc_iterations", "mpa_iterations", "mpa_algorithm", "hybrid_snr_db"),
)


def link_of(scenario: Scenario, codebook: Codebook, parts: OwnParts, **more: Any) -> LinkConfig:
    settings = {key: getattr(scenario, key) for key in LINK_KEYS} | scenario._added()
    settings = {key: value for key, value in settings.items() if value != AUTO}
    settings |= {key: parts.choice(scenario, key) for key in ("waveform", "pilots", "receiver")}
    if scenario.estimator != "known":
        settings["estimator"] = parts.choice(scenario, "estimator")
    if scenario.access.startswith("scma"):
        settings["codebook"] = codebook
    try:
        return quiet_link(channel_taps=scenario.prefix, **settings | more)
    except ValueError as error:
        raise ValueError(
            f"{error}. With pilots or frames, the scenario must make a link, whose channel_taps "
            "is its prefix"
        ) from error


def chirps_of(link: LinkConfig) -> dict[str, float]:
    """The rates that it chose, if it is AFDM."""
    return {key: getattr(link.waveform, key) for key in ("c1", "c2") if hasattr(link.waveform, key)}
