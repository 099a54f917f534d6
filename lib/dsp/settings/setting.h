// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/link_settings.h>

#include <functional>

// A setting is declared once, beside the part that uses it. Its check, its keyword, its flag, its
// field in Companion, its place in a recording and its row in the manual all come from that.
namespace gr::ngma {

inline constexpr double min_code_rate = 0.2;
inline constexpr double max_code_rate = 0.9;

//! The name of any part that a user wrote.
inline constexpr std::string_view own_part = "own";

using Names = std::vector<std::string>;

template <typename Range>
Names names_of(const Range& names)
{
    return {names.begin(), names.end()};
}

//! Whether a name is one of these, which have spaces between them.
bool is_among(std::string_view name, std::string_view names);

//! The names in a table of parts.
template <typename Table>
Names names_in(const Table& table)
{
    Names names;
    for (const auto& row : table) {
        names.emplace_back(row.name);
    }
    return names;
}

struct Setting {
    //! Who decides it.
    enum class Lifetime : std::uint8_t { agreed, transmitter, receiver };

    // These three have no member of LinkSettings, and lie in its `more`.
    struct Whole {
        std::optional<int> fallback{};
    };
    struct Number {
        std::optional<double> fallback{};
    };
    struct Name {
        std::string fallback;
    };
    using Place =
        std::variant<Whole, Number, Name, std::string LinkSettings::*, int LinkSettings::*,
                     double LinkSettings::*, Codebook LinkSettings::*,
                     std::optional<int> LinkSettings::*, std::optional<double> LinkSettings::*,
                     Matrix LinkSettings::*, std::variant<std::string, Matrix> LinkSettings::*>;

    struct Range {
        double low;
        double high;
    };

    //! A setting with a name for a value must be among these names or, with `except`, not.
    struct Need {
        std::string setting;
        Names names;
        bool except = false;
    };

    std::string name; //!< Ends in its unit, if it has one.
    std::string label;
    std::string part; //!< The heading that it stands under.
    Lifetime lifetime;
    Place place;
    std::string help;
    std::optional<Range> range{};
    std::function<Names()> names{};
    std::vector<Need> needs{}; //!< It has an effect only if all hold.
    bool by_detector = false;  //!< Only if the detector's line in its table names it, too.
    bool is_common = false;    //!< Most people set it.
};

//! Define one at namespace scope to declare settings.
struct Declaration {
    //! \param amend is called for every setting, whoever declared it
    explicit Declaration(std::vector<Setting> (*declare)(),
                         void (*amend)(Setting&) = nullptr) noexcept;

    std::vector<Setting> (*declare)();
    void (*amend)(Setting&);
    const Declaration* next;
};

//! Part by part, and within a part as declared.
const std::vector<Setting>& declared_settings();

//! Refuses a name that no setting has.
const Setting& declared_setting(std::string_view name);

//! With each name spelt as declared. Refuses a value out of range, whether or not it is used.
LinkSettings validated(LinkSettings settings);

// The value of a declared setting.
std::optional<double> number_of(const LinkSettings& settings, std::string_view name);
std::string name_of(const LinkSettings& settings, std::string_view name);

//! What a link's detector is, and the settings that it uses, with spaces between them.
struct DetectorUse {
    std::string name;
    std::string settings;
};

//! For each setting that differs from `defaults` and has no effect, a sentence that says why.
std::map<std::string, std::string> idle_settings(const LinkSettings& settings,
                                                 const LinkSettings& defaults,
                                                 const DetectorUse& detector);

} // namespace gr::ngma
