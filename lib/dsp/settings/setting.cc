// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/settings/setting.h"

#include "dsp/support/checks.h"

#include <algorithm>
#include <cmath>

namespace gr::ngma {
namespace {

// Declarations are made before main(), where nothing may throw, so they only join a list.
const Declaration*& last_declaration() noexcept
{
    static const Declaration* last = nullptr;
    return last;
}

// A value as far as checks and comparisons need it. Codebooks and matrices are their numbers.
using Value = std::variant<std::monostate, double, std::string, Matrix>;

Value plain(int value) { return static_cast<double>(value); }
Value plain(double value) { return value; }
Value plain(const std::string& value) { return value; }
Value plain(const Matrix& value) { return value; }
Value plain(const Codebook& value) { return Matrix{value.entries()}; }

template <typename T>
Value plain(const std::optional<T>& value)
{
    return value ? plain(*value) : Value();
}

template <typename... T>
Value plain(const std::variant<T...>& value)
{
    return std::visit([](const auto& held) { return plain(held); }, value);
}

Value value_of(const LinkSettings& settings, const Setting& setting)
{
    return std::visit(
        [&](const auto& place) {
            if constexpr (requires { place.fallback; }) {
                const auto found = settings.more.find(setting.name);
                return found == settings.more.end() ? plain(place.fallback) : plain(found->second);
            } else {
                return plain(settings.*place);
            }
        },
        setting.place);
}

void check_added(const Setting& setting, const std::variant<double, std::string>& value)
{
    const auto* number = std::get_if<double>(&value);
    const bool fits = number == nullptr
                          ? std::holds_alternative<Setting::Name>(setting.place)
                          : std::holds_alternative<Setting::Number>(setting.place) ||
                                (std::holds_alternative<Setting::Whole>(setting.place) &&
                                 *number == std::floor(*number));
    if (!fits) {
        refuse("more holds ", setting.name,
               "; it must be of the declared type, and have no member of LinkSettings");
    }
}

bool is_own(const LinkSettings& settings, std::string_view name)
{
    return (name == "waveform" && settings.own_waveform) ||
           (name == "pilots" && settings.own_pilots) ||
           (name == "estimator" && settings.own_estimator) ||
           (name == "receiver" && settings.own_detector);
}

void rename(LinkSettings& settings, const Setting& setting, const std::string& name)
{
    using NameOrMatrix = std::variant<std::string, Matrix>;
    if (const auto* member = std::get_if<std::string LinkSettings::*>(&setting.place)) {
        settings.** member = name;
    } else if (const auto* either = std::get_if<NameOrMatrix LinkSettings::*>(&setting.place)) {
        settings.** either = name;
    } else {
        settings.more[setting.name] = name;
    }
}

std::string listed(const Names& names)
{
    std::string list;
    for (const std::string& name : names) {
        list += (list.empty() ? "" : &name == &names.back() ? " or " : ", ") + name;
    }
    return list;
}

// Empty if the setting has an effect.
std::string why_idle(const Setting& setting, const LinkSettings& settings,
                     const DetectorUse& detector)
{
    for (const Setting::Need& need : setting.needs) {
        const std::string chosen = name_of(settings, need.setting);
        if ((std::ranges::find(need.names, chosen) != need.names.end()) == need.except) {
            return need.except ? text(need.setting, " is ", chosen, ", which does not use it")
                               : text("it is for ", need.setting, " ", listed(need.names), ", not ",
                                      chosen);
        }
    }
    if (setting.by_detector && !is_among(setting.name, detector.settings)) {
        return text("the receiver is ", detector.name, ", which does not use it");
    }
    return {};
}

} // namespace

bool is_among(std::string_view name, std::string_view names)
{
    return text(" ", names, " ").find(text(" ", name, " ")) != std::string::npos;
}

Declaration::Declaration(std::vector<Setting> (*declare)(), void (*amend)(Setting&)) noexcept
    : declare(declare), amend(amend), next(last_declaration())
{
    last_declaration() = this;
}

const std::vector<Setting>& declared_settings()
{
    static const std::vector<Setting> all = [] {
        std::vector<std::vector<Setting>> groups;
        for (const Declaration* one = last_declaration(); one != nullptr; one = one->next) {
            groups.push_back(one->declare());
        }
        // The list's order is the linker's, which must not show.
        std::ranges::sort(groups, {}, [](const auto& group) { return group.front().name; });
        std::vector<Setting> settings;
        for (const auto& group : groups) {
            settings.insert(settings.end(), group.begin(), group.end());
        }
        std::ranges::stable_sort(settings, {}, &Setting::part);
        for (const Declaration* one = last_declaration(); one != nullptr; one = one->next) {
            if (one->amend != nullptr) {
                std::ranges::for_each(settings, one->amend);
            }
        }
        return settings;
    }();
    return all;
}

const Setting& declared_setting(std::string_view name)
{
    const std::vector<Setting>& all = declared_settings();
    const auto found = std::ranges::find(all, name, &Setting::name);
    if (found == all.end()) {
        refuse_choice("the link setting", name, names_in(all));
    }
    return *found;
}

LinkSettings validated(LinkSettings settings)
{
    for (const auto& [name, value] : settings.more) {
        check_added(declared_setting(name), value);
    }
    for (const Setting& setting : declared_settings()) {
        const Value value = value_of(settings, setting);
        if (const auto* number = std::get_if<double>(&value); number != nullptr && setting.range) {
            checked(setting.name, *number, setting.range->low, setting.range->high);
        } else if (is_own(settings, setting.name)) {
            rename(settings, setting, std::string(own_part));
        } else if (const auto* name = std::get_if<std::string>(&value)) {
            rename(settings, setting, canonical(setting.name, *name, setting.names()));
        }
    }
    return settings;
}

std::optional<double> number_of(const LinkSettings& settings, std::string_view name)
{
    const Value value = value_of(settings, declared_setting(name));
    const auto* number = std::get_if<double>(&value);
    return number != nullptr ? std::optional(*number) : std::nullopt;
}

std::string name_of(const LinkSettings& settings, std::string_view name)
{
    return std::get<std::string>(value_of(settings, declared_setting(name)));
}

std::map<std::string, std::string> idle_settings(const LinkSettings& settings,
                                                 const LinkSettings& defaults,
                                                 const DetectorUse& detector)
{
    std::map<std::string, std::string> idle;
    for (const Setting& setting : declared_settings()) {
        const Value value = value_of(settings, setting);
        const std::string cause = why_idle(setting, settings, detector);
        if (cause.empty() || value == value_of(defaults, setting)) {
            continue;
        }
        const auto* number = std::get_if<double>(&value);
        const auto* name = std::get_if<std::string>(&value);
        const std::string shown = number != nullptr ? text(*number)
                                  : name != nullptr ? *name
                                                    : "given";
        idle[setting.name] = text(setting.name, " is ", shown, ", but has no effect: ", cause);
    }
    return idle;
}

} // namespace gr::ngma
