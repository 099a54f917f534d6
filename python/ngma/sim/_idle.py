# SPDX-License-Identifier: GPL-3.0-or-later
"""The keys of a scenario that its parts do not use."""

from typing import Any

from .. import _native
from .._settings import SETTINGS, Need
from ..codebook import Codebook
from ._scenario import DEFAULTS, MIXER, NAMES, OSCILLATORS, OWN_PART, Scenario
from ._values import AUTO, require

RSMA = Need("access", ["rsma"], False)
NOT_RSMA = Need("access", ["rsma"], True)
UPLINK = Need("access", ["scma-uplink"], False)
HAS_WAVEFORM = Need("channel", ["rayleigh"], True)
COOPERATES = Need("cooperation", ["none"], True)
FRAMED = Need("realism", ["frames"], False)
NOT_FRAMED = Need("realism", ["frames"], True)
HAS_PILOTS = Need("realism", ["known"], True)
ESTIMATES = Need("estimator", ["known"], True)
# Beside the needs that a link's setting of the same name has.
NEEDS = {
    **dict.fromkeys(
        ["waveform", "subsymbols", "gfdm_rolloff", "prototype", "dft_size"], (HAS_WAVEFORM,)
    ),
    **dict.fromkeys(["c1", "c2"], (HAS_WAVEFORM, NOT_RSMA)),
    **dict.fromkeys(["code_k", "code_n"], (NOT_RSMA,)),
    **dict.fromkeys(["graph", "rounds", "links", "sharing_rate", "averaging"], (COOPERATES,)),
    **dict.fromkeys(["estimator", "pilots", "pilot_boost_db"], (HAS_PILOTS,)),
    **dict.fromkeys(["packet_bytes", "samples_per_symbol", "backoff_db", "plan_snr_db"], (FRAMED,)),
    **dict.fromkeys(["framing", "header_rate", "frame_bytes"], (FRAMED,)),
    **dict.fromkeys(["user_cfo_hz", "user_delay_s", "user_power_db"], (FRAMED, UPLINK)),
    "link_noise": (COOPERATES, Need("links", ["noisy"], False)),
    "ports": (RSMA,),
    "symbols": (NOT_FRAMED,),
    "refinements": (HAS_PILOTS, ESTIMATES),
}
TRAINS = ["train", "train-sfn"]
OWN_SHIFTS = ["awgn", "rayleigh", "a response", "a list of rays"]
SCALED = [name for name in NAMES["channel"] if "tdl" in name and name[-1].isalpha()]
CHANNEL_NEEDS = {
    "doppler_hz": (Need("channel", OWN_SHIFTS, True),),
    "doppler_spectrum": (Need("channel", OWN_SHIFTS + TRAINS, True),),
    "grid": (Need("channel", ["awgn", "rayleigh", "a response", *TRAINS], True),),
    "delay_spread_s": (Need("channel", SCALED, False),),
    "longest_path_s": (Need("channel", ["random"], False),),
    **dict.fromkeys(
        ["speed_m_s", "mast_spacing_m", "mast_distance_m"], (Need("channel", TRAINS, False),)
    ),
    **dict.fromkeys(MIXER, (FRAMED,)),
    **dict.fromkeys(OSCILLATORS, (FRAMED, ESTIMATES)),
}
# Of the keys that no link has, or that take more than a link's.
RANGES = {
    "code_k": (0, 8448),
    "code_n": (0, 1 << 22),
    "csit_age_cycles": (0, 1000),
    "csit_error_db": (-200, 40),
    "doppler_bins": (1, 65536),
    "doppler_hz": (0, 5e9),
    "link_noise": (0, 1e6),
    "packet_bytes": (1, 4096),
    "paths": (1, 256),
    "ports": (1, 64),
    "rounds": (0, 1000),
    "sharing_rate": (0, 1),
    "symbols": (1, 256),
}


def detector_use(scenario: Scenario, codebook: Codebook) -> tuple[str, list[str]]:
    if scenario.receiver.startswith(OWN_PART):
        return "your own", ["iterations", "mpa_iterations", "mpa_algorithm"]
    if scenario.access == "rsma":
        changed = {"iterations": 1, "damping": 1}
        link = _native.LinkConfig(access="rsma", receiver=scenario.receiver, **changed)
        name = "joint" if scenario.receiver == AUTO else scenario.receiver
        return name, [key for key in changed if key not in link.idle_settings]
    name, used = _native.detector_use(
        _native.Qam(scenario.modulation) if scenario.access == "single" else codebook,
        scenario.receiver,
        scenario._has_own_channels,
        scenario.access == "scma" and scenario.quadrature_delay != 0,
    )
    return name, used.split()


