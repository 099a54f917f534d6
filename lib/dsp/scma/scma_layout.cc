// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/scma/scma_layout.h"

#include "dsp/support/checks.h"
#include "dsp/support/soft_bits.h"

#include <gnuradio/ngma/waveform.h>

namespace gr::ngma {

ScmaLayout::ScmaLayout(Codebook codebook, int n, std::string_view allocation)
    : d_codebook(std::move(codebook)),
      d_groups(checked("n", n, 1, Waveform::max_size) / d_codebook.resources()),
      d_interleaved(choose("allocation", allocation, allocation_names) == 0)
{
    if (cells() != n) {
        refuse("n is ", n, "; it must be a multiple of the codebook's ", d_codebook.resources(),
               " resources");
    }
}

std::size_t ScmaLayout::symbols_in(int user, std::size_t bit_count, std::size_t cell_count) const
{
    checked("user", user, 0, d_codebook.users() - 1);
    const std::size_t symbols = whole_units("bits", bit_count, bits());
    check_size("cells", cell_count, symbols * cells());
    return symbols;
}

void ScmaLayout::add_user(int user, std::span<const std::uint8_t> bits,
                          std::span<Sample> cells) const
{
    const std::size_t symbols = symbols_in(user, bits.size(), cells.size());
    const int codeword_bits = d_codebook.bits_per_codeword();
    const std::uint8_t* next = bits.data();
    for (std::size_t symbol = 0; symbol < symbols; ++symbol) {
        Sample* out = &cells[symbol * this->cells()];
        for (int group = 0; group < d_groups; ++group) {
            int codeword = 0;
            for (int bit = 0; bit < codeword_bits; ++bit) {
                codeword = 2 * codeword + (*next++ & 1);
            }
            for (const int resource : d_codebook.resources_of(user)) {
                out[cell(group, resource)] += d_codebook.entry(resource, codeword, user);
            }
        }
    }
}

float ScmaLayout::add_soft_user(int user, std::span<const float> llr, std::span<Sample> cells) const
{
    const std::size_t symbols = symbols_in(user, llr.size(), cells.size());
    const int size = d_codebook.size();
    std::array<float, Codebook::max_codewords> chances{};
    const float* next = llr.data();
    float variance = 0;
    for (std::size_t symbol = 0; symbol < symbols; ++symbol) {
        Sample* out = &cells[symbol * this->cells()];
        for (int group = 0; group < d_groups; ++group) {
            chances[0] = 1;
            for (std::ptrdiff_t known = 1; known < size; known *= 2) {
                const float zero = (1 + mean_sign(*next++)) / 2;
                for (auto label = known - 1; label >= 0; --label) {
                    chances[2 * label + 1] = chances[label] * (1 - zero);
                    chances[2 * label] = chances[label] * zero;
                }
            }
            for (const int resource : d_codebook.resources_of(user)) {
                Sample mean = 0;
                float square = 0;
                for (int codeword = 0; codeword < size; ++codeword) {
                    const Sample entry = d_codebook.entry(resource, codeword, user);
                    mean += chances[codeword] * entry;
                    square += chances[codeword] * std::norm(entry);
                }
                out[cell(group, resource)] += mean;
                variance += square - std::norm(mean);
            }
        }
    }
    return std::max(variance, 0.0F) / static_cast<float>(std::max<std::size_t>(cells.size(), 1));
}

} // namespace gr::ngma
