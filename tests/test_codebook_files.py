# SPDX-License-Identifier: GPL-3.0-or-later
import pickle
import re
import struct
from pathlib import Path

import h5py
import numpy as np
import pytest
from gnuradio import ngma
from numpy.testing import assert_allclose
from scipy.io import loadmat, savemat

HUAWEI = ngma.Codebook.named("huawei").codewords
FLAT = HUAWEI.transpose(0, 2, 1).reshape(4, 24)
STACKED = np.vstack([HUAWEI[..., user] for user in range(6)])


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def check(name, **choices):
    assert_allclose(ngma.Codebook.load(name, **choices).codewords, HUAWEI, atol=1e-5)


@pytest.mark.parametrize("suffix", [".json", ".mat", ".npy", ".npz", ".csv"])
def test_what_is_saved_opens(suffix):
    ngma.Codebook(HUAWEI).save(f"saved{suffix}")
    check(f"saved{suffix}")


def test_version_1_of_the_json_format():
    pairs = "[[[[1, 0]], [[0, -1]]]]"
    Path("x.json").write_text(
        f'{{"format": "gr-ngma codebook", "version": 1, "codewords": {pairs}}}'
    )
    assert ngma.Codebook.load("x.json").codewords.tolist() == [[[1], [-1j]]]


def cells(arrays):
    result = np.empty(len(arrays), object)
    result[:] = list(arrays)
    return result


@pytest.mark.parametrize(
    "variables",
    [
        {"CB": 7 * HUAWEI, "F": abs(HUAWEI).sum(1) > 0, "snr": np.arange(9.0), "note": "text"},
        {"book": HUAWEI.transpose(2, 0, 1)},
        {"book": HUAWEI.transpose(1, 0, 2)},
        {"flat": FLAT, "CB": HUAWEI},
        {"rows": FLAT.T},
        {"by_codeword": HUAWEI.reshape(4, 24)},
        {f"C{user + 1}": HUAWEI[..., user] for user in range(6)},
        {"users": cells([HUAWEI[..., user] for user in range(6)])},
        {"stacked": STACKED},
        {"side_by_side": STACKED.T},
        {"by_resource": HUAWEI.transpose(0, 2, 1).reshape(24, 4)},
        {"CB_re": HUAWEI.real, "CB_im": HUAWEI.imag},
        {"last_axis": np.stack([HUAWEI.real, HUAWEI.imag], axis=-1)},
        {"design": {"CB": HUAWEI, "med": 0.56}},
    ],
    ids=lambda variables: "+".join(variables),
)
def test_matlab_layouts(variables):
    savemat("x.mat", variables)
    check("x.mat")


def test_matlab_v7_3():
    with h5py.File("x.mat", "w", userblock_size=512) as file:
        file["CB"] = np.ascontiguousarray(HUAWEI.T).view([("real", float), ("imag", float)])
        file["elsewhere"] = h5py.ExternalLink("absent.h5", "/")
    check("x.mat")


@pytest.mark.parametrize(
    ("delimiter", "form", "decimal", "title", "encoding"),
    [
        (",", "{0.real:.6f}{0.imag:+.6f}i", ".", "", "utf-8-sig"),
        (";", "{0.real:.6f}{0.imag:+.6f}i", ",", "Codebook für 6 Nutzer\n\n", "cp1252"),
        ("\t", "{0.real:.6e}{0.imag:+.6e}j", ".", "Huawei, 4 x 6\n", "utf-16"),
        (",", '"{0.real:.6f}{0.imag:+.6f}i"', ",", "", "utf-8"),
        (", ", "{0.real:.6f}{0.imag:+.6f}j", ".", "", "utf-8"),
        (" ", " ({0.real:.6f}{0.imag:+.6f}j)", ".", "# savetxt\n", "utf-8"),
        ("   ", "{0.real:.6f} + {0.imag:.6f}i", ".", "CB =\n\n", "utf-8"),
    ],
)
def test_csv_dialects(delimiter, form, decimal, title, encoding):
    rows = [delimiter.join(form.format(z).replace(".", decimal) for z in row) for row in FLAT]
    Path("x.csv").write_text(title + "\n".join(rows) + "\n", encoding, newline="\r\n")
    check("x.csv")


def test_real_and_imaginary_columns_are_a_doubt_that_the_name_settles():
    turned = np.ascontiguousarray(FLAT) * np.exp(0.1j)
    np.savetxt("x.csv", turned.view(float), delimiter=",")
    with pytest.raises(
        ValueError, match=r":parts=real for \(4, 8, 6\), :parts=pairs for \(4, 4, 6"
    ):
        ngma.Codebook.load("x.csv")
    for book in (
        ngma.Codebook.load("x.csv:parts=pairs"),
        ngma.Codebook.load("x.csv", parts="pairs"),
    ):
        assert_allclose(book.codewords, HUAWEI * np.exp(0.1j))
    assert ngma.Codebook.load("x.csv:parts=real").size == 8


@pytest.mark.parametrize(
    "table",
    [np.hstack([FLAT.real, FLAT.imag]), np.vstack([FLAT.real, FLAT.imag]), STACKED.view(float)],
    ids=["halves", "row-halves", "stacked pairs"],
)
@pytest.mark.filterwarnings("ignore:.*is read as")
def test_other_tables_of_parts_open_or_name_the_doubt(table):
    np.savetxt("x.csv", table, delimiter=",")
    try:
        check("x.csv")
    except ValueError as error:
        check("x.csv" + re.search(r"(:parts=\S+) for \(4, 4, 6\)", str(error))[1])


