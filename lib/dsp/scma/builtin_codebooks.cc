// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ngma/codebook.h>

#include "dsp/support/checks.h"

#include <array>

namespace gr::ngma {
namespace {

using Complex = std::complex<double>;

//! One user's four values on one resource.
using Alphabet = std::array<Complex, 4>;

//! Which alphabet, counted from 1, each of six users puts on each of four resources.
using Placement = std::array<std::array<int, 6>, 4>;

Codebook place(const std::vector<Alphabet>& alphabets, const Placement& placement)
{
    std::vector<Complex> entries;
    for (const auto& resource : placement) {
        for (int codeword = 0; codeword < 4; ++codeword) {
            for (const int alphabet : resource) {
                entries.push_back(alphabet == 0 ? 0.0 : alphabets[alphabet - 1][codeword]);
            }
        }
    }
    return {4, 4, 6, entries};
}

// QPSK times the signature of equation (42) in the AFDM-SCMA paper.
Codebook io_inspired(Complex z1, Complex z2, Complex z3)
{
    const auto qpsk = [](Complex z) {
        return Alphabet{z * Complex(1, 1), z * Complex(1, -1), z * Complex(-1, 1),
                        z * Complex(-1, -1)};
    };
    return place(
        {qpsk(z1), qpsk(z2), qpsk(z3)},
        {{{0, 1, 2, 0, 3, 0}, {1, 0, 2, 0, 0, 3}, {0, 3, 0, 2, 0, 1}, {3, 0, 0, 2, 1, 0}}});
}

// As printed in the appendix of the GFDM-SCMA paper.
Codebook huawei()
{
    const auto odd = [](Complex first, Complex second) {
        return Alphabet{first, second, -second, -first};
    };
    constexpr Placement placement{
        {{0, 2, 3, 0, 5, 0}, {1, 0, 4, 0, 0, 2}, {0, 1, 0, 2, 0, 4}, {2, 0, 0, 5, 3, 0}}};
    return place({odd({-0.1815, -0.1318}, {-0.6351, -0.4615}), odd(0.7851, -0.2243),
                  odd({-0.6351, 0.4615}, {0.1815, -0.1318}),
                  odd({0.1392, -0.1759}, {0.4873, -0.6156}),
                  odd({-0.0055, -0.2242}, {-0.0193, -0.7848})},
                 placement);
}

constexpr Alphabet qpsk_points{{{1, 1}, {1, -1}, {-1, 1}, {-1, -1}}};

// No SCMA, but its baseline: each of six users has QPSK on a resource of its own.
Codebook orthogonal()
{
    constexpr int users = 6;
    std::vector<Complex> entries;
    for (int resource = 0; resource < users; ++resource) {
        for (const Complex point : qpsk_points) {
            for (int user = 0; user < users; ++user) {
                entries.push_back(user == resource ? point : 0.0);
            }
        }
    }
    return {users, 4, users, entries};
}

// Twelve QPSK users on four resources, for an uplink to several antennas. Each pair of resources
// has two users, whose signatures there are orthogonal.
Codebook uplink_of_twelve()
{
    constexpr std::array<std::array<int, 2>, 6> pairs{
        {{1, 3}, {0, 2}, {0, 1}, {2, 3}, {0, 3}, {1, 2}}};
    std::vector<Complex> entries;
    for (int resource = 0; resource < 4; ++resource) {
        for (const Complex point : qpsk_points) {
            for (int user = 0; user < 12; ++user) {
                const auto [first, second] = pairs[user % 6];
                const double sign = resource == second && user >= 6 ? -1 : 1;
                entries.push_back(resource == first || resource == second ? sign * point : 0.0);
            }
        }
    }
    return {4, 4, 12, entries};
}

struct Designed {
    const char* name;
    //! Each user's codewords on its first resource, then on its second, as (real, imaginary).
    std::vector<double> values;
};

const std::vector<Designed>& designed()
{
    static const std::vector<Designed> all{
#include "dsp/scma/designed_codebooks.inc"
    };
    return all;
}

Codebook expand(const Designed& design)
{
    constexpr std::array resources{1, 3, 0, 2, 0, 1, 2, 3, 0, 3, 1, 2};
    const std::size_t size = design.values.size() / 2 / resources.size();
    std::vector<Complex> entries(4 * size * 6);
    for (std::size_t i = 0; i < resources.size() * size; ++i) {
        const std::size_t row = i / size;
        entries[(resources[row] * size + i % size) * 6 + row / 2] = {design.values[2 * i],
                                                                     design.values[2 * i + 1]};
    }
    return {4, static_cast<int>(size), 6, entries};
}

} // namespace

std::vector<std::string> Codebook::names()
{
    std::vector<std::string> all{"io-downlink", "io-uplink", "huawei", "orthogonal", "uplink-12"};
    for (const Designed& design : designed()) {
        all.emplace_back(design.name);
    }
    return all;
}

Codebook Codebook::named(std::string_view name)
{
    switch (const int index = choose("codebook", name, names())) {
    case 0:
        return io_inspired({0, 1.07}, 0.53, 0.27); // Equation (68).
    case 1:
        return io_inspired(1, 1, 1);
    case 2:
        return huawei();
    case 3:
        return orthogonal();
    case 4:
        return uplink_of_twelve();
    default:
        return expand(designed()[index - 5]);
    }
}

} // namespace gr::ngma
