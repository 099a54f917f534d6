// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/codebook.h>

#include <array>

namespace gr::ngma {

inline constexpr std::array allocation_names{"interleaved", "localized"};

//! Where the groups of a codebook's K resources lie among the n cells of a symbol.
//! Localized groups take K neighbouring cells; interleaved ones take every (n / K)th.
class ScmaLayout
{
public:
    ScmaLayout(Codebook codebook, int n, std::string_view allocation);

    const Codebook& codebook() const { return d_codebook; }
    int cells() const { return d_groups * d_codebook.resources(); }
    int groups() const { return d_groups; }

    //! Bits that one user sends in one symbol.
    int bits() const { return d_groups * d_codebook.bits_per_codeword(); }

    int cell(int group, int resource) const
    {
        return d_interleaved ? resource * d_groups + group
                             : group * d_codebook.resources() + resource;
    }

    //! Adds one user's codewords to whole symbols of cells.
    void add_user(int user, std::span<const std::uint8_t> bits, std::span<Sample> cells) const;

    //! Adds their means given the bits' LLRs. Returns the variance left, per cell.
    float add_soft_user(int user, std::span<const float> llr, std::span<Sample> cells) const;

private:
    std::size_t symbols_in(int user, std::size_t bit_count, std::size_t cell_count) const;

    Codebook d_codebook;
    int d_groups;
    bool d_interleaved;
};

} // namespace gr::ngma
