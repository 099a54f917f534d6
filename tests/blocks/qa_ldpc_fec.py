# SPDX-License-Identifier: GPL-3.0-or-later
"""The LDPC code in each of GNU Radio's FEC blocks."""

import numpy as np
import pmt
import pytest
from gnuradio import fec, gr, ngma
from gnuradio.pdu import pdu_filter
from numpy.testing import assert_array_equal

from support.flowgraphs import Inbox, post, running, tag, tagged, through, wait_until

CODES = [(1365, 2048), (512, 1024), (1000, 1500), (800, 901), (8448, 12672), (100, 333)]


@pytest.mark.parametrize(("algorithm", "scale"), [("min-sum", 1e-3), ("sum-product", 1)])
def test_ldpc_through_the_fec_interface(algorithm, scale, rng):
    bits = rng.integers(0, 2, (7, 1365), np.uint8)
    (sink,) = through(
        fec.extended_encoder(ngma.ldpc_encoder(1365, 2048), None, "11"), [bits.ravel()], "u"
    )
    assert_array_equal(sink.data(), ngma.Ldpc(1365, 2048).encode(bits).ravel())
    soft_bits = 8 * (2.0 * np.array(sink.data()) - 1) + 4 * rng.standard_normal(7 * 2048)
    decoder = fec.extended_decoder(ngma.ldpc_decoder(1365, 2048, algorithm=algorithm), None)
    (sink,) = through(decoder, [scale * soft_bits], "u")
    assert_array_equal(sink.data(), bits.ravel())


def messages_through(block, arrays):
    flowgraph = gr.top_block()
    flowgraph.msg_connect(pdu_filter(pmt.PMT_T, pmt.PMT_T), "pdus", block, "in")
    inbox = Inbox(flowgraph, block, "out")
    for array in arrays:
        make = pmt.init_f32vector if array.dtype.kind == "f" else pmt.init_u8vector
        post(block, "in", pmt.cons(pmt.make_dict(), make(len(array), array.tolist())))
    with running(flowgraph):
        wait_until(lambda: len(inbox) == len(arrays))
    return inbox.arrays()


def frames_through(block, arrays):
    starts = np.cumsum([0, *map(len, arrays)])
    tags = [tag(at, "length", pmt.from_long(len(a))) for at, a in zip(starts, arrays, strict=False)]
    (sink,) = through(block, [np.concatenate(arrays)], "u", tags)
    return [np.array(sink.data()[at : at + size], np.uint8) for at, size in tagged(sink, "length")]


def round_trip(kind, k, n, frames):
    encoder, decoder = ngma.ldpc_encoder(k, n), ngma.ldpc_decoder(k, n)
    assert encoder.rate() == n / k
    if kind == "tagged":
        blocks = (
            fec.tagged_encoder(encoder, 1, 1, "length"),
            fec.tagged_decoder(decoder, 4, 1, "length"),
        )
        for block in blocks:
            block.set_min_output_buffer(1 << 17)
        coded = frames_through(blocks[0], frames)
        return frames_through(blocks[1], [8 * bits.astype(np.float32) - 4 for bits in coded])
    packed = kind == "bytes"
    coded = messages_through(fec.async_encoder(encoder, packed, False, False), frames)
    soft = [8 * (np.unpackbits(own) if packed else own).astype(np.float32) - 4 for own in coded]
    return messages_through(fec.async_decoder(decoder, packed, False), soft)


@pytest.mark.parametrize(("k", "n"), CODES)
@pytest.mark.parametrize("kind", ["bits", "bytes", "tagged"])
def test_frames_of_every_length_come_back_whole(kind, k, n, rng):
    unit = 8 if kind == "bytes" else 1
    sizes = [*range(k // 2 // unit, k // 2 // unit + 20), *range(k // unit - 9, k // unit + 1)]
    sizes = [size for size in sizes if size * unit <= k]
    sizes += [2 * k // unit] if 2 * k % unit == 0 and k < 2000 else []
    frames = [rng.integers(0, 2**unit, size, np.uint8) for size in rng.permutation(sizes)]
    assert [own.tolist() for own in round_trip(kind, k, n, frames)] == [f.tolist() for f in frames]


@pytest.mark.parametrize("kind", ["bits", "bytes", "tagged"])
def test_a_frame_that_does_not_fit_is_logged_and_the_next_goes_through(kind, rng, capfd):
    unit = 8 if kind == "bytes" else 1
    frames = [rng.integers(0, 2**unit, bits // unit, np.uint8) for bits in (800, 400)]
    arrived = [own.tolist() for own in round_trip(kind, 512, 1024, frames) if len(own)]
    assert arrived == [frames[1].tolist()]
    assert "refused a frame of 800 bits: it must have from 1 to k = 512" in "".join(
        capfd.readouterr()
    )


@pytest.mark.parametrize("kind", ["bits", "bytes"])
def test_a_tiny_frame_is_whole_or_empty(kind, rng):
    frames = [rng.integers(0, 256 if kind == "bytes" else 2, size, np.uint8) for size in range(40)]
    arrived = round_trip(kind, 800, 901, frames)
    assert all(
        own.tolist() in ([], sent.tolist()) for own, sent in zip(arrived, frames, strict=True)
    )
    assert len(arrived[-1]) or len(arrived[-2])


def test_a_full_frame_is_the_codeword_itself(rng):
    bits = rng.integers(0, 2, 1000, np.uint8)
    (coded,) = messages_through(fec.async_encoder(ngma.ldpc_encoder(1000, 1500), False), [bits])
    assert_array_equal(coded, ngma.Ldpc(1000, 1500).encode(bits))
