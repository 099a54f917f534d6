# SPDX-License-Identifier: GPL-3.0-or-later
import pickle

import h5py
import numpy as np
import pytest
from gnuradio import ngma
from gnuradio.ngma import sim
from numpy.testing import assert_allclose
from scipy.io import savemat

from support import dense
from support.commands import result_of

RATE = 3.84e6


def error_db(found, expected):
    return 10 * np.log10(np.sum(abs(found - expected) ** 2) / np.sum(abs(expected) ** 2))


@pytest.mark.parametrize(
    ("model", "doppler_hz", "interval"),
    [("eva", 1111, 256), ("etu", 3700, 64), ("train-sfn", 1111, 256), ("ntn-tdl-c", 5, 4096)],
)
def test_replaying_the_emulators_taps_gives_its_output(model, doppler_hz, interval, rng, tmp_path):
    sent, channel = dense.gaussian(rng, 40_000), ngma.Channel(model, doppler_hz=doppler_hz)
    taps = channel.taps(np.arange(0, len(sent) + interval, interval))
    ngma.MeasuredChannel(taps, RATE / interval, RATE, lead=24, gain=1).save(tmp_path / "own.mat")
    replay = ngma.Channel(response=tmp_path / "own.mat")
    assert error_db(replay.process(sent), channel.process(sent)) < -40


@pytest.mark.parametrize("sample_rate", [1e6, 2.5e6, 9e6])
def test_a_frequency_response_is_played_at_any_rate(sample_rate):
    """Two rays off every grid, at carriers that the response has and at times that it lacks."""

    def true(time_s, hz):
        rays = [(1, 200, -0.3e-6), (0.5j, -130, 1.7e-6)]
        return sum(g * np.exp(2j * np.pi * (f * time_s - hz * delay)) for g, f, delay in rays)

    carriers_hz = 50e3 * (np.arange(48) - 24)
    sounding = true(np.arange(40)[:, None] / 2000, carriers_hz)
    response = ngma.MeasuredChannel.from_frequency_response(sounding, 2000, 50e3, gain=1)
    times_s, hz = np.linspace(0.002, 0.017, 7), carriers_hz[18:31]
    taps = ngma.Channel(response=response, sample_rate=sample_rate).taps(times_s * sample_rate)
    found = taps @ np.exp(-2j * np.pi * np.outer(np.arange(taps.shape[1]), hz) / sample_rate)
    ratio = found / true(times_s[:, None], hz)
    common_delay = np.exp(1j * np.angle(ratio[0, 1] / ratio[0, 0]) * (hz / 50e3))
    assert_allclose(ratio, np.broadcast_to(common_delay, ratio.shape), atol=3e-3)
    assert 200 <= response.max_doppler_hz <= 300


def test_it_turns_back_at_its_end_and_has_unit_power():
    response = ngma.MeasuredChannel([[1], [2], [3], [4], [5]], 1000, RATE)
    taps = ngma.Channel(response=response).taps(3840 * np.arange(10))[:, 24]
    assert_allclose(taps * np.sqrt(11), [1, 2, 3, 4, 5, 4, 3, 2, 1, 2], atol=1e-5)
    assert_allclose(pickle.loads(pickle.dumps(response)).taps, response.taps)


def test_files_as_people_save_them_are_one_channel(rng, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    response = dense.gaussian(rng, 60).reshape(6, 10)
    rates = {"snapshot_rate_hz": 50, "carrier_spacing_hz": 15e3}
    said = ":snapshot_rate_hz=50:carrier_spacing_hz=15k"
    np.save("plain.npy", 1e-6 * response)
    np.save("turned.npy", np.fft.ifftshift(response, 1).T.astype(">c16"))
    np.savez_compressed("axes.npz", H=response[:, None], t=np.arange(6), f=np.arange(10), **rates)
    savemat("struct.mat", {"sounding": {"H": response, **rates}})
    savemat("two.mat", {"H": response, "noise": response[::-1], **rates})
    with h5py.File("v73.mat", "w", userblock_size=512) as file:
        file["H"] = np.rec.fromarrays([response.T.real, response.T.imag], names="real,imag")
        file.update({name: [[value]] for name, value in rates.items()})
    expected = ngma.MeasuredChannel.from_frequency_response(response, **rates)
    for name in [
        f"plain.npy{said}",
        f"turned.npy{said}:axes=time-last:order=fft",
        "axes.npz",
        "struct.mat",
        "two.mat:H",
        "v73.mat",
    ]:
        found = ngma.MeasuredChannel.load(name)
        assert_allclose(found.taps, expected.taps, atol=1e-6, err_msg=name)
        assert (found.snapshot_rate_hz, found.tap_rate_hz) == (50, 150e3)

    response[2, 3] = np.nan
    np.savez("gap.npz", H=response, **rates)
    np.savez("mimo.npz", H=np.ones((6, 10, 2)), **rates)
    np.savez("code.npz", H=np.array([print]), **rates)
    (tmp_path / "cut.npz").write_bytes((tmp_path / "axes.npz").read_bytes()[:300])
    (tmp_path / "text.npy").write_text("1,2")
    for name, message in {
        "plain.npy": "it must say its snapshot_rate_hz",
        "two.mat": "it could be any of H, noise",
        "axes.npz:rate=5": "'rate' is given",
        "gap.npz": "snapshot 2, column 3",
        "mimo.npz": r"shape \(6, 10, 2\)",
        "code.npz": "no array of numbers",
        "cut.npz": "cannot be read",
        "text.npy": "it must be a NumPy",
    }.items():
        with pytest.raises(ValueError, match=f"{name.partition(':')[0]}: .*{message}"):
            ngma.MeasuredChannel.load(name)


def test_a_real_short_wave_channel_carries_the_link(reference_file):
    path = reference_file("channels/hf-measured.npz")
    with pytest.raises(ValueError, match=r"lower the sample rate to near .* 1055\.5"):
        ngma.Channel(response=path)
    found = sim.curves(
        "single",
        {"realism": "known,pilots,frames"},
        response=path,
        sample_rate=800,
        snr_db=[0, 25],
        frames=20,
    )
    assert all(c.points[0].ber > 0.01 > c.points[1].ber for c in found.curves)
    link = ["--sample-rate", 1600, "--n", 256, "--channel-taps", 20, "--packets", 20]
    assert result_of("link", "--response", path, *link)["packets_ok"] == 20
