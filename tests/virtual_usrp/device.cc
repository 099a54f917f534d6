// SPDX-License-Identifier: GPL-3.0-or-later
// A UHD plug-in that the real gr-uhd blocks open with type=virtual. It has two channels each
// way, whose samples take turns in files. Its other arguments:
//   name=TEXT              tells radios apart; blocks with the same name share one
//   master_clock_rate=HZ   sample rates are this over a whole number (200e6)
//   capture=FILE           the sent bursts, as 16-bit samples
//   log=FILE               a line of JSON for each sent burst
//   replay=FILE            16-bit samples that the receiver hears
//   overflow_at=SAMPLE     loses overflow_samples there
//   underrun_at=BURST      cuts that burst short
#include <uhd/version.hpp>

#include "streamers.h"

#include <uhd/types/ranges.hpp>
#include <uhd/usrp/mboard_eeprom.hpp>
#include <uhd/usrp/subdev_spec.hpp>
#include <uhd/utils/static.hpp>

namespace virtual_usrp {
namespace {

using Names = std::vector<std::string>;

std::vector<std::size_t> channels_of(const uhd::stream_args_t& args)
{
    if (std::ranges::any_of(args.channels, [](std::size_t own) { return own >= channels; })) {
        throw uhd::index_error("the virtual USRP has two channels");
    }
    return args.channels.empty() ? std::vector<std::size_t>{0} : args.channels;
}

class Device : public uhd::device
{
public:
    explicit Device(const uhd::device_addr_t& args)
        : d_clock_rate(args.cast<double>("master_clock_rate", 200e6))
    {
        d_state->args = args;
        _type = USRP;
        _tree = uhd::property_tree::make();
        _tree->create<std::string>("/name").set("Virtual USRP");
        add<std::string>("name").set("virtual");
        add<uhd::usrp::mboard_eeprom_t>("eeprom").set({});
        add<double>("tick_rate").set(d_clock_rate);
        add_choice("clock_source", {"internal", "external"});
        add_choice("time_source", {"internal", "external"});
        add_clock();
        for (const std::string way : {"rx", "tx"}) {
            add<uhd::usrp::subdev_spec_t>(way + "_subdev_spec").set({"A:0 A:1"});
            add<int>(way + "_codecs/A/gains");
        }
        for (std::size_t channel = 0; channel < channels; ++channel) {
            add_chain("rx", std::to_string(channel), d_state->rx[channel], {"RX2", "TX/RX"});
            add_chain("tx", std::to_string(channel), d_state->tx[channel], {"TX/RX"});
        }
    }

    uhd::rx_streamer::sptr get_rx_stream(const uhd::stream_args_t& args) override
    {
        return std::make_shared<Receiver>(d_state, channels_of(args));
    }
    uhd::tx_streamer::sptr get_tx_stream(const uhd::stream_args_t& args) override
    {
        return std::make_shared<Transmitter>(d_state, channels_of(args));
    }
    bool recv_async_msg(uhd::async_metadata_t& metadata, double timeout_s) override
    {
        return d_state->next_event(metadata, timeout_s);
    }

private:
    template <typename T>
    uhd::property<T>& add(const std::string& path)
    {
        return _tree->create<T>("/mboards/0/" + path);
    }

    void add_choice(const std::string& path, const Names& names)
    {
        add<Names>(path + "/options").set(names);
        add<std::string>(path + "/value").set(names[0]);
    }

    void add_number(const std::string& path, const uhd::meta_range_t& range, double& value)
    {
        add<uhd::meta_range_t>(path + "/range").set(range);
        add<double>(path + "/value")
            .set_coercer(
                [range, &value](double wanted) { return value = range.clip(wanted, true); })
            .set(value);
    }

    void add_clock()
    {
        using Time = uhd::time_spec_t;
        State& state = *d_state;
        add<Time>("time/now")
            .set_publisher([&state] { return Time(now_s() + state.clock_offset_s); })
            .add_coerced_subscriber([&state](const Time& time) {
                state.clock_offset_s = time.get_real_secs() - now_s();
            });
        add<Time>("time/pps")
            .set_publisher([&state] { return Time(std::floor(now_s()) + state.clock_offset_s); })
            .add_coerced_subscriber([&state](const Time& time) {
                state.clock_offset_s = time.get_real_secs() - std::ceil(now_s());
            });
        add<Time>("time/cmd");
    }

    void add_chain(const std::string& way, const std::string& channel, Chain& chain,
                   const Names& antennas)
    {
        uhd::meta_range_t rates;
        for (int divisor = 512; divisor >= 2; --divisor) {
            rates.emplace_back(d_clock_rate / divisor);
        }
        add_number(way + "_dsps/" + channel + "/rate", rates, chain.rate);
        add_number(way + "_dsps/" + channel + "/freq", {-d_clock_rate / 2, d_clock_rate / 2},
                   chain.dsp_hz);

        const std::string front_end = "dboards/A/" + way + "_frontends/" + channel + "/";
        add<std::string>(front_end + "name").set("virtual");
        add<std::string>(front_end + "connection").set("IQ");
        add<double>(front_end + "bandwidth/value").set(56e6);
        add_number(front_end + "freq", {70e6, 6e9, 1e3}, chain.lo_hz);
        add_number(front_end + "gains/PGA", {0, 60, 0.5}, chain.gain_db);
        add_choice(front_end + "antenna", antennas);
    }

    std::shared_ptr<State> d_state = std::make_shared<State>();
    double d_clock_rate;
};

uhd::device_addrs_t find(const uhd::device_addr_t& hint)
{
    if (hint.get("type", "") != "virtual") {
        return {};
    }
    return {uhd::device_addr_t("type=virtual,name=" + hint.get("name", "radio"))};
}

UHD_STATIC_BLOCK(register_virtual_usrp)
{
    uhd::device::register_device(
        find, [](const uhd::device_addr_t& args) { return std::make_shared<Device>(args); },
        uhd::device::USRP);
}

} // namespace
} // namespace virtual_usrp