@pytest.mark.filterwarnings("ignore:.*is read as")
def test_a_real_codebook_stays_real():
    real = HUAWEI.real + 0.3 * HUAWEI.imag
    np.savetxt("x.csv", real.transpose(0, 2, 1).reshape(4, 24), delimiter=",")
    assert_allclose(ngma.Codebook.load("x.csv").codewords, ngma.Codebook(real).codewords)


def octave_matrix(name, array):
    head = f"# name: {name}\n# type: complex matrix\n"
    if array.ndim == 3:
        entries = "".join(f" ({z.real},{z.imag})\n" for z in array.ravel("F"))
        return f"{head}# ndims: 3\n {' '.join(map(str, array.shape))}\n{entries}\n\n"
    rows = "".join("".join(f" ({z.real},{z.imag})" for z in row) + "\n" for row in array)
    return f"{head}# rows: {len(array)}\n# columns: {array.shape[1]}\n{rows}\n\n"


@pytest.mark.parametrize(
    "variables",
    [
        octave_matrix("CB", FLAT),
        octave_matrix("CB", HUAWEI),
        "# name: C\n# type: cell\n# rows: 1\n# columns: 6\n"
        + "".join(octave_matrix("<cell-element>", HUAWEI[..., user]) for user in range(6)),
    ],
    ids=["flat", "three axes", "cell"],
)
def test_octaves_text(variables):
    others = "# name: snr\n# type: scalar\n10\n\n\n# name: note\n# type: string\n# elements: 1\n"
    Path("x.mat").write_text(f"# Created by Octave 8.4.0\n{others}# length: 2\nhi\n\n\n{variables}")
    check("x.mat")


def test_a_matlab_object_beside_the_codebook_is_passed_over():
    def element(kind, data):
        return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)

    savemat("x.mat", {"CB": HUAWEI})
    saved = Path("x.mat").read_bytes()
    opaque = element(6, struct.pack("<II", 17, 0))
    opaque += b"".join(element(1, word) for word in (b"figure", b"MCOS", b"Figure"))
    Path("x.mat").write_bytes(saved[:128] + element(14, opaque + element(14, b"")) + saved[128:])
    check("x.mat")


def test_a_published_file_with_a_matlab_object(reference_file):
    path = reference_file("codebooks/Proposed_E2ESCMA.mat")
    assert_allclose(
        ngma.Codebook.load(path).codewords, ngma.Codebook(loadmat(path)["CB"]).codewords
    )


def test_choices_are_named_and_can_be_made():
    savemat("two.mat", {"mine": HUAWEI, "theirs": ngma.Codebook.named("io-downlink").codewords})
    with pytest.raises(ValueError, match="different codebooks; add one of :mine, :theirs"):
        ngma.Codebook.load("two.mat")
    check("two.mat:mine")
    check("two.mat", variable="mine")
    np.save("square.npy", HUAWEI[..., :4].transpose(1, 0, 2))
    with pytest.raises(ValueError, match="ambiguous; add one of :axes=mkj, :axes=mjk"):
        ngma.Codebook.load("square.npy")
    assert ngma.Codebook.load("square.npy:axes=mkj").users == 4


class Trap:
    def __reduce__(self):
        return Path("sprung").touch, ()


def test_nothing_in_a_file_is_run():
    np.save("x.npy", np.array([Trap()]), allow_pickle=True)
    Path("x.pkl").write_bytes(pickle.dumps(Trap()))
    for name in ("x.npy", "x.pkl"):
        with pytest.raises(ValueError, match=name):
            ngma.Codebook.load(name)
    assert not Path("sprung").exists()


def test_damage_and_size_are_named():
    ngma.Codebook(HUAWEI).save("x.csv")
    Path("typo.csv").write_text(Path("x.csv").read_text().replace("0+0i", "O", 1))
    with pytest.raises(ValueError, match="line 1 holds 'O'"):
        ngma.Codebook.load("typo.csv")
    with Path("huge.mat").open("wb") as file:
        file.truncate(1 << 32)
    with pytest.raises(ValueError, match="it must have at most 67108864"):
        ngma.Codebook.load("huge.mat")


@pytest.mark.parametrize(
    ("name", "med", "mpd"),
    [
        ("Huawei_M4F4x6", 0.5610, 0.8490),
        ("StarQAM", 0.8983, 0.7216),
        ("NearOPT_downLink", 0.6502, 1.0000),
        ("PCB1", 0.7454, 1.0000),
        ("AMICB_1", 0.6164, 0.5595),
        ("lowRate_MED=1.3", 1.2972, 0.0047),
    ],
)
def test_published_files(name, med, mpd, reference_file):
    codebook = ngma.Codebook.load(reference_file(f"codebooks/{name}.mat"))
    assert (codebook.med, codebook.mpd) == pytest.approx((med, mpd), abs=1e-4)


@pytest.mark.parametrize("suffix", [".npy", ".npz", ".mat"])
@pytest.mark.parametrize("shape", [(4, 4, 6), (2, 8, 2), (1, 4, 1)])
def test_a_dense_codebook_loads_as_it_was_saved(shape, suffix, tmp_path, rng):
    dense = ngma.Codebook(rng.standard_normal((*shape, 2)) @ [1, 1j])
    dense.save(path := tmp_path / f"dense{suffix}")
    assert np.allclose(ngma.Codebook.load(path).codewords, dense.codewords)
