// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/types.h>

namespace gr::ngma {

//! Signal-space diversity: each cell's imaginary part is sent `delay` cells later, cyclically
//! within its symbol, so that the two parts fade apart.
class QuadratureDelay
{
public:
    QuadratureDelay(int n, int delay);
    //! For items that are not in the order of the cells: item i lies on cell places[i].
    QuadratureDelay(std::span<const int> places, int delay);

    int size() const { return static_cast<int>(d_carriers.size()); }

    //! Whole symbols. The arrays must not overlap.
    void apply(std::span<const Sample> cells, std::span<Sample> delayed) const;
    void undo(std::span<const Sample> delayed, std::span<Sample> cells) const;
    //! For each cell, the variance of the one that carried its imaginary part.
    void undo(std::span<const float> variances, std::span<float> quadrature_variances) const;

private:
    template <typename Visit>
    void for_each_pair(std::size_t in, std::size_t out, Visit visit) const;

    std::vector<int> d_carriers;
};

} // namespace gr::ngma
