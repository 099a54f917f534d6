// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fec/generic_decoder.h>
#include <gnuradio/fec/generic_encoder.h>

// The 5G NR LDPC code for GNU Radio's FEC blocks. Tagged and asynchronous blocks may bring frames
// shorter than k, which are coded at the same rate, or multiples of k. Any other frame is logged,
// and comes out empty. Use one object for each block, and the same kind of block at both ends.
// Leave the first call of an encoder's rate() to its block, which it tells the kind of block by.
namespace gr::ngma {

gr::fec::generic_encoder::sptr ldpc_encoder(int k, int n);

//! Takes GNU Radio's soft bits, where positive means 1. With "min-sum" they may have any scale;
//! "sum-product" and "8-bit" need true LLRs.
gr::fec::generic_decoder::sptr ldpc_decoder(int k, int n, int iterations,
                                            const std::string& algorithm);

} // namespace gr::ngma
