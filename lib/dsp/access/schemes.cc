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

struct Kind {
    const char* name;
    std::shared_ptr<const Access> (*make)(const LinkSettings&);
    void (*set_defaults)(LinkSettings&) = [](LinkSettings& /*settings*/) {};
    Names (*own_detectors)() = [] { return Names(); };
};

constexpr std::array kinds{
    Kind{"single", make_single},
    Kind{"scma", make_scma_downlink},
    Kind{"scma-uplink", make_scma_uplink, set_uplink_defaults},
    Kind{"rsma", make_rsma, set_rsma_defaults, rsma_detector_names},
    Kind{"two-stream", make_two_streams, set_two_stream_defaults},
};

const Kind& kind_named(std::string_view name)
{
    return kinds[choose("access", name, names_in(kinds))];
}

Names receiver_names()
{
    Names names = detector_names();
    names.insert(names.begin(), "auto");
    for (const Kind& kind : kinds) {
        const Names own = kind.own_detectors();
        names.insert(names.end(), own.begin(), own.end());
    }
    return names;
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
         .help = "How users share the cells. With single there is one user. With scma and "
                 "scma-uplink, several share a downlink or an uplink. The choice rsma is rate "
                 "splitting, and two-stream sends two streams from two transmit ports",
         .names = [] { return names_in(kinds); },
         .is_common = true},
        {.name = "modulation",
         .label = "Modulation",
         .part = "access",
         .lifetime = transmitter,
         .place = &LinkSettings::modulation,
         .help =
             "The constellation of the data. In rate splitting, it is that of the private streams",
         .names = [] { return names_of(modulation_names); },
         .needs = {{"access", {"single", "rsma", "two-stream"}}},
         .is_common = true},
        {.name = "user",
         .label = "User",
         .part = "access",
         .lifetime = transmitter,
         .place = &LinkSettings::user,
         .help = "Which user this is: one of an uplink's transmitters, or one of the receivers of "
                 "rate splitting from several ports",
         .range = {{0, Codebook::max_users - 1}},
         .needs = {{"access", {"scma-uplink", "rsma"}}}},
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

const Declaration schemes_declaration(declare_schemes);

} // namespace

LinkSettings LinkSettings::defaults_for(const std::string& access)
{
    const Kind& kind = kind_named(access);
    LinkSettings settings;
    settings.access = kind.name;
    kind.set_defaults(settings);
    return settings;
}

std::shared_ptr<const Access> make_access(const LinkSettings& settings)
{
    return kind_named(settings.access).make(settings);
}

} // namespace gr::ngma
