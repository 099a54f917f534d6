// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/ldpc_fec.h>

namespace gr::ngma {

//! What ldpc_encoder() makes. It takes an early call of rate() to come from a block that packs
//! bits, so Python asks this instead.
class LdpcFecEncoder : public gr::fec::generic_encoder
{
public:
    using generic_encoder::generic_encoder;

    virtual double coded_bits_per_bit() const = 0;
};

} // namespace gr::ngma
