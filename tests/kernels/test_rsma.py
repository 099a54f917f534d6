# SPDX-License-Identifier: GPL-3.0-or-later
import warnings

import numpy as np
import pytest
from gnuradio import ngma
from scipy.special import erfc

from support import dense, links, losses
from support.streams import stream

RECEIVERS = ["sic-free", "sic", "joint"]
LAYOUTS = ["clean", "extra-data"]
PAPER = {"n": 256, "c1_prime": 8, "guard": 16, "pilot_db": 10, "common_load": 1}
CHANNEL = np.array([[1, 0.5j, -0.2], [0.3, 1, 0.6j]])


def link(**settings):
    return ngma.LinkConfig(access="rsma", **settings)


def qpsk(rng, *shape):
    return (rng.choice([-1, 1], shape) + 1j * rng.choice([-1, 1], shape)) / np.sqrt(2)


def fourier(n):
    return np.fft.fft(np.eye(n), norm="ortho")


@pytest.mark.parametrize("c1_prime", [2, 8, 32, 128])
def test_a_chirp_reaches_only_the_subcarriers_of_its_residue_class(c1_prime):
    waveform = link(**PAPER | {"c1_prime": c1_prime}, channel_taps=2, doppler_bins=2).waveform
    assert waveform.c1 == c1_prime / 512
    spectra = abs(waveform.modulate(np.eye(256))[:, 2:] @ fourier(256))
    same_class = np.subtract.outer(range(256), range(256)) % c1_prime == 0
    assert spectra[~same_class].max() < 1e-6
    assert spectra[same_class] == pytest.approx(np.sqrt(c1_prime / 256), abs=1e-6)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_combiner_is_the_papers_equations(layout, rng):
    config = link(**PAPER, pilot_layout=layout, power_ratio_db=10)
    rsma, cells = ngma.Rsma(config), np.arange(256)
    overlaid = cells[17:240][cells[17:240] % 8 != 0]
    extra = cells[24:240:8] if layout == "extra-data" else cells[:0]
    assert rsma.common_cells.tolist() == [*overlaid, *extra]
    assert rsma.private_cells.T.ravel().tolist() == cells[cells % 8 != 0].tolist()

    common, private = qpsk(rng, len(rsma.common_cells)), qpsk(rng, 2, 112)
    power = (256 - 10) / (196 * 10 + len(extra) + 224)
    affine, spectrum = np.zeros((2, 256), complex)
    affine[0], affine[rsma.common_cells] = np.sqrt(10), np.sqrt(power) * common
    affine[overlaid] *= np.sqrt(10)
    spectrum[rsma.private_cells] = np.sqrt(power) * private
    chirps = dense.afdm_matrix(256, 0, config.waveform.c1, config.waveform.c2)
    expected = chirps @ affine + fourier(256).conj() @ spectrum
    sent = config.waveform.modulate(rsma.combine(common, private))
    assert sent == pytest.approx(np.r_[expected[-16:], expected], abs=1e-4)

    assert rsma.split(rsma.combine(common, 0 * private))[0] == pytest.approx(common, abs=1e-4)
    assert rsma.split(rsma.combine(0 * common, private))[1] == pytest.approx(private, abs=1e-4)


def test_the_sic_free_detector_is_the_dense_lmmse(rng):
    config = link(**PAPER, power_ratio_db=4, receiver="sic-free", common_rate=0.2, private_rate=0.2)
    rsma, noise, response = ngma.Rsma(config), 0.05, np.array([0.8, 0.5j, -0.3])
    to_time = config.waveform.modulate
    columns = np.r_[
        rsma.combine(np.eye(196), np.zeros((2, 196, 112)), pilot=False),
        rsma.combine(
            np.zeros((224, 196)), np.eye(224).reshape(224, 2, 112).swapaxes(0, 1), pilot=False
        ),
    ]
    echoes = np.array([np.convolve(column, response)[:272] for column in to_time(columns)]).T
    received = echoes @ qpsk(rng, 420) + np.sqrt(noise) * qpsk(rng, 272)
    filters = np.linalg.solve(echoes[16:] @ echoes[16:].conj().T + noise * np.eye(256), echoes[16:])
    gains = np.sum(filters.conj() * echoes[16:], axis=0).real
    expected = np.sqrt(8) * (filters.conj().T @ received[16:] / (1 - gains)).view(float)
    taps = np.broadcast_to(response, (1, 272, 3))
    llr = ngma.RsmaDetector(config).detect(received[None], taps, noise).llr
    # The guard's empty cells make the common layer a little less than white.
    assert np.corrcoef(llr, expected)[0, 1] > 0.98
    assert np.std(llr) == pytest.approx(np.std(expected), rel=0.1)


