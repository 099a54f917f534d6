// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/frame/framing.h"

#include "dsp/access/access.h"
#include "dsp/frame/header.h"
#include "dsp/frame/packet_run.h"
#include "dsp/support/numeric.h"

namespace gr::ngma {
namespace {

constexpr int header_rate_numerator = 96;

std::vector<Setting> declare_framing()
{
    const auto framed = [](Names names) {
        return std::vector<Setting::Need>{{"framing", std::move(names)}};
    };
    return {
        {.name = "framing",
         .label = "Framing",
         .part = "frame",
         .lifetime = Setting::Lifetime::agreed,
         .place = Setting::Name{"plain"},
         .help = "A plain frame spends a whole symbol on its header, and holds one packet of each "
                 "user. A lean frame has its header among the data, and holds as many waiting "
                 "packets as fit. Only stations send two-way frames",
         .names = [] { return Names{"plain", "lean", "two-way"}; }},
        {.name = "header_rate",
         .label = "Header Rate",
         .part = "frame",
         .lifetime = Setting::Lifetime::agreed,
         .place = Setting::Number{0.2},
         .help = "The code rate of a lean frame's header",
         .range = {{0.05, 0.6}},
         .needs = framed({"lean", "two-way"})},
        {.name = "frame_bytes",
         .label = "Frame (bytes)",
         .part = "frame",
         .lifetime = Setting::Lifetime::transmitter,
         .place = Setting::Whole{8192},
         .help = "The most bytes of each user that one lean frame holds",
         .range = {{1, max_frame_bytes}},
         .needs = framed({"lean"})},
        {.name = "link_id",
         .label = "Link ID",
         .part = "frame",
         .lifetime = Setting::Lifetime::agreed,
         .place = Setting::Whole{0},
         .help = "A number that keeps links on one frequency apart. A receiver reads only frames "
                 "with its own number",
         .range = {{0, 65535}}},
    };
}

const Declaration framing_declaration(declare_framing);

} // namespace

bool has_lean_frames(const LinkConfig& config)
{
    return config.access().lean_header_signal() != nullptr;
}

bool is_two_way(const LinkConfig& config)
{
    return name_of(config.settings(), "framing") == "two-way";
}

int link_id(const LinkConfig& config)
{
    return static_cast<int>(number_of(config.settings(), "link_id").value_or(0));
}

int field_bytes(const LinkConfig& config) { return count_of(config.access().choice().fields); }

int frame_bytes(const LinkConfig& config)
{
    return static_cast<int>(number_of(config.settings(), "frame_bytes").value_or(0));
}

int header_version(const LinkConfig& config)
{
    return 1 + (has_lean_frames(config) ? 1 : 0) + (is_two_way(config) ? 1 : 0);
}

int header_bytes(const LinkConfig& config)
{
    return config.access().slot_bytes() > 0
               ? 0
               : FrameHeader::size_in_bytes(config.users(), field_bytes(config),
                                            header_version(config));
}

Section header_section(const LinkConfig& config)
{
    const Access& access = config.access();
    const auto& lean = access.lean_header_signal();
    if (!lean) {
        return Section::holding(access.header_signal(), {header_bytes(config)},
                                header_rate_numerator);
    }
    const SignalMap& map = lean->cell_map();
    const int cell_bits = map.bits() / map.groups();
    const int numerator =
        FrameChoice::numerator_of(number_of(config.settings(), "header_rate").value_or(0));
    const int cells = divide_up(8 * header_bytes(config) * FrameChoice::rate_denominator,
                                numerator * map.users() * cell_bits);
    return Section::holding(lean, std::vector(map.users(), 0), header_rate_numerator,
                            {cells, round_up(cells, map.groups()), cell_bits});
}

} // namespace gr::ngma
