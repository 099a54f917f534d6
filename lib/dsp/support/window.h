// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <numeric>
#include <span>
#include <vector>

namespace gr::ngma {

//! Consecutive symbols that are handled together.
struct Window {
    int first;
    int count;

    //! The window's part of a sequence that has `per_symbol` items for each symbol.
    template <typename T>
    std::span<T> of(std::span<T> items, std::size_t per_symbol) const
    {
        return items.subspan(first * per_symbol, count * per_symbol);
    }
};

//! Part `index` of a sequence whose parts have these sizes.
template <typename T>
std::span<T> nth_of_sizes(std::span<T> items, const std::vector<int>& sizes, int index)
{
    return items.subspan(std::reduce(sizes.begin(), sizes.begin() + index), sizes[index]);
}

} // namespace gr::ngma
