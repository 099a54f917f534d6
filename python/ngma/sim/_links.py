# SPDX-License-Identifier: GPL-3.0-or-later
"""The link that a scenario with pilots or frames describes."""

from typing import Any

from .._link_config import LinkConfig, quiet_link
from .._native import Waveform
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


def choices_of(link: LinkConfig) -> dict[str, Any]:
    """Its pilots if it chose them, and the chirp rates if it is AFDM."""
    # Inserted pilots make a symbol longer.
    is_longer = type(link.waveform) is Waveform and link.waveform.n > link.waveform.inner.n
    pilots = {"pilots": "inserted" if is_longer else "embedded"}
    return (pilots if link.settings["pilots"] == AUTO else {}) | {
        key: getattr(link.waveform, key) for key in ("c1", "c2") if hasattr(link.waveform, key)
    }
