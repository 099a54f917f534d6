# SPDX-License-Identifier: GPL-3.0-or-later
"""The keys of a scenario that its parts do not use."""

import dataclasses
import warnings

from .. import _native
from .._settings import SETTINGS, Need
from ..codebook import Codebook
from ._scenario import NAMES, OWN_PART, Scenario, require

RSMA = Need("access", ["rsma"], False)
NOT_RSMA = Need("access", ["rsma"], True)
HAS_PATHS = Need("channel", ["awgn", "rayleigh"], True)
HAS_WAVEFORM = Need("channel", ["rayleigh"], True)
COOPERATES = Need("cooperation", ["none"], True)

# Beside the needs that a link's setting of the same name has.
NEEDS = {
    **dict.fromkeys(
        ["waveform", "subsymbols", "gfdm_rolloff", "prototype", "dft_size"], (HAS_WAVEFORM,)
    ),
    **dict.fromkeys(["c1", "c2"], (HAS_WAVEFORM, NOT_RSMA)),
    **dict.fromkeys(["code_k", "code_n"], (NOT_RSMA,)),
    **dict.fromkeys(["sample_rate", "doppler_hz", "doppler_spectrum"], (HAS_PATHS,)),
    **dict.fromkeys(["graph", "rounds", "links", "sharing_rate", "averaging"], (COOPERATES,)),
    "link_noise": (COOPERATES, Need("links", ["noisy"], False)),
    "paths": (Need("channel", ["equal"], False),),
    "ports": (RSMA,),
    "refinements": (NOT_RSMA, Need("estimator", ["known"], True)),
}
# Of the keys that no link has, or that take more than a link's.
RANGES = {
    "code_k": (0, 8448),
    "code_n": (0, 1 << 22),
    "doppler_bins": (1, 65536),
    "doppler_hz": (0, 5e9),
    "link_noise": (0, 1e6),
    "paths": (1, 256),
    "ports": (1, 64),
    "rounds": (0, 1000),
    "sharing_rate": (0, 1),
    "symbols": (1, 256),
}


def _detector_use(scenario: Scenario, codebook: Codebook) -> tuple[str, list[str]]:
    if scenario.receiver.startswith(OWN_PART):
        return "your own", ["iterations", "mpa_iterations", "mpa_algorithm"]
    if scenario.access == "rsma":
        changed = {"iterations": 1, "damping": 1}
        link = _native.LinkConfig(access="rsma", receiver=scenario.receiver, **changed)
        return scenario.receiver, [key for key in changed if key not in link.idle_settings]
    name, used = _native.detector_use(
        _native.Qam(scenario.modulation) if scenario.access == "single" else codebook,
        scenario.receiver,
        scenario.access == "scma-uplink",
        scenario.access == "scma" and scenario.quadrature_delay != 0,
    )
    return name, used.split()


def _other_causes(scenario: Scenario) -> dict[str, str]:
    is_rsma = scenario.access == "rsma"
    causes = {}
    if not (is_rsma or scenario._has_pilots or scenario.waveform == "otfs"):
        causes["doppler_bins"] = "it is for waveform otfs, or for pilots"
    if not is_rsma and (scenario.code_n or not scenario._has_pilots):
        causes["symbols"] = "it is for access rsma, or for pilots without a code"
    if not (scenario.common_rate if is_rsma else scenario.code_n):
        causes["ldpc_iterations"] = "there is no code"
    if scenario.ports == 1:
        causes["precoders"] = "there is one port"
    return causes


def idle_keys(scenario: Scenario, codebook: Codebook) -> dict[str, str]:
    """For each, why it has no effect."""
    values = dataclasses.asdict(scenario)
    detector, used = _detector_use(scenario, codebook)
    causes = _other_causes(scenario)
    for key in values:
        # Here a codebook may take another modulation than its own.
        setting = SETTINGS.get(key) if key != "modulation" else None
        needs = [*(setting.needs if setting else ()), *NEEDS.get(key, ())]
        if cause := next(filter(None, (need.why_unmet(values) for need in needs)), None):
            causes[key] = cause
        elif setting and setting.by_detector and key not in used:
            causes[key] = f"the receiver is {detector}, which does not use it"
    return causes


def without_idle_changes(scenario: Scenario, causes: dict[str, str]) -> Scenario:
    """Checks each idle key that the user changed, warns of it, and puts it back."""
    base, defaults = scenario._base_values(), dataclasses.asdict(Scenario())
    changed = [key for key in causes if getattr(scenario, key) not in (base[key], defaults[key])]
    for key in changed:
        value = getattr(scenario, key)
        if key in RANGES:
            require(key, value, RANGES[key])
        elif key in SETTINGS and SETTINGS[key].range:
            require(key, value, SETTINGS[key].range)
        elif key in NAMES and key != "graph" and not value.startswith(OWN_PART):
            require(key, value, list(NAMES[key]))
        warnings.warn(f"{key} is {value}, but has no effect: {causes[key]}", stacklevel=3)
    return scenario.replace(**{key: base[key] for key in changed})
