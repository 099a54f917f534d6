// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/types.h>

#include <string>
#include <string_view>

namespace gr::ngma {

//! An SCMA codebook: J users, each with M codewords on K resources, at mean codeword energy 1.
//! Codeword m carries the bits of m, most significant first. The zeros define the factor graph.
class Codebook
{
public:
    static constexpr int max_resources = 64;
    static constexpr int max_codewords = 256;
    static constexpr int max_users = 64;

    //! \param entries (K, M, J) in row-major order, at any scale
    Codebook(int resources, int codewords, int users,
             std::span<const std::complex<double>> entries);

    static Codebook named(std::string_view name);
    static std::vector<std::string> names();

    int resources() const { return d_resources; }
    int size() const { return d_size; }
    int users() const { return d_users; }
    int bits_per_codeword() const;

    const std::vector<std::complex<double>>& entries() const { return d_entries; }
    Sample entry(int resource, int codeword, int user) const
    {
        return Sample(d_entries[(resource * d_size + codeword) * d_users + user]);
    }

    //! The resources that a user occupies, in rising order.
    const std::vector<int>& resources_of(int user) const { return d_occupied[user]; }

private:
    int d_resources;
    int d_size;
    int d_users;
    std::vector<std::complex<double>> d_entries;
    std::vector<std::vector<int>> d_occupied;
};

} // namespace gr::ngma
