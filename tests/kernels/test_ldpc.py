# SPDX-License-Identifier: GPL-3.0-or-later
import hashlib
import json
import re
import warnings
from pathlib import Path

import numpy as np
import pytest
from gnuradio import ngma
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from scipy.stats import binom

TABLES = Path(__file__).parents[2] / "lib/dsp/fec"
LIFTINGS = {
    first << power: index
    for index, first in enumerate([2, 3, 5, 7, 9, 11, 13, 15])
    for power in range(8)
    if first << power <= 384
}


def table(graph):
    lines = (TABLES / f"base_graph_{graph}.inc").read_text().splitlines()
    return np.array([re.findall(r"\d+", line) for line in lines if line.startswith("{")], int)


def awgn_llr(rng, code, bits, ebn0_db):
    mean = 4 * code.k / code.n * 10 ** (ebn0_db / 10)
    words = code.encode(bits)
    return mean * (1 - 2.0 * words) + np.sqrt(2 * mean) * rng.standard_normal(words.shape)


def test_reference_vectors(reference_file):
    vectors = np.load(reference_file("ldpc/vectors.npz"))
    sizes = {tuple(map(int, re.findall(r"\d+", name))) for name in vectors}
    assert sizes
    for k, n in sizes:
        assert_array_equal(
            ngma.Ldpc(k, n).encode(vectors[f"k{k}_n{n}_info"]), vectors[f"k{k}_n{n}_code"]
        )


@pytest.mark.parametrize(("graph", "info_columns", "rows"), [(1, 22, 46), (2, 10, 42)])
def test_every_lifting_size_meets_its_parity_checks(graph, info_columns, rows, rng):
    longest = 8448 if graph == 1 else 3840
    k_of = {ngma.Ldpc(k, 2 * k + 20, graph).lifting: k for k in range(1, longest + 1)}
    assert set(k_of) == set(LIFTINGS)
    for z, k in k_of.items():
        info = rng.integers(0, 2, k)
        code = ngma.Ldpc(k, k - 2 * z + rows * z, graph)
        sent = code.encode(info)
        assert_array_equal(sent[: k - 2 * z], info[2 * z :])
        fillers = np.zeros(info_columns * z - k, int)
        word = np.concatenate([info, fillers, sent[k - 2 * z :]]).reshape(-1, z)
        checks = np.zeros((rows, z), int)
        for row, column, *shifts in table(graph):
            checks[row] ^= np.roll(word[column], -shifts[LIFTINGS[z]])
        assert not checks.any(), z
        assert_array_equal(code.decode(awgn_llr(rng, code, info, 10)), info)


@given(
    st.integers(8, 8448),
    st.floats(0.05, 0.85),
    st.sampled_from(["sum-product", "min-sum", "8-bit"]),
)
def test_any_size_decodes_at_high_snr(k, rate, algorithm):
    rng = np.random.default_rng(k)
    code = ngma.Ldpc(k, int(k / rate) + 12)
    bits = rng.integers(0, 2, (2, k))
    assert_array_equal(code.decode(awgn_llr(rng, code, bits, 13), algorithm=algorithm), bits)


def test_the_block_error_rate_is_the_manuals(rng, each_instruction_set):
    """0.02 at 2 dB, where Sionna's flooding schedule has 0.146. A tenth of a decibel shows."""
    code = ngma.Ldpc(1365, 2048)
    bits = rng.integers(0, 2, (2000, code.k))
    most = binom.isf(1e-3, len(bits), 0.02)
    ours, handicapped = (
        (code.decode(awgn_llr(rng, code, bits, ebn0_db)) != bits).any(axis=1).sum()
        for ebn0_db in (2, 1.9)
    )
    assert ours <= most < handicapped


