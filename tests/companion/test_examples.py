# SPDX-License-Identifier: GPL-3.0-or-later
"""Compiles each example as grcc does, runs it with its displays, and checks what arrives.

The examples of each release run too, wherever they differ from today's.
"""

import os
import sys
import threading
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import yaml
from gnuradio import blocks
from gnuradio.ngma import sim
from PyQt5.QtWidgets import QApplication

from support.figures import SIGMAS, Rate
from support.flowgraphs import Inbox, running, wait_until
from support.releases import RELEASES
from support.sound import use_alsa_files

EXAMPLES = Path(__file__).parents[2] / "examples"
TODAY = {path.stem: path for path in EXAMPLES.rglob("*.grc")}
PACKETS = 20

# For each example: the source of packets, the block that delivers them, and its port.
LOOPBACKS = {
    "loopback_afdm": [("packets", "receiver", "out")],
    "loopback_ofdm": [("packets", "receiver", "out")],
    "loopback_otfs": [("packets", "receiver", "out")],
    "loopback_gfdm": [("packets", "receiver", "out")],
    "loopback_antennas": [("packets", "receiver", "out")],
    "two_way": [("packets", "far", "out")],
    "own_parts": [("packets", "receiver", "out")],
    "single_stages": [("packets", "deframer", "out")],
    "scma_downlink": [(f"packets{user}", "receiver", f"out{user}") for user in range(6)],
    "scma_uplink": [(f"packets{user}", "receiver", f"out{user}") for user in range(6)],
    "scma_gfdm": [(f"packets{user}", "receiver", f"out{user}") for user in range(6)],
    "scma_ssd": [(f"packets{user}", "receiver", f"out{user}") for user in range(6)],
    "rsma_loopback": [(f"packets{user}", "receiver", f"out{user}") for user in range(2)],
    "rsma_precoded": [(f"packets{user}", f"receiver{user}", "out") for user in range(2)],
    "rsma_sounding": [(f"packets{user}", f"receiver{user}", "out") for user in range(2)],
    "compare_waveforms": [("packets", f"{w}_receiver", "out") for w in ("afdm", "otfs", "ofdm")],
}
# The sending example, the receiving one, and the same.
RADIOS = {
    ("usrp_transceiver", "usrp_transceiver"): [("packets", "receiver", "out")],
    ("usrp_transmitter", "usrp_receiver"): [("packets", "receiver", "out")],
    ("usrp_transmitter", "usrp_antennas"): [("packets", "receiver", "out")],
    ("usrp_rsma", "usrp_rsma"): [(f"packets{user}", "receiver", f"out{user}") for user in range(2)],
}
UPLINK = "usrp_uplink_user", "usrp_uplink_receiver"


pytestmark = pytest.mark.usefixtures("application")


def running_part(path):
    """Without what only Companion and the window make use of."""
    flowgraph = yaml.safe_load(path.read_text())
    blocks = {
        own["name"]: (own["id"], {k: v for k, v in own["parameters"].items() if k != "wired"})
        for own in flowgraph["blocks"]
        if own["name"] != "enlarge"
    }
    return blocks, flowgraph["connections"]


@pytest.fixture(
    params=[EXAMPLES, *(r / "examples" for r in RELEASES)],
    ids=["today", *(r.name for r in RELEASES)],
)
def compile_examples(request, compile_flowgraph):
    def compile_all(*names):
        paths = [next(request.param.rglob(f"{name}.grc"), None) for name in names]
        if request.param != EXAMPLES and (
            not all(paths)
            or all(running_part(path) == running_part(TODAY[path.stem]) for path in paths)
        ):
            pytest.skip("this release has no other version of these examples")
        return list(map(compile_flowgraph, paths))

    return compile_all


def check_delivery(sending, receiving, routes):
    pairs = [
        (
            Inbox(sending, getattr(sending, source), "pdus"),
            Inbox(receiving, getattr(receiving, sink), port),
        )
        for source, sink, port in routes
    ]

    def enough_arrived():
        QApplication.processEvents()
        return all(len(inbox) >= PACKETS for pair in pairs for inbox in pair)

    with ExitStack() as stack:
        for flowgraph in dict.fromkeys([receiving, sending]):
            stack.enter_context(running(flowgraph))
            # A radio with two channels starts them a moment later.
            if radio := getattr(flowgraph, "radio_in", None):
                wait_until(partial(radio.nitems_written, 0))
        wait_until(enough_arrived)
    for sent, arrived in pairs:
        assert arrived.data()[:PACKETS] == sent.data()[:PACKETS]
        assert len(set(sent.data()[:PACKETS])) == PACKETS
    return pairs


