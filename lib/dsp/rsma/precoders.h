// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/link_settings.h>

namespace gr::ngma {

//! A row of port weights for each stream, the common one first, each of unit norm.
//! \param channel a row for each user, who hears sum_p channel[user][p] x_p
//! \param kind    "matched" or "zero-forcing"
Matrix design_precoders(const Matrix& channel, std::string_view kind);

//! What stands for the channel until it is measured: each user hears one port.
Matrix unmeasured_channel(int users, int ports);

//! The link's precoders, scaled to unit norm for the common stream and on average for the others.
Matrix link_precoders(const LinkSettings& settings, int users);

//! The gain of each stream at one user.
std::vector<std::complex<double>> stream_gains(std::span<const std::complex<double>> channel,
                                               const Matrix& precoders);

} // namespace gr::ngma
