# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulator runs the link and the channel that it is given, and ignores no key in silence."""

import dataclasses
import re
import warnings

import numpy as np
import pytest
from gnuradio import ngma
from gnuradio.ngma import sim
from gnuradio.ngma._settings import CHANNEL, SCHEMES, SETTINGS
from gnuradio.ngma.link._file import LinkFile
from gnuradio.ngma.sim._choices import Choices
from hypothesis import HealthCheck, Phase, assume, given, settings
from hypothesis import strategies as st

PORTS = [[1, 0.5j], [0.3, 1]]
# For each link setting that has no names to choose from.
LINK_VALUES = {
    "dft_size": [16],
    "n": [256, 768],
    "c1": [1 / 128],
    "c2": [0.01],
    "subsymbols": [3],
    "gfdm_rolloff": [0.3],
    "pilot_boost_db": [3],
    "channel_taps": [8],
    "doppler_bins": [2, 8],
    "codebook": ["huawei", ngma.Codebook(ngma.Codebook.named("huawei").codewords * 1j)],
    "quadrature_delay": [16],
    "slot_bytes": [40],
    "users": [3],
    "c1_prime": [8],
    "guard": [63],
    "pilot_db": [18],
    "common_load": [0.5],
    "power_ratio_db": [14],
    "common_rate": [0.4],
    "private_rate": [0.4],
    "common_share": [0.3],
    "plan_snr_db": [15],
    "ports": [2],
    "port_channel": [PORTS],
    "precoders": ["matched", [[1, 1], [1, 0], [0, 1j]]],
    "sounding_interval": [4],
    "sample_rate": [1e6],
    "code_rate": [0.3, 0.7],
    "link_id": [7],
    "header_rate": [0.1],
    "frame_bytes": [300],
    "samples_per_symbol": [2.5],
    "rolloff": [0.4],
    "backoff_db": [20],
    "refinements": [0],
    "antennas": [2],
    "iterations": [3],
    "threads": [1],
    "damping": [0.5],
    "mpa_iterations": [2],
    "hybrid_snr_db": [10],
    "ldpc_iterations": [5],
}
CHOICES = [
    (name, value)
    for name, own in SETTINGS.items()
    if name not in ("access", "user", "port")
    for value in LINK_VALUES.get(name) or own.names or pytest.fail(f"{name} needs values here")
    if str(value) not in ("oamp-dense", "mpa", "ml")  # These take minutes at a link's sizes.
]
# A simulated frame has no way back, and must hold the scenario's packet.
REFUSED = "^(sounding_interval|framing|packet_bytes) is"


