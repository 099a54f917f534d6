// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/settings/setting.h"

#include <gnuradio/ngma/channel_settings.h>

// A channel's setting is declared once, in declared_settings.cc. Its check, its warning, its
// keyword, its flag, its scenario key, its fields in Companion and its row in the manual all come
// from that.
namespace gr::ngma {

inline constexpr double max_wait_s = 1e5;

struct ChannelSetting {
    //! The last is a number whose range is given in halves of the sample rate.
    enum class Kind : std::uint8_t { real, whole, of_nyquist };
    //! Where there is no member, the setting is an object that the bindings convert by its name.
    using Place =
        std::variant<std::monostate, double ChannelSettings::*, std::string ChannelSettings::*>;

    const char* name; //!< Ends in its unit, if it has one.
    const char* label;
    const char* part; //!< The stage of the emulator that reads it.
    const char* flag; //!< With the name of its value. Empty where a link gives the setting.
    Place place{};
    const char* help;
    Setting::Range range{};
    Kind kind = Kind::real;
    Names (*names)() = nullptr;
    //! It has an effect only while this other setting differs from its default.
    const char* after = nullptr;
    //! Any other cause for which it has none, or null.
    const char* (*why_idle)(const ChannelSettings&) = nullptr;
};

std::span<const ChannelSetting> declared_channel_settings();

//! With each name in its own spelling. Refuses a value out of range, whether or not it is used.
ChannelSettings validated(ChannelSettings settings);

//! Every setting that has no effect on this channel, with the cause.
std::map<std::string, std::string> causes_of_idleness(const ChannelSettings& settings);

//! For each of these valid settings that was changed to no effect, a sentence that says why.
std::vector<std::string> idle_settings(const ChannelSettings& settings);

} // namespace gr::ngma