def test_every_example_is_covered():
    covered = {*LOOPBACKS, *(name for names in RADIOS for name in names), *UPLINK, "cooperation"}
    covered |= {
        "scma_symbols",
        "rsma_symbols",
        "soapy_transmitter",
        "soapy_receiver",
        "sound",
        "sensing",
        "usrp_two_way",
    }
    assert covered == set(TODAY)


@pytest.mark.parametrize("name", LOOPBACKS)
def test_loopback(name, compile_examples):
    flowgraph = compile_examples(name)[0]()
    flowgraph.set_snr_db(35)
    flowgraph.set_doppler_hz(500)
    channels = [block for name, block in vars(flowgraph).items() if name.endswith("channel")]
    assert all(channel.settings["snr_db"] == 35 for channel in channels)
    check_delivery(flowgraph, flowgraph, LOOPBACKS[name])


def with_link(name, folder, **parameters):
    """A copy of an example, as if these fields of its link had been changed."""
    flowgraph = yaml.safe_load((TODAY[name]).read_text())
    link = next(block for block in flowgraph["blocks"] if block["name"] == "link")
    link["parameters"] |= parameters
    flowgraph["blocks"].append(
        {
            "name": "parts",
            "id": "import",
            "parameters": {"imports": "import comb_pilots, mrc_detector, omp_estimator"},
            "states": link["states"],
        }
    )
    (folder / f"{name}.grc").write_text(yaml.safe_dump(flowgraph))
    return folder / f"{name}.grc"


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        *(("loopback_afdm", {"access": access}) for access in ("scma", "scma-uplink", "rsma")),
        *(("scma_downlink", {"access": access}) for access in ("single", "scma-uplink", "rsma")),
        ("rsma_loopback", {"access": "single"}),
        ("rsma_loopback", {"access": "scma"}),
        ("scma_ssd", {"access": "rsma"}),
        ("scma_gfdm", {"access": "single"}),
        ("single_stages", {"access": "scma"}),
        (
            "loopback_ofdm",
            {
                "own_pilots": "comb_pilots.CombPilots()",
                "own_estimator": "omp_estimator.OmpEstimator()",
                "own_receiver": "mrc_detector.MrcDetector()",
            },
        ),
    ],
    ids=str,
)
@pytest.mark.filterwarnings("ignore:.*(no effect|not sent)")
def test_an_example_with_another_link(name, changes, compile_flowgraph, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(EXAMPLES / "parts")
    flowgraph = compile_flowgraph(with_link(name, tmp_path, **changes))()
    flowgraph.set_snr_db(35)
    flowgraph.set_doppler_hz(500)
    source, sink, _ = LOOPBACKS[name][0]
    check_delivery(flowgraph, flowgraph, [(source, sink, "out0")])


def test_companion_says_why_two_streams_do_not_fit_an_example(platform, tmp_path):
    flowgraph = platform.make_flow_graph(
        str(with_link("loopback_afdm", tmp_path, access="two-stream"))
    )
    flowgraph.rewrite()
    flowgraph.validate()
    assert "more ports than this flowgraph wires" in "".join(flowgraph.get_error_messages())


def test_every_example_sizes_its_window():
    snippets = [
        [
            own["parameters"]
            for own in yaml.safe_load(path.read_text())["blocks"]
            if own["name"] == "enlarge"
        ]
        for path in TODAY.values()
    ]
    assert all(own == snippets[0] != [] for own in snippets)


@pytest.mark.parametrize("name", ["scma_uplink", "compare_waveforms"])
def test_such_a_window_hides_nothing(name, compile_flowgraph):
    window = compile_flowgraph(TODAY[name])()
    sys.modules[name].snippets_main_after_init(window)
    window.show()
    QApplication.processEvents()
    bars = window.top_scroll.horizontalScrollBar(), window.top_scroll.verticalScrollBar()
    assert [bar.maximum() for bar in bars] == [0, 0]
    window.hide()


def run_meters(flowgraph, names, runs):
    """Each meter's error rate, with the spread between stretches of the stream."""
    sinks = [blocks.vector_sink_f() for _ in names]
    for name, sink in zip(names, sinks, strict=True):
        flowgraph.connect(getattr(flowgraph, name), sink)
    flowgraph.throttle.set_sample_rate(1e9)
    with running(flowgraph):
        wait_until(lambda: min(len(sink.data()) for sink in sinks) >= 20 * runs)
    totals = [np.array(sink.data()[: 20 * runs]) * np.arange(1, 20 * runs + 1) for sink in sinks]
    return [Rate.of_runs(np.diff(own[runs - 1 :: runs], prepend=0) / runs, 1) for own in totals]


def differ(one, other):
    return abs(np.log(one.value / other.value)) > SIGMAS * np.hypot(one.spread, other.spread)


def test_the_small_blocks_of_scma_agree_with_the_simulator(compile_flowgraph):
    flowgraph = compile_flowgraph(TODAY["scma_symbols"])()
    flowgraph.set_snr_db(10)
    receivers = [
        {"receiver": "two-stage", "refinements": 0},
        {"estimator": "known", "pilots": "embedded"},
    ]
    for rate, keys in zip(
        run_meters(flowgraph, ["estimated", "known"], 30), receivers, strict=True
    ):
        result = sim.run("embedded-pilot", access="scma", snr_db=[10, 9], frames=800, **keys)
        assert [differ(rate, Rate.of(point)) for point in result.points] == [False, True]


def test_the_small_blocks_of_rsma_agree_with_the_simulator(compile_flowgraph):
    flowgraph = compile_flowgraph(TODAY["rsma_symbols"])()
    flowgraph.set_snr_db(10)
    link = {
        key: flowgraph.link.settings[key] for key in ("receiver", "common_load", "power_ratio_db")
    }
    grid = {"n": 512, "prefix": 16, "doppler_bins": 4, "c1_prime": 4, "guard": 63}
    keys = {**link, **grid, "pilot_db": 10 * np.log10(512 / 5), "snr_db": [10, 9], "frames": 300}
    results = [sim.run("rsma", seed=seed, **keys).points for seed in range(10)]
    streams = slice(0, 1), slice(1, 3)
    for rate, own in zip(run_meters(flowgraph, ["common", "private"], 10), streams, strict=True):
        rates = np.array([[np.mean(p.users["ber"][own]) for p in points] for points in results])
        assert [differ(rate, Rate.of_runs(row, 300)) for row in rates.T] == [False, True]


def test_cooperation(compile_examples):
    flowgraph = compile_examples("cooperation")[0](first_port=20_000 + os.getpid() % 10_000)
    flowgraph.set_snr_db(35)
    check_delivery(flowgraph, flowgraph, [("packets", f"deframer{i}", "out") for i in range(3)])
    assert all(getattr(flowgraph, f"receiver{i}").counts().beliefs_used for i in range(3))


def usrp_for(request):
    """A release's flowgraphs have no lead-in for a B2xx, and hand their bursts over in pieces."""
    is_todays = request.node.callspec.params["compile_examples"] == EXAMPLES
    return "type=virtual," + ("model=b2xx" if is_todays else "patience_s=10,transport_s=0.05")


@pytest.mark.parametrize("names", RADIOS, ids="+".join)
def test_on_the_virtual_usrp(names, compile_examples, virtual_usrp, request):
    distinct = list(dict.fromkeys(names))
    flowgraphs = {
        name: kind(
            address=f"{usrp_for(request)},name={name}",
            frequency_hz=1e9 + 1e8 * list(RADIOS).index(names),
        )
        for name, kind in zip(distinct, compile_examples(*distinct), strict=True)
    }
    for _, arrived in check_delivery(*(flowgraphs[name] for name in names), RADIOS[names]):
        assert "rx_time" in arrived.metadata()[0]


def test_timed_bursts_align_an_uplink_on_virtual_usrps(compile_examples, virtual_usrp, request):
    user_class, receiver_class = compile_examples(*UPLINK)
    station = receiver_class(address=f"{usrp_for(request)},name=station", frequency_hz=3e9)
    users = {
        user: user_class(
            address=f"{usrp_for(request)},name=user{user}", frequency_hz=3e9 + 300 * user, user=user
        )
        for user in (0, 1, 3)
    }
    sent = {user: Inbox(flowgraph, flowgraph.packets, "pdus") for user, flowgraph in users.items()}
    arrived = {user: Inbox(station, station.receiver, f"out{user}") for user in users}
    with ExitStack() as stack:
        for flowgraph in (station, *users.values()):
            stack.enter_context(running(flowgraph))
        wait_until(
            lambda: all(len(inbox) >= PACKETS for inbox in (*sent.values(), *arrived.values()))
        )
    for user in users:
        assert arrived[user].data()[:PACKETS] == sent[user].data()[:PACKETS]
    times = [{metadata["rx_time"] for metadata in inbox.metadata()} for inbox in arrived.values()]
    assert len(set.intersection(*times)) >= PACKETS / 4


def test_two_stations_on_virtual_usrps(compile_flowgraph, virtual_usrp):
    kind, carriers_hz = compile_flowgraph(TODAY["usrp_two_way"]), (4e9, 4.1e9)
    ends = [
        kind(address=f"type=virtual,model=b2xx,name={sent}", sent_hz=sent, heard_hz=heard)
        for sent, heard in (carriers_hz, carriers_hz[::-1])
    ]
    check_delivery(*ends, [("packets", "station", "out")])


def test_on_virtual_soapy_radios(compile_flowgraph, virtual_soapy, tmp_path):
    air = tmp_path / "air"
    radio = {"driver": "virtual", "frequency_hz": 2.4e9}
    sending = compile_flowgraph(TODAY["soapy_transmitter"])(**radio, arguments=f"air={air}")
    sending.set_gain_db(20)
    sent = Inbox(sending, sending.packets, "pdus")
    with running(sending):
        wait_until(lambda: len(sent) > 2 * PACKETS)
        # Those have left the driver's queue once as many more samples have been taken.
        taken = sending.feeder.nitems_written(0)
        wait_until(lambda: sending.feeder.nitems_written(0) > taken + 4e6)
    receiving = compile_flowgraph(TODAY["soapy_receiver"])(
        **radio, arguments=f"replay={air},model=rtlsdr,ppm=15"
    )
    arrived = Inbox(receiving, receiving.receiver, "out")
    with running(receiving):
        wait_until(lambda: len(arrived) >= PACKETS)
    assert arrived.data()[:PACKETS] == sent.data()[:PACKETS]


def test_sound_through_alsas_file_device(compile_flowgraph, tmp_path, monkeypatch):
    """The first run leaves its sound in a file, and the second hears that."""
    kind, packets = compile_flowgraph(TODAY["sound"]), []
    use_alsa_files(monkeypatch, tmp_path)
    for devices in [("silence", "speaker"), ("microphone", "silence")]:
        flowgraph = kind(**dict(zip(("microphone", "speaker"), devices, strict=True)))
        flowgraph.clock.set_period(1)
        watched = (flowgraph.receiver, "out") if packets else (flowgraph.packets, "pdus")
        packets.append(Inbox(flowgraph, *watched))
        with running(flowgraph):
            wait_until(lambda own=flowgraph: own.feeder.nitems_read(0) > 4e5)
            wait_until(lambda: len(packets[-1]) >= 3)
    assert packets[1].data()[:3] == packets[0].data()[:3]


def test_the_sensed_reflector_is_where_the_example_puts_it(compile_flowgraph):
    flowgraph = compile_flowgraph(TODAY["sensing"])()
    # Its thread goes on reading the stopwatch.
    flowgraph.stopwatch = SimpleNamespace(monotonic=lambda: 3)
    # In later versions of GNU Radio, that thread waits for this.
    getattr(flowgraph, "flowgraph_started", threading.Event()).set()
    wait_until(lambda: flowgraph.now_s == 3)
    maps = Inbox(flowgraph, flowgraph.receiver, "map")
    with running(flowgraph):
        wait_until(lambda: len(maps) >= 2)
    axes, power_db = maps.metadata()[0], maps.arrays()[0].reshape(-1, 128)
    moving = np.where(abs(axes["doppler_hz"]) > 1000, power_db, -99)
    row, column = np.unravel_index(np.argmax(moving), moving.shape)
    assert 1.5e8 * axes["delay_s"][row] == pytest.approx(260 - 120 * np.cos(1.2), abs=20)
    assert axes["doppler_hz"][column] == pytest.approx(-1856 * np.sin(1.2), abs=30)
