# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns a scenario into an experiment, and knows which of its keys that leaves without effect."""

from collections.abc import Iterator
from typing import Any

from .. import _native
from .._settings import CHANNEL, OWN_PARTS, SCHEMES, SETTINGS, Need
from ..channel._draws import RAYLEIGH, paths_of
from ..codebook import Codebook
from ..link._config import quiet_link
from ..support._values import AUTO, as_complex, require
from ._experiment import FRAMED, RUN, Experiment, Run
from ._keys import CHANNEL_KEYS, KEYS, LINK_KEYS, MAY_BE_AUTO
from ._own_parts import RECORDED, OwnParts
from ._scenario import OWN_PART, Scenario
from ._system import alphabet_of

HAS_PILOTS, ESTIMATES = Need("realism", ["known"], True), Need("estimator", ["known"], True)
HAS_PATHS = Need("channel", [RAYLEIGH], True)
UPLINK = Need("access", [name for name, own in SCHEMES.items() if own.has_own_radios])
# What each part of a link or of a channel needs, not to be left out of a run.
STAGES = {
    "waveform": [HAS_PATHS],
    "pilots": [HAS_PILOTS],
    "frame": [FRAMED],
    "synchroniser": [FRAMED, ESTIMATES],
    "estimator": [HAS_PILOTS, ESTIMATES],
    "paths": [HAS_PATHS],
    "users": [FRAMED, UPLINK],
    "oscillator": [FRAMED, ESTIMATES],
    "mixer": [FRAMED],
}
# These choose or size a stage, and so count even where it is left out.
ALWAYS = "channel paths response estimator n prefix doppler_bins sample_rate rolloff"
# These belong to layers, but act through a frame.
FOR_FRAMES = ("plan_snr_db", "common_share", "port_channel", "sounding_interval")


def _facts_of(scenario: Scenario) -> dict[str, Any]:
    return scenario._values() | {"channel": scenario._model, "realism": scenario._level}


def _why_unmet(key: str, facts: dict[str, Any]) -> str | None:
    """By the needs that it declares, and by those of its stage."""
    # A linear codebook takes a modulation too.
    needs = [] if key == "modulation" else list(KEYS[key].needs)
    needs += [] if key in ALWAYS.split() else STAGES.get(KEYS[key].part, [])
    needs += [FRAMED] * (key in FOR_FRAMES) + [HAS_PILOTS] * (key == "estimator")
    return next(filter(None, (need.why_unmet(facts) for need in needs)), None)


def _whole_channel(scenario: Scenario, parts: OwnParts) -> dict[str, Any]:
    """With the settings that have no effect too."""
    channel = {own.name: getattr(scenario, key) for key, own in CHANNEL_KEYS.items()}
    channel |= {"antennas": scenario.antennas, "ports": scenario._scheme.streams}
    channel |= {name: parts.recorded.get(name) for name in RECORDED}
    if isinstance(paths := channel.pop("paths"), tuple):
        channel["paths"] = [(delay_s, complex(gain), *rest) for delay_s, gain, *rest in paths]
    else:
        channel["path_count"] = paths
    if scenario._model != scenario.channel:
        channel["model"] = "awgn"
    return {name: value for name, value in channel.items() if value not in (None, AUTO)}


def _idle_in_the_emulator(channel: dict[str, Any]) -> dict[str, str]:
    emulators = {name: own for name, own in channel.items() if CHANNEL[name].part != "users"}
    return _native.idle_channel_settings(**emulators | paths_of(channel))


def channel_of(scenario: Scenario, parts: OwnParts) -> dict[str, Any]:
    require("sample_rate", scenario.sample_rate, (1, 1e10))
    channel = _whole_channel(scenario, parts)
    idle = _idle_in_the_emulator(channel).keys() - {"model"}
    facts = _facts_of(scenario)
    idle |= {own.name for key, own in CHANNEL_KEYS.items() if _why_unmet(key, facts)}
    return {name: value for name, value in channel.items() if name not in idle}


def _has_bins(scenario: Scenario) -> bool:
    """Layers over AFDM have a grid of their own."""
    has_ofdms_pilot = scenario._scheme.has_layers and scenario.waveform != "afdm"
    return scenario._level != "known" or scenario.waveform == "otfs" or has_ofdms_pilot


