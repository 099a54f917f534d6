// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <span>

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

} // namespace gr::ngma