def _unmet(scenario: Scenario, needs: dict[str, Any]) -> dict[str, str]:
    model = scenario._model
    if model == "a list of paths" and all(len(path) == 3 for path in scenario.paths):
        model = "a list of rays"
    values = scenario._values() | {"channel": model, "realism": scenario._level}
    causes = {
        key: next(filter(None, (need.why_unmet(values) for need in own)), None)
        for key, own in needs.items()
    }
    return {key: cause for key, cause in causes.items() if cause}


def idle_channel_keys(scenario: Scenario) -> dict[str, str]:
    """Of those that the emulator has too."""
    causes, values = _unmet(scenario, CHANNEL_NEEDS), scenario._values()
    for switch, is_off, keys in [
        ("amplifier_backoff_db", values["amplifier_backoff_db"] is None, ["amplifier_smoothness"]),
        ("interference", not scenario.interference, ["interference_dbc", "interference_offset_hz"]),
        ("converter_bits", not values["converter_bits"], ["converter_backoff_db"]),
    ]:
        causes |= dict.fromkeys(keys if is_off else [], f"there is no {switch}")
    if scenario._antennas == 1:
        causes |= dict.fromkeys(["correlation", "interference_angle_deg"], "there is one antenna")
    elif not scenario.interference:
        causes["interference_angle_deg"] = "there is no interference"
    if scenario._model != scenario.channel:
        causes["channel"] = f"{scenario._model} takes its place"
    if not isinstance(scenario.paths, tuple) and scenario._model not in ("equal", "random"):
        causes["paths"] = (
            f"a number of paths is only for channel equal or random, not {scenario._model}"
        )
    return causes


def _other_causes(scenario: Scenario) -> dict[str, str]:
    is_rsma, is_framed = scenario.access == "rsma", scenario._level == "frames"
    causes = {}
    if not (is_rsma or scenario._has_pilots or scenario.waveform == "otfs"):
        causes["doppler_bins"] = "it is for waveform otfs, or for pilots"
    if not (is_rsma or scenario.code_rate) and (scenario.code_n or not scenario._has_pilots):
        causes["symbols"] = "it is for access rsma, for code_rate, or for pilots without a code"
    if not (
        is_framed or scenario.code_rate or (scenario.common_rate if is_rsma else scenario.code_n)
    ):
        causes["ldpc_iterations"] = "there is no code"
    if scenario.code_rate:
        for key in ("code_k", "code_n", "common_rate", "private_rate"):
            causes[key] = "code_rate takes its place"
    if is_rsma and not is_framed:
        causes["refinements"] = "rate splitting refines its estimate only on frames"
    if scenario.ports == 1:
        causes |= dict.fromkeys(
            ["precoders", "csit_error_db", "csit_age_cycles"], "there is one port"
        )
    if not is_framed and scenario._model in ("awgn", "rayleigh") and not scenario.interference:
        causes["sample_rate"] = f"channel is {scenario._model}, which does not use it"
    has_whole_delays = scenario._model in ("awgn", "rayleigh", "equal") or (
        scenario.grid in ("delay", "both") and scenario._model not in ("a response", *TRAINS)
    )
    if not is_framed and has_whole_delays:
        causes["rolloff"] = "it is for realism frames, or for delays between samples"
    return causes


def idle_keys(scenario: Scenario, codebook: Codebook) -> dict[str, str]:
    """For each, why it has no effect."""
    detector, used = detector_use(scenario, codebook)
    # Here any access may take a modulation and a code rate.
    settings = {key: SETTINGS[key] for key in DEFAULTS.keys() & SETTINGS.keys()}
    del settings["modulation"], settings["code_rate"]
    causes = _other_causes(scenario) | {
        key: f"the receiver is {detector}, which does not use it"
        for key, setting in settings.items()
        if setting.by_detector and key not in used
    }
    causes |= _unmet(scenario, NEEDS) | idle_channel_keys(scenario)
    causes |= _unmet(scenario, {key: setting.needs for key, setting in settings.items()})
    return causes


def without_idle_changes(
    scenario: Scenario, causes: dict[str, str]
) -> tuple[Scenario, dict[str, str]]:
    """Checks each idle key that the user changed, and puts it back. Returns their warnings too."""
    base, remarks = scenario._base_values(), {}
    for key, value in scenario._values().items():
        if key not in causes or value in (base[key], DEFAULTS[key], AUTO):
            continue
        if key in RANGES:
            require(key, value, RANGES[key])
        elif key in SETTINGS and SETTINGS[key].range:
            require(key, value, SETTINGS[key].range)
        elif key in NAMES and key != "graph" and not value.startswith(OWN_PART):
            require(key, value, list(NAMES[key]))
        remarks[key] = f"{key} is {value}, but has no effect: {causes[key]}"
    return scenario._settled(**{key: base[key] for key in remarks}), remarks