def _link_of(scenario: Scenario, codebook: Codebook, parts: OwnParts) -> dict[str, Any]:
    link = {own.name: getattr(scenario, key) for key, own in LINK_KEYS.items()}
    link |= {key: parts.choice(scenario, key) for key in OWN_PARTS}
    link |= {"codebook": codebook} | ({} if _has_bins(scenario) else {"doppler_bins": 2})
    link["sample_rate"] *= scenario.samples_per_symbol
    for name in ("port_channel", "precoders"):
        if isinstance(link[name], tuple):
            link[name] = [list(map(as_complex, row)) for row in link[name]]

    # Unless the user sets these, a link or its planner chooses them, and not the papers.
    left = ["c2"] * scenario._scheme.has_layers
    if scenario._level == "frames":
        layers = SETTINGS["common_load"].part
        left += ["refinements", "ldpc_iterations", *(k for k in link if SETTINGS[k].part == layers)]
        coded = scenario.code_k / scenario.code_n if scenario.code_n else None
        link |= {"slot_bytes": scenario.packet_bytes, "code_rate": scenario.code_rate or coded}
    link |= dict.fromkeys(set(left) - scenario._stated())
    link |= {name: None for name in MAY_BE_AUTO if link.get(name) == AUTO}
    link |= {
        name: scenario.code_rate or link[name] or None for name in ("common_rate", "private_rate")
    }
    return link | ({"estimator": None} if scenario.estimator == "known" else {})


def experiment_of(scenario: Scenario, codebook: Codebook, parts: OwnParts) -> Experiment:
    run = Run(**{key: getattr(scenario, key) for key in RUN} | {"realism": scenario._level})
    return Experiment(_link_of(scenario, codebook, parts), channel_of(scenario, parts), run)


def detector_use(scenario: Scenario, codebook: Codebook) -> tuple[str, list[str]]:
    """The receiver's name, with auto resolved, and the settings that it reads."""
    scheme = scenario._scheme
    if scenario.receiver.startswith(OWN_PART):
        return "your own", ["iterations", "mpa_iterations", "mpa_algorithm"]
    if scheme.has_layers:
        name, used = quiet_link(access=scheme.name, receiver=scenario.receiver)._detector_use
    else:
        alphabet = alphabet_of(scheme, scenario.modulation, codebook)
        is_delayed = scheme.reads("quadrature_delay") and scenario.quadrature_delay != 0
        name, used = _native.detector_use(
            alphabet, scenario.receiver, scheme.has_own_channels, is_delayed
        )
    return name, used.split()


def _unread_by_the_run(scenario: Scenario) -> Iterator[tuple[bool, str, str]]:
    """Whether a cause holds, the keys that it leaves without effect, and the cause."""
    is_layered, is_framed = scenario._scheme.has_layers, scenario._level == "frames"
    yield not _has_bins(scenario), "doppler_bins", "it is for waveform otfs, or for pilots"
    is_counted = is_layered or scenario.code_rate or (scenario._has_pilots and not scenario.code_n)
    yield not is_counted, "symbols", "it is for rsma, for code_rate, or for pilots without a code"
    code = scenario.code_rate or (scenario.common_rate if is_layered else scenario.code_n)
    yield not (is_framed or code), "ldpc_iterations", "there is no code"
    rates = "code_k code_n common_rate private_rate"
    yield bool(scenario.code_rate), rates, "code_rate takes its place"
    is_once = is_layered and not is_framed
    yield is_once, "refinements", "rate splitting refines its estimate only on frames"
    yield is_once and scenario.receiver == "sic", "iterations", "on one estimate, sic takes two"
    yield True, "backoff_db", "the simulator sets every level against the signal's own"
    is_aimed = scenario.ports > 1 or (
        is_framed and (scenario.port_channel or isinstance(scenario.precoders, tuple))
    )
    yield not is_aimed, "precoders csit_error_db csit_age_cycles", "there is one port"
    if not is_framed:
        model = scenario._model
        is_timeless = model in ("awgn", RAYLEIGH) or (model == "equal" and not scenario.doppler_hz)
        yield is_timeless and not scenario.interference, "sample_rate", "this channel knows no time"
        is_rounded = scenario.grid in ("delay", "both") and model != "a response"
        is_whole = model in ("awgn", RAYLEIGH, "equal") or (is_rounded and "train" not in model)
        yield is_whole, "rolloff", "it is for realism frames, or for delays between samples"


def idle_keys(scenario: Scenario, codebook: Codebook, parts: OwnParts) -> dict[str, str]:
    """For each key that no chosen part reads, the cause."""
    channel = _whole_channel(scenario, parts)
    in_emulator = _idle_in_the_emulator(channel)
    causes = {
        key: in_emulator[own.name] for key, own in CHANNEL_KEYS.items() if own.name in in_emulator
    }
    if "path_count" in channel.keys() & in_emulator:
        causes["paths"] = (
            f"a number of paths is only for channel equal or random, not {scenario._model}"
        )
    for holds, keys, cause in _unread_by_the_run(scenario):
        causes |= dict.fromkeys(keys.split() if holds else (), cause)

    detector, used = detector_use(scenario, codebook)
    for key in (key for key, own in KEYS.items() if own.by_detector and key not in used):
        causes[key] = f"the receiver is {detector}, which does not use it"
    facts = _facts_of(scenario)
    return causes | {key: unmet for key in KEYS if (unmet := _why_unmet(key, facts))}
