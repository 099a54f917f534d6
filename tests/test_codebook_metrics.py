# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import ngma
from gnuradio.ngma import codebook, sim
from gnuradio.ngma.codebook import _bounds, _search
from scipy.spatial.distance import pdist
from scipy.special import erfc

from support import dense

P_CB1 = ngma.Codebook.named("p-cb1")
IRREGULAR = np.array([[1, 1, 0, 1], [1, 0, 1, 0], [1, 0, 0, 0]])


def all_sums(book):
    return np.stack([sum(np.ix_(*own.T)).ravel() for own in book.codewords], axis=1)


def random_book(rng, graph=IRREGULAR, size=4):
    return ngma.Codebook(dense.gaussian(rng, len(graph), size, len(graph[0])) * graph[:, None])


@pytest.mark.parametrize(
    ("name", "med", "mpd"),
    [
        ("StarQAM.mat", 0.8983, 0.7216),
        ("NearOPT_downLink.mat", 0.6502, 1),
        ("PCB1.mat", 0.7454, 1),
        ("AMICB_1.mat", 0.6164, 0.5595),
        ("lowRate_MED=1.3.mat", 1.2972, 0.0047),
    ],
)
def test_published_codebooks(name, med, mpd, reference_file):
    book = ngma.Codebook.load(reference_file(f"codebooks/{name}"))
    assert (book.med, book.mpd) == pytest.approx((med, mpd), abs=1e-4)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["PCB4.mat", "LPCB_M164.mat", "HUAWEI_M4F5x10.mat"])
def test_large_codebooks_are_measured_exactly(name, reference_file):
    assert 0.1 < ngma.Codebook.load(reference_file(f"codebooks/{name}")).med < 0.3


def test_the_figures_of_p_cb1():
    assert (P_CB1.med, P_CB1.mpd, P_CB1.mmpd) == pytest.approx((0.7454, 1, 0.1036), abs=2e-4)
    assert (P_CB1.diversity_order(), P_CB1.diversity_order(ssd=True)) == (2, 4)
    assert P_CB1.user_powers == pytest.approx(np.ones(6), abs=1e-5)


@pytest.mark.parametrize("graph", [IRREGULAR, P_CB1.factor_graph, np.ones((2, 3))], ids=len)
def test_against_all_pairs_of_sums(graph, rng):
    for _ in range(3):
        book = random_book(rng, graph)
        sums = all_sums(book)
        assert book.med == pytest.approx(pdist(sums.view(float)).min())
        assert book.diversity_order() == graph.sum(axis=0).min()
        powers = abs(sums) ** 2
        assert book.papr_db == pytest.approx(10 * np.log10(powers.max() / powers.mean()), abs=1e-3)


def test_a_search_that_runs_out_says_so(monkeypatch, rng):
    book = random_book(rng, P_CB1.factor_graph)
    monkeypatch.setattr(_search, "MAX_PATTERNS", 10)
    with pytest.warns(UserWarning, match="MED is an estimate"):
        assert book.med >= pdist(all_sums(book).view(float)).min() - 1e-12


def test_colliding_sums_are_warned_of_for_the_downlink():
    assert ngma.Codebook.named("io-uplink").med == 0
    with pytest.warns(UserWarning, match="same sum"):
        ngma.transmitter(ngma.LinkConfig(access="scma", codebook="io-uplink"))
    with pytest.warns(UserWarning, match="same sum"):
        sim.run("scma-flat", codebook="io-uplink", frames=1)


@pytest.mark.parametrize("channel", _bounds.CHANNELS)
def test_the_pairwise_error_against_drawn_fading(channel, rng):
    sent, taken = [0, 1, 2, 3, 0, 1], [1, 1, 2, 3, 0, 1]
    gap = np.diff(P_CB1.codewords[:, :2, 0]).view(float)
    gains = 1 if channel == "awgn" else rng.exponential(size=(2_000_000, 4, 1 + (channel == "ssd")))
    expected = np.mean(erfc(np.sqrt(np.sum(gains * gap**2, axis=(-2, -1)) / (4 * 0.05))) / 2)
    assert codebook.pairwise_error(P_CB1, sent, taken, 10, channel) == pytest.approx(
        expected, rel=0.02
    )


def test_the_union_bound_sums_every_pair(rng):
    book = random_book(rng)
    sums, labels = all_sums(book), np.arange(256)
    flips = np.array([bin(label).count("1") for label in labels])[labels ^ labels[:, None]]
    distances = np.linalg.norm(sums - sums[:, None], axis=2)
    expected = np.sum(flips * erfc(distances / np.sqrt(4 * 0.005)) / 2) / (256 * 8)
    assert codebook.union_bound(book, 20, "awgn") == pytest.approx(expected, rel=0.01)


def test_a_sample_of_the_patterns_estimates_their_sum():
    def metric(gaps):
        return _bounds.chernoff_factor("ssd", 0.02, gaps)

    exact, sampled = (_bounds.PatternSum(P_CB1.codewords, size) for size in (10**6, 10))
    assert (exact.is_exact, sampled.is_exact) == (True, False)
    for by_bit_errors in (False, True):
        assert sampled.total(metric, by_bit_errors) == pytest.approx(
            exact.total(metric, by_bit_errors), rel=0.05
        )


@pytest.mark.parametrize(("channel", "delay", "ebn0_db"), [("rayleigh", 0, 20), ("ssd", 16, 17)])
def test_the_union_bound_lies_just_above_the_simulation(channel, delay, ebn0_db):
    (point,) = sim.run("ssd-scma", quadrature_delay=delay, ebn0_db=ebn0_db, frames=5000).points
    assert point.intervals["ber"][0] < codebook.union_bound(P_CB1, ebn0_db, channel) < 3 * point.ber


def test_the_ami_of_bpsk():
    # Half a bit at Eb/N0 = 0.187 dB for rate 1/2, which is Es/N0 = -2.823 dB.
    found = codebook.mutual_information(ngma.Codebook([[[1], [-1]]]), -2.823, "awgn", 100_000)
    assert found.ami == pytest.approx(0.5, abs=3 * found.standard_error)
    assert found.lower_bound == pytest.approx(1 - np.log2(1 + np.exp(-(10**-0.2823))))


@pytest.mark.parametrize("channel", _bounds.CHANNELS)
@pytest.mark.parametrize("ebn0_db", [-5, 4, 10])
def test_the_ami_lies_between_its_bounds(channel, ebn0_db):
    found = codebook.mutual_information(P_CB1, ebn0_db, channel)
    slack = 3 * found.standard_error
    assert 0 < found.lower_bound < found.ami + slack < found.upper_bound + 2 * slack
    assert found.ami < 4 * np.log2(1 + 3 * 10 ** (ebn0_db / 10))


def test_the_largest_codebook_gets_estimates_from_single_users_errors(rng):
    codewords = np.zeros((64, 256, 64), complex)
    for user in range(64):
        codewords[[user, user - 1], :, user] = rng.standard_normal((2, 256, 2)) @ [1, 1j]
    book = ngma.Codebook(codewords)
    points = book.codewords.transpose(2, 1, 0)
    expected = min(pdist(np.hstack([own.real, own.imag])).min() for own in points)
    with pytest.warns(UserWarning, match="MED is an estimate"):
        assert book.med == pytest.approx(expected)