def test_a_frame_is_as_specified():
    settings = {"common_rate": 0.5, "private_rate": 0.6, "common_share": 0.25}
    config = link(**settings, common_load=0.5, power_ratio_db=7.25, receiver="sic")
    packets = [bytes(range(36)), b"abcd"]
    frame_format, bits = ngma.Modem(config).encode(packets)
    assert frame_format.header[:7] == bytes([0x11, 144, 1, 120, 120, 60, 109])
    messages = [links.with_crc(packet) for packet in packets]
    parts = [messages[0][:10] + messages[1][:2], messages[0][10:], messages[1][2:]]
    sizes = [2 * 2 * 144, 2 * 2 * 192, 2 * 2 * 192]
    expected = [
        stream(part, size, 2 + i) for i, (part, size) in enumerate(zip(parts, sizes, strict=True))
    ]
    assert (bits == np.concatenate(expected)).all()


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("receiver", RECEIVERS)
def test_two_users_cross_a_fast_channel_at_the_planners_settings(receiver, layout):
    config = link(receiver=receiver, pilot_layout=layout)
    assert losses.loss(config, 25, 100, known=False) <= 0.02


@pytest.mark.parametrize(
    "settings",
    [
        {"waveform": "ofdm", "receiver": "sic"},
        {"users": 5},
        {"common_share": 0},
        {"common_share": 1},
        {"modulation": "16qam", "common_modulation": "bpsk"},
        {"c1_prime": 8, "guard": 100, "pilot_db": 15},
    ],
    ids=str,
)
def test_packets_of_any_size_come_back_whole_and_in_order(settings, rng):
    config = link(**settings)
    sizes = [[1, 4096], [1500, 0], [0, 3], [100, 100]]
    frames = [[rng.bytes(pair[user % 2]) or None for user in range(config.users)] for pair in sizes]
    packets = links.carry(config, frames, "eva", doppler_hz=1111, snr_db=32, **links.OFFSETS)
    assert [packet.data for packet in packets] == [p for frame in frames for p in frame if p]


def test_the_receiver_reads_each_frames_plan_from_its_header(rng):
    senders = [link(receiver="sic-free"), link(plan_snr_db=15, common_share=0.7), link()]
    frames = links.random_frames(rng, senders[0], 3)
    samples = np.concatenate(
        [ngma.Modem(own).transmit(frame) for own, frame in zip(senders, frames, strict=True)]
    )
    assert [p.data for p in links.decode(link(), samples)] == [p for frame in frames for p in frame]


def test_the_joint_receiver_is_ahead_of_sic_at_sics_best_powers():
    fixed = {"common_load": 1, "power_ratio_db": 5.5, "common_rate": 0.7, "private_rate": 0.7}
    sic, joint = (losses.loss(link(receiver=r, **fixed), 14, 200, False) for r in RECEIVERS[1:])
    assert 0 < joint < sic < 0.25


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    ("estimator", "doppler_bins", "low_db", "high_db"),
    [("frequency", 0, -90, -30), ("frequency", 0.3, -10, 0), ("basis", 0.3, -90, -17)],
)
def test_only_the_affine_estimate_follows_doppler(
    layout, estimator, doppler_bins, low_db, high_db, rng
):
    config = link(estimator=estimator, pilot_layout=layout)
    rsma, time = ngma.Rsma(config), np.arange(8 * 528).reshape(8, 528)
    cells = rsma.combine(qpsk(rng, 8, len(rsma.common_cells)), qpsk(rng, 2, 8, 192))
    taps = np.zeros((8, 528, 16), complex)
    for delay, gain, share in [(3, 0.8, 1), (6, 0.6j, -0.8)]:
        taps[..., delay] = gain * np.exp(2j * np.pi * share * doppler_bins * time / 512)
    sent = config.waveform.modulate(cells)
    received = sum(taps[..., delay] * np.roll(sent, delay, -1) for delay in (3, 6))
    _, found, _ = ngma.ChannelEstimator(config).estimate(received + 0.03 * qpsk(rng, 8, 528))
    assert low_db < 10 * np.log10(np.sum(abs(found - taps)[:, 16:] ** 2) / (8 * 512)) < high_db