@pytest.mark.parametrize(
    ("k", "n", "ebn0_db"),
    [(1365, 2048, 1.8), (8448, 12672, 1.55), (832, 2304, 0.6), (4000, 4600, 3.3)],
)
def test_eight_bits_lose_under_a_fifth_of_a_decibel(k, n, ebn0_db, rng):
    code = ngma.Ldpc(k, n)
    bits = rng.integers(0, 2, (400, k))
    exact, coarse = (
        (code.decode(awgn_llr(rng, code, bits, own_db), algorithm=name) != bits).any(axis=1).sum()
        for name, own_db in [("sum-product", ebn0_db), ("8-bit", ebn0_db + 0.2)]
    )
    assert coarse < exact
    assert exact > 20


@pytest.mark.parametrize(("k", "n"), [(100, 104), (1000, 1010), (8, 9), (8448, 8500)])
def test_a_code_that_errs_without_noise_warns(k, n, rng):
    with pytest.warns(UserWarning, match=f"{k} bits in {n} makes errors even without noise"):
        code = ngma.Ldpc(k, n)
    bits = rng.integers(0, 2, (20, k))
    assert (code.decode(30 - 60.0 * code.encode(bits)) != bits).any()


@given(st.integers(1, 8448), st.floats(0.6, 0.99))
def test_a_code_without_a_warning_decodes(k, rate):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        code = ngma.Ldpc(k, int(k / rate) + 1)
    bits = np.random.default_rng(k).integers(0, 2, (20, k))
    assert (code.decode(30 - 60.0 * code.encode(bits)) == bits).all() == (not caught)


def test_soft_output_predicts_its_own_errors(rng):
    code = ngma.Ldpc(1365, 2048)
    bits = rng.integers(0, 2, (60, code.k))
    result = code.decode_soft(awgn_llr(rng, code, bits, 0.5), iterations=8)
    wrong = (result.llr < 0) != code.encode(bits)
    assert np.mean(1 / (1 + np.exp(abs(result.llr)))) == pytest.approx(wrong.mean(), rel=0.1)
    assert not result.converged.any()


def test_early_stop(rng):
    code = ngma.Ldpc(500, 1000)
    llr = awgn_llr(rng, code, rng.integers(0, 2, code.k), 6)
    assert code.decode_soft(llr).converged
    assert code.decode_soft(llr).iterations < 5
    assert code.decode_soft(llr, iterations=9, early_stop=False).iterations == 9


def test_infinity_is_certainty_and_nan_an_erasure(rng):
    code = ngma.Ldpc(200, 600)
    bits = rng.integers(0, 2, code.k)
    llr = np.where(code.encode(bits), -np.inf, np.inf)
    llr[::5] = np.nan
    assert_array_equal(code.decode(llr), bits)
    assert not code.decode_soft(np.full(code.n, np.nan)).converged


def test_mistakes_are_named():
    with pytest.raises(ValueError, match="k is 9000; it must be from 1 to 8448"):
        ngma.Ldpc(9000, 20000)
    with pytest.raises(ValueError, match="n is 50; it must be from 101"):
        ngma.Ldpc(100, 50)


# Digests of what nrLDPCEncode and nrRateMatchLDPC of py3gpp 0.6.0 make of these bits, for BPSK.
VERSIONS = json.loads(Path(__file__).with_name("redundancy_versions.json").read_text())


@pytest.mark.parametrize("case", VERSIONS, ids=lambda case: f"{case['k']}-{case['n']}")
def test_redundancy_versions_are_those_of_py3gpp(case):
    k, n = case["k"], case["n"]
    bits = np.unpackbits(np.frombuffer(hashlib.shake_128(str(k).encode()).digest(1056), "u1"))[:k]
    for version in range(n <= k, 4):
        word = ngma.Ldpc(k, n, case["base_graph"], version).encode(bits)
        assert hashlib.sha256(word.tobytes()).hexdigest()[:16] == case["sha256"][version]


@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_version_that_goes_round_the_buffer_decodes_alone(version, rng):
    code, bits = ngma.Ldpc(1000, 5000, 2, version), rng.integers(0, 2, 1000)
    llr = 1 - 2.0 * code.encode(bits) + rng.standard_normal(5000)
    assert_array_equal(code.decode(2 * llr), bits)
