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

    //! The n samples that arrive if one user sends these K values in one group, and nothing else.
    std::span<Sample> of(const Reception& reception, int symbol, int user, int group,
                         std::span<const Sample> values)
    {
        std::ranges::fill(d_data, Sample());
        for (int resource = 0; resource < count_of(values); ++resource) {
            d_data[resource * d_map.groups() + group] = -values[resource];
        }
        d_echo.assign(d_map.waveform()->size(), Sample());
        d_map.cancel(d_data, reception.taps[d_map.has_own_channels() ? user : 0], symbol, d_echo,
                     d_scratch);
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

    std::span<const Sample> body(const Reception& reception, int symbol) const
    {
        return nth(reception.samples, symbol, d_map.waveform()->symbol_length())
            .last(d_map.waveform()->size());
    }

private:
    const SignalMap& d_map;
    Samples d_data;
    Samples d_echo;
    Samples d_scratch;
    Samples d_all;
};

} // namespace gr::ngma
