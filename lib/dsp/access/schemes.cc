// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/access/schemes.h"

#include "dsp/access/rsma.h"
#include "dsp/access/scma.h"
#include "dsp/access/single.h"
#include "dsp/access/two_streams.h"
#include "dsp/detect/detectors.h"
#include "dsp/support/checks.h"

namespace gr::ngma {
namespace {

const Scheme& scheme_named(std::string_view name)
{
    return access_schemes()[choose("access", name, names_in(access_schemes()))];
}

Names receiver_names()
{
    Names names = detector_names();
    names.insert(names.begin(), "auto");
    for (const Scheme& scheme : access_schemes()) {
        const Names own = scheme.own_detectors();
        names.insert(names.end(), own.begin(), own.end());
    }
    return names;
}

std::string access_help()
{
    std::string help = "How users share the cells";
    for (const Scheme& scheme : access_schemes()) {
        help += text(". ", scheme.help);
    }
    return help;
}

// A setting that some schemes read has no effect with the others.
void add_need_of_a_scheme(Setting& setting)
{
    Setting::Need readers{"access", {}};
    Setting::Need others{"access", {}, true};
    for (const Scheme& scheme : access_schemes()) {
        const bool reads = is_among(setting.name, scheme.reads);
        (reads ? readers : others).names.emplace_back(scheme.name);
    }
    if (!readers.names.empty() && !others.names.empty()) {
        setting.needs.insert(setting.needs.begin(), others.names.size() == 1 ? others : readers);
    }
}

std::vector<Setting> declare_schemes()
{
    constexpr auto agreed = Setting::Lifetime::agreed;
    constexpr auto transmitter = Setting::Lifetime::transmitter;
    constexpr auto receiver = Setting::Lifetime::receiver;
    return {
        {.name = "access",
         .label = "Access",
         .part = "access",
         .lifetime = agreed,
         .place = &LinkSettings::access,
         .help = access_help(),
         .names = [] { return names_in(access_schemes()); },
         .is_common = true},
        {.name = "modulation",
         .label = "Modulation",
         .part = "access",
         .lifetime = transmitter,
         .place = &LinkSettings::modulation,
         .help =
             "The constellation of the data. In rate splitting, it is that of the private streams",
         .names = [] { return names_of(modulation_names); },
         .is_common = true},
        {.name = "user",
         .label = "User",
         .part = "access",
         .lifetime = transmitter,
         .place = &LinkSettings::user,
         .help = "Which user this is: one of an uplink's transmitters, or one of the receivers of "
                 "rate splitting from several ports",
         .range = {{0, Codebook::max_users - 1}}},
        {.name = "receiver",
         .label = "Receiver",
         .part = "detector",
         .lifetime = receiver,
         .place = &LinkSettings::receiver,
         .help = "How the equaliser, the detector and the decoder work together. The choice auto "
                 "takes the best for the link. In rate splitting, the transmitter plans its rates "
                 "for this receiver",
         .names = [] { return receiver_names(); }},
    };
}

const Declaration schemes_declaration(declare_schemes, add_need_of_a_scheme);

} // namespace

const std::vector<Scheme>& access_schemes()
{
    static const std::vector all{single_scheme(), scma_downlink_scheme(), scma_uplink_scheme(),
                                 rsma_scheme(), two_stream_scheme()};
    return all;
}

LinkSettings LinkSettings::defaults_for(const std::string& access)
{
    const Scheme& scheme = scheme_named(access);
    LinkSettings settings;
    settings.access = scheme.name;
    scheme.set_defaults(settings);
    return settings;
}

std::shared_ptr<const Access> make_access(const LinkSettings& settings)
{
    return scheme_named(settings.access).make(settings);
}

} // namespace gr::ngma
