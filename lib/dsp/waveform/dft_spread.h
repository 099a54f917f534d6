// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/link_settings.h>

namespace gr::ngma {

//! DFT-spread OFDM. Each run of M = dft_size cells goes through an M-point DFT onto M neighbouring
//! subcarriers, from the lowest frequency up (3GPP TS 38.211, section 6.3.1.4):
//! X[g M + k] = M^-1/2 sum_m x[g M + m] exp(-j 2 pi k m / M), on subcarrier g M + k - floor(n / 2).
std::shared_ptr<const Waveform> make_dft_spread_ofdm(const LinkSettings& settings);

} // namespace gr::ngma
