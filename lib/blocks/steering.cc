// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/steering.h"

#include "blocks/frame_tag.h"
#include "dsp/rsma/precoders.h"
#include "dsp/settings/setting.h"
#include "dsp/support/checks.h"

namespace gr::ngma {

Steering::Steering(const LinkConfig& config)
    : d_config(config), d_channel(config.settings().port_channel)
{
    if (!d_channel.empty()) {
        return;
    }
    d_channel = unmeasured_channel(config.users(), config.ports());
    LinkSettings settings = config.settings();
    if (number_of(settings, "sounding_interval").value_or(0) > 0 && !settings.common_share &&
        std::holds_alternative<std::string>(settings.precoders)) {
        settings.common_share = 1;
        settings.common_load = 1;
        settings.power_ratio_db = 20;
        d_all_common.emplace(settings);
    }
}

void Steering::take(const pmt::pmt_t& report)
{
    if (!pmt::is_pair(report) || !pmt::is_c32vector(pmt::cdr(report))) {
        refuse("it is not a PDU of gains; it must be a pair of metadata and a c32vector");
    }
    const Samples gains = pmt::c32vector_elements(pmt::cdr(report));
    const auto user = number_of(entry_in(pmt::car(report), "user"));
    const std::size_t ports = d_config.ports();
    check_size("the report", gains.size(), user ? ports : ports * d_channel.size());
    const auto first =
        static_cast<std::size_t>(checked("its user", user.value_or(0), 0, d_config.users() - 1));

    Matrix channel = d_channel;
    for (std::size_t row = 0; row < gains.size() / ports; ++row) {
        channel[first + row].assign(&gains[row * ports], &gains[row * ports] + ports);
    }
    const Samples weights = d_config.access().steer(channel);
    d_weights = pmt::init_c32vector(weights.size(), weights);
    d_channel = channel;
    for (std::size_t row = 0; row < gains.size() / ports; ++row) {
        d_reported.insert(first + row);
    }
}

const LinkConfig& Steering::link_for(std::span<const Packet> packets) const
{
    const auto fits = [this](const Packet& packet) {
        return count_of(packet.data) <= d_all_common->max_packet_bytes();
    };
    const bool waits = d_all_common && d_reported.size() < d_channel.size();
    return waits && std::ranges::all_of(packets, fits) ? *d_all_common : d_config;
}

pmt::pmt_t Steering::described(const pmt::pmt_t& description) const
{
    return d_weights ? with_entry(description, "weights", d_weights) : description;
}

} // namespace gr::ngma