def test_precoders_match_their_closed_forms():
    def unit(rows):
        return rows / np.linalg.norm(rows, axis=1, keepdims=True)

    matched, nulling = (ngma.Rsma.precoders(CHANNEL, kind) for kind in ("matched", "zero-forcing"))
    assert matched[1:] == pytest.approx(unit(CHANNEL.conj()))
    assert nulling[1:] == pytest.approx(unit(np.linalg.pinv(CHANNEL).T), abs=1e-6)
    beams = unit(np.random.default_rng(0).standard_normal((100_000, 6)).view(complex))
    assert min(abs(CHANNEL @ matched[0])) > 0.99 * abs(beams @ CHANNEL.T).min(axis=1).max()


@pytest.mark.parametrize("receiver", RECEIVERS)
@pytest.mark.parametrize("precoders", ["matched", "zero-forcing"])
def test_each_user_of_several_ports_gets_its_own_packets(precoders, receiver, rng):
    config = link(port_channel=CHANNEL, precoders=precoders, receiver=receiver)
    frames = links.random_frames(rng, config, 30)
    ports = [np.concatenate(links.bursts(config.replace(port=p), frames)) for p in range(3)]
    for user in range(2):
        heard = CHANNEL[user] @ ports / np.sqrt(config.plan.received_power[user])
        assert np.mean(abs(heard) ** 2) == pytest.approx(config.signal_power, rel=0.25)
        channel = ngma.Channel("eva", config, doppler_hz=1111, snr_db=25, seed=user)
        # The receiver is told nothing of ports or precoders.
        packets = links.decode(link(user=user, receiver=receiver), channel.process(heard))
        assert {packet.user for packet in packets} == {user}
        assert links.share_delivered(frames, packets) >= 29 / 60


def test_the_planner_gives_more_with_more_snr_and_a_better_receiver():
    carried = np.array(
        [
            [link(receiver=r, plan_snr_db=snr).plan.bits_per_cell for snr in (12, 18, 25)]
            for r in RECEIVERS
        ]
    )
    assert (np.diff(carried, axis=0) >= 0).all()
    assert (np.diff(carried, axis=1) > 0).all()
    assert (carried < np.log2(1 + 10 ** (np.array([12, 18, 25]) / 10))).all()
    assert losses.loss(link(plan_snr_db=12), 12, 100, known=False) <= 0.02


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"receiver": "sic-free", "power_ratio_db": 10}, "private stream .* SINR of -8.75 dB"),
        (
            {"receiver": "sic", "power_ratio_db": 0, "common_rate": 0.8},
            "common stream .* SINR of 0 dB",
        ),
    ],
)
def test_what_cannot_decode_is_warned_of(settings, reason):
    with pytest.warns(UserWarning, match=reason):
        config = link(common_load=1, **settings)
    assert losses.loss(config, 60, 5, known=False) == 1
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        link(receiver=settings["receiver"])


def test_the_common_ber_is_that_of_its_power_ratio(rng):
    config = link(**PAPER, power_ratio_db=4, receiver="sic")
    rsma, common = ngma.Rsma(config), qpsk(rng, 200, 196)
    found, _ = rsma.split(rsma.combine(common, qpsk(rng, 2, 200, 112)))
    wrong = np.sign(found.view(np.float32)) != np.sign(common.view(float))
    assert wrong.mean() == pytest.approx(erfc(np.sqrt(10**0.4 / 2)) / 2, rel=0.1)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"c1_prime": 6}, "c1_prime is 6; twice that must divide n = 512"),
        ({"c1_prime": 64}, "is 64; it must be from 2 to 32"),
        ({"guard": 300}, "guard is 300"),
        ({"users": 0}, "users is 0"),
        ({"users": 10**9}, "users is 1000000000"),
        ({"pilot_db": 40}, "pilot_db is 40"),
        ({"common_share": float("nan")}, "common_share is nan"),
        ({"waveform": "otfs"}, "afdm, ofdm"),
        ({"receiver": "oamp"}, "sic-free, sic, joint"),
        ({"port_channel": [[1, 2], [3]]}, "a row of port_channel has 1 items"),
        ({"port_channel": [[1, 2], [0, 0]]}, "energy of a row of port_channel is 0"),
        ({"port_channel": [[1, 2], [2, 1], [1, 1]]}, "for zero forcing, is 3"),
        ({"precoders": [[1, 2]]}, "has 1 items; it must have 3"),
        ({"waveform": "ofdm", "estimator": "frequency"}, "comb of pilots"),
    ],
)
def test_mistakes_are_named(settings, message):
    with pytest.raises(ValueError, match=message):
        link(**settings)
