// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/detect/detector.h"

#include <algorithm>

namespace gr::ngma {

//! The columns of the dense channel matrix that the papers work with.
class Responses
{
public:
    explicit Responses(const SignalMap& map) : d_map(map), d_data(map.cells()) {}

    //! The n samples that arrive at each antenna if one user sends these K values in one group,
    //! and nothing else.
    std::span<Sample> of(const Reception& reception, int symbol, int user, int group,
                         std::span<const Sample> values)
    {
        std::ranges::fill(d_data, Sample());
        for (int resource = 0; resource < count_of(values); ++resource) {
            d_data[resource * d_map.groups() + group] = -values[resource];
        }
        const std::size_t n = d_map.waveform()->size();
        const Sample* sent = d_map.modulate(d_data, d_scratch);
        d_echo.assign(reception.antennas() * n, Sample());
        for (int antenna = 0; antenna < reception.antennas(); ++antenna) {
            reception.at_antenna(antenna).taps[d_map.has_own_channels() ? user : 0].cancel(
                symbol, sent, &d_echo[antenna * n]);
        }
        return d_echo;
    }

    //! The same for every codeword: [user][group][codeword][sample].
    const Samples& of_all_codewords(const Reception& reception, int symbol)
    {
        const Codebook& codebook = d_map.codebook();
        Samples values(codebook.resources());
        d_all.clear();
        for (int word = 0; word < d_map.users() * d_map.groups() * codebook.size(); ++word) {
            const int user = word / codebook.size() / d_map.groups();
            for (int resource = 0; resource < count_of(values); ++resource) {
                values[resource] = codebook.entry(resource, word % codebook.size(), user);
            }
            const auto echo =
                of(reception, symbol, user, word / codebook.size() % d_map.groups(), values);
            d_all.insert(d_all.end(), echo.begin(), echo.end());
        }
        return d_all;
    }

    //! The samples that did arrive, laid out likewise.
    std::span<const Sample> body(const Reception& reception, int symbol)
    {
        d_bodies.clear();
        for (int antenna = 0; antenna < reception.antennas(); ++antenna) {
            const auto own = nth(reception.at_antenna(antenna).samples, symbol,
                                 d_map.waveform()->symbol_length());
            d_bodies.insert(d_bodies.end(), own.begin() + d_map.waveform()->prefix(), own.end());
        }
        return d_bodies;
    }

private:
    const SignalMap& d_map;
    Samples d_data;
    Samples d_echo;
    Samples d_scratch;
    Samples d_all;
    Samples d_bodies;
};

} // namespace gr::ngma
