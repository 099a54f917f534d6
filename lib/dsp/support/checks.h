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

//! Whether people would read them alike: "16-QAM" is "16qam".
inline bool same_name(std::string_view one, std::string_view other)
{
    const auto plain = [](std::string_view name) {
        std::string letters;
        for (const char letter : name) {
            if (letter != '-' && letter != '_' && letter != ' ') {
                letters +=
                    letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter | 0x20) : letter;
            }
        }
        return letters;
    };
    return one == other || plain(one) == plain(other);
}

template <typename Names>
[[noreturn]] void refuse_choice(std::string_view name, std::string_view choice, const Names& names)
{
    std::string allowed;
    for (const auto& candidate : names) {
        allowed += text(allowed.empty() ? "" : ", ", candidate);
    }
    refuse(name, " is '", choice, "'; it must be one of ", allowed);
}

//! The position of `choice` among `names`, however it is spelt.
template <typename Names>
int choose(std::string_view name, std::string_view choice, const Names& names)
{
    int index = 0;
    for (const auto& candidate : names) {
        if (same_name(choice, candidate)) {
            return index;
        }
        ++index;
    }
    refuse_choice(name, choice, names);
}

//! The choice as `names` spell it.
template <typename Names>
std::string canonical(std::string_view name, std::string_view choice, const Names& names)
{
    return *std::next(names.begin(), choose(name, choice, names));
}

} // namespace gr::ngma
