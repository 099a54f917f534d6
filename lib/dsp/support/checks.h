// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <sstream>
#include <stdexcept>
#include <string>
#include <string_view>

namespace gr::ngma {

template <typename... Parts>
std::string text(const Parts&... parts)
{
    std::ostringstream stream;
    stream.precision(10);
    (stream << ... << parts);
    return stream.str();
}

//! Reports a user's mistake. Python sees a ValueError.
template <typename... Parts>
[[noreturn]] void refuse(const Parts&... parts)
{
    throw std::invalid_argument(text(parts...));
}

//! Returns the value if it lies in [low, high]. NaN never does.
template <typename T>
T checked(std::string_view name, T value, std::type_identity_t<T> low, std::type_identity_t<T> high)
{
    if (!(value >= low && value <= high)) {
        refuse(name, " is ", value, "; it must be from ", low, " to ", high);
    }
    return value;
}

//! Returns the pointer unless it is null, as Python's None becomes.
template <typename Pointer>
Pointer present(std::string_view name, Pointer pointer)
{
    if (!pointer) {
        refuse(name, " is missing; it must be given");
    }
    return pointer;
}

inline void check_size(std::string_view name, std::size_t size, std::size_t expected)
{
    if (size != expected) {
        refuse(name, " has ", size, " items; it must have ", expected);
    }
}

//! How many units of `unit` items make up `size`.
inline std::size_t whole_units(std::string_view name, std::size_t size, std::size_t unit)
{
    if (size % unit != 0) {
        refuse(name, " has ", size, " items; it must have a multiple of ", unit);
    }
    return size / unit;
}

//! The position of `choice` among `names`.
template <typename Names>
int choose(std::string_view name, std::string_view choice, const Names& names)
{
    std::string allowed;
    int index = 0;
    for (const auto& candidate : names) {
        if (choice == candidate) {
            return index;
        }
        allowed += text(index++ > 0 ? ", " : "", candidate);
    }
    refuse(name, " is '", choice, "'; it must be one of ", allowed);
}

} // namespace gr::ngma
