// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ngma/codebook.h>

#include "dsp/support/checks.h"

#include <algorithm>
#include <bit>

namespace gr::ngma {

Codebook::Codebook(int resources, int codewords, int users,
                   std::span<const std::complex<double>> entries)
    : d_resources(checked("the number of resources K", resources, 1, max_resources)),
      d_size(checked("the number of codewords M", codewords, 2, max_codewords)),
      d_users(checked("the number of users J", users, 1, max_users)),
      d_entries(entries.begin(), entries.end()),
      d_occupied(users)
{
    if (!std::has_single_bit(static_cast<unsigned>(codewords))) {
        refuse("the number of codewords M is ", codewords,
               "; it must be a power of two, on the middle axis of (K, M, J)");
    }
    check_size("the codebook", entries.size(), std::size_t{1} * resources * codewords * users);

    double largest = 0;
    for (const auto entry : entries) {
        if (!std::isfinite(std::abs(entry))) {
            refuse("the codebook holds ", entry, "; every entry must be finite");
        }
        largest = std::max(largest, std::abs(entry));
    }
    // Optimisers leave rounding errors where a codebook has zeros.
    constexpr double negligible = 1e-9;
    double energy = 0;
    for (auto& entry : d_entries) {
        entry = std::abs(entry) > negligible * largest ? entry / largest : 0.0;
        energy += std::norm(entry);
    }

    for (int user = 0; user < users; ++user) {
        for (int resource = 0; resource < resources; ++resource) {
            for (int codeword = 0; codeword < codewords; ++codeword) {
                if (entry(resource, codeword, user) != Sample()) {
                    d_occupied[user].push_back(resource);
                    break;
                }
            }
        }
        if (d_occupied[user].empty()) {
            refuse("user ", user, " has only zeros; every user must occupy a resource");
        }
    }
    for (auto& entry : d_entries) {
        entry *= std::sqrt(codewords * users / energy);
    }
}

int Codebook::bits_per_codeword() const { return std::countr_zero(static_cast<unsigned>(d_size)); }

} // namespace gr::ngma