def assert_it_runs_or_is_refused(source, link):
    scenario = sim.Scenario.load("live").with_link(source)
    keys = {"channel": "awgn", "cfo_hz": 0, "snr_db": 40}
    try:
        result = sim.run(scenario, frames=1, workers=1, **keys)
    except ValueError as error:
        refusal = str(error)
    else:
        refusal = None
    if refusal:
        assert re.match(REFUSED, refusal)
        return None
    ran = Choices(scenario, keys).experiment.config()
    packets = [bytes(range(20))] * (link.users // link.transmitters)
    bursts = [ngma.Modem(own).transmit(packets) / np.sqrt(own.signal_power) for own in (ran, link)]
    np.testing.assert_allclose(*bursts, atol=1e-5)
    for name in SETTINGS.keys() - link.idle_settings.keys() - {"threads"}:
        if SETTINGS[name].lifetime == "receiver":
            assert ran.settings[name] == link.settings[name], name
    return result


@pytest.mark.filterwarnings("ignore")
@settings(max_examples=80, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
@given(access=st.sampled_from(list(SCHEMES)), data=st.data())
def test_any_link_runs_as_it_is_or_is_refused_by_name(access, data, tmp_path):
    read = [(name, value) for name, value in CHOICES if SCHEMES[access].reads(name)]
    chosen = dict(data.draw(st.lists(st.sampled_from(read), max_size=5)), access=access)
    try:
        link = ngma.LinkConfig(**chosen)
    except ValueError:
        assume(False)
    LinkFile(link._given).save(tmp_path / "link.toml")
    assert_it_runs_or_is_refused(tmp_path / "link.toml", link)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "fixed",
    [
        *({"access": access} for access in SCHEMES),
        {"access": "rsma", "port_channel": PORTS},
        {"access": "rsma", "port_channel": PORTS, "precoders": "matched"},
        {"access": "scma", "codebook": LINK_VALUES["codebook"][1]},
        {"waveform": "otfs", "antennas": 2, "waiting": False},
    ],
)
def test_a_plan_runs_and_delivers(fixed):
    plan = ngma.plan_link(1e-6, 500, 18, **fixed)
    assert assert_it_runs_or_is_refused(plan, plan.link).points[0].bler == 0


def test_each_user_of_several_ports_hears_its_own_row_of_them():
    """Precoders made for the true rows keep the private streams apart; others do not."""
    link = {"access": "rsma", "channel": "awgn", "snr_db": 22, "frames": 4, "port_channel": PORTS}
    assert sim.run("live", **link).points[0].bler == 0
    swapped = ngma.LinkConfig(access="rsma", port_channel=PORTS[::-1]).plan.precoders
    with warnings.catch_warnings(action="ignore"):
        assert sim.run("live", precoders=swapped, **link).points[0].bler > 0.5


# Each is run where many of its bits are wrong, so that small changes show.
BASES = {
    "known": ("single", {"n": 64, "snr_db": 6}),
    "scma": ("afdm-scma-downlink", {"snr_db": 6}),
    "coded": ("afdm-scma-downlink-coded", {"snr_db": 5, "code_k": 256, "code_n": 384}),
    "flat": ("ssd-scma", {"snr_db": 6}),
    "gfdm": ("gfdm-scma", {"snr_db": 10, "n": 56}),
    "cooperative": ("otfs-scma-cooperative", {"snr_db": 0, "n": 32}),
    "pilots": ("embedded-pilot", {"snr_db": 6}),
    "train": ("single", {"channel": "train-sfn", "antennas": 2, "n": 64, "snr_db": 0}),
    "rsma": ("rsma", {"snr_db": 10, "channel": "equal", "doppler_hz": 1000}),
    "rsma-ports": ("rsma", {"snr_db": 10, "ports": 2, "estimator": "basis"}),
    "frames": ("live", {"snr_db": 7, "code_rate": 0.9, "modulation": "16qam", "dc_dbc": -3}),
    "uplink": (
        "live",
        {"snr_db": 4, "access": "scma-uplink", "packet_bytes": 20, "frames": 1},
    ),
}
KEY_VALUES = LINK_VALUES | {
    "n": [128, 256],
    "prefix": [9],
    "paths": [3],
    "channel": ["etu"],
    "sample_rate": [1e6],
    "code_k": [200],
    "code_n": [512],
    "symbols": [2],
    "packet_bytes": [60],
    "graph": ["line"],
    "rounds": [1],
    "link_noise": [3],
    "sharing_rate": [0.5],
    "cooperation": ["separate"],
    "csit_error_db": [-5],
    "csit_age_cycles": [0.1],
    "realism": ["known", "pilots"],
    "links": ["noisy"],
    "averaging": ["printed"],
    "iterations": [1],
    "mpa_iterations": [1],
    "ldpc_iterations": [1],
    "doppler_hz": [3000],
    "delay_spread_s": [1e-7],
    "grid": ["both"],
    "longest_path_s": [1e-6],
    "speed_m_s": [20],
    "mast_spacing_m": [100],
    "cfo_hz": [3e4],
    "mast_distance_m": [5],
    "amplifier_backoff_db": [0],
    "amplifier_smoothness": [9],
    "clock_ppm": [200],
    "phase_noise_hz": [300],
    "iq_gain_db": [3],
    "iq_phase_deg": [20],
    "dc_dbc": [0],
    "interference_dbc": [-3],
    "interference_offset_hz": [1e5],
    "interference_angle_deg": [0],
    "converter_bits": [3],
    "converter_backoff_db": [3],
    "antenna_gains": [[0.5]],
    "user_cfo_hz": [200],
    "user_delay_s": [1e-7],
    "user_power_db": [0],
    "interference": [np.exp(1j * np.arange(999) ** 2)],
    "response": [ngma.MeasuredChannel([[1, 0.7j]] * 2, 1, 1.92e6)],
}
KEYS = [own.name for own in dataclasses.fields(sim.Scenario)][3:]


def outcome(name, keys):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = sim.run(name, workers=1, **{"frames": 4} | keys)
    return result, [str(own.message) for own in caught]


def values_for(key):
    return KEY_VALUES.get(key) or (SETTINGS | CHANNEL)[key].names


@pytest.mark.parametrize("base", BASES)
def test_any_changed_key_alters_the_run_or_warns(base):
    name, keys = BASES[base]
    before, _ = outcome(name, keys)
    silent, false_alarms, altered = [], [], 0
    # A cleaner changes nothing where there is nothing to clean.
    is_clean = before.scenario.realism == "frames" and "dc_dbc" not in keys
    for key in (key for key in KEYS if not (key == "cleaning" and is_clean)):
        had = getattr(before.scenario, key), getattr(sim.Scenario(), key), "auto", "known"
        values = [
            own for own in values_for(key) if not any(own is x or str(own) == str(x) for x in had)
        ]
        for value in values[:1]:
            try:
                after, warned = outcome(name, keys | {key: value})
            except ValueError:
                continue
            is_same = after.points == before.points
            is_said_idle = any(re.match(f"{key} is .* has no effect", text) for text in warned)
            altered += not is_same
            silent += [key] * (is_same and not any(text.startswith(key) for text in warned))
            false_alarms += [key] * (is_said_idle and not is_same)
    assert (silent, false_alarms) == ([], [])
    assert altered > 8


def test_a_prefix_that_cannot_run_draws_a_warning():
    with pytest.warns(UserWarning, match="prefix is 100, .* it runs with 32"):
        assert sim.run("rsma", prefix=100, frames=1, snr_db=5).scenario.prefix == 32


def test_every_setting_is_a_key_unless_the_simulator_sets_it():
    renamed = {"channel_taps", "model", "max_cfo_hz", "max_delay_s", "power_spread_db"}
    own = {"user", "port", "slot_bytes", "threads", "path_count", "snr_db", "seed"}
    own |= {"delay_s", "start_s", "burst_gap_s", "signal_power", "spacing_hz", "parallel"}
    assert (SETTINGS.keys() | CHANNEL.keys()) - set(KEYS) == renamed | own
