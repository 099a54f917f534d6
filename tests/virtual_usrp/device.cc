// SPDX-License-Identifier: GPL-3.0-or-later
// A UHD plug-in that the real gr-uhd blocks open with type=virtual. It has two channels each
// way, whose samples take turns in files. Its other arguments:
//   name=TEXT              tells radios apart; blocks with the same name share one
//   model=NAME             x3xx, b2xx or b200mini (x3xx)
//   master_clock_rate=HZ   sample rates are this over a whole number (200e6). Without it, a B2xx
//                          moves its clock to suit the rate and each new stream's channels, and
//                          its time with that
//   reset_after_s=S        and so long after, loses its time once more
//   gps_fix_s=S            has a GPSDO, which gets its fix so long after it is opened
//   air=FILE               joins the radios of several processes
//   capture=FILE           what left the antenna, as 16-bit samples without the gaps
//   log=FILE               a line of JSON for each sent burst
//   replay=FILE            16-bit samples that the receiver hears
//   overflow_at=SAMPLE     loses overflow_samples there
//   underrun_at=BURST      runs dry within that burst
//   late_at=BURST          gets that timed burst late_s after its start
//   lose_ack_at=BURST      does not acknowledge that burst
//   fail_start_at=N        throws when it is asked for the Nth time to start a stream
//   transport_s=S          from the computer to the antenna (0.002)
//   patience_s=S           waits so long for the next piece of a burst
#include <uhd/version.hpp>

#include "receiver.h"
#include "transmitter.h"

#include <uhd/types/ranges.hpp>
#include <uhd/types/sensors.hpp>
#include <uhd/usrp/mboard_eeprom.hpp>
#include <uhd/usrp/subdev_spec.hpp>
#include <uhd/utils/static.hpp>

#include <bit>
#include <map>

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
        : d_state(std::make_shared<State>(args)),
          d_clock_rate(args.cast<double>("master_clock_rate", d_state->is_b2xx() ? 16e6 : 200e6))
    {
        if (args.has_key("air")) {
            Air::shared().use_file(args["air"]);
        }
        _type = USRP;
        _tree = uhd::property_tree::make();
        _tree->create<std::string>("/name").set("Virtual USRP");
        add<std::string>("name").set(is_mini() ? "B200mini" : d_state->is_b2xx() ? "B210" : "X310");
        uhd::usrp::mboard_eeprom_t eeprom;
        eeprom["serial"] = eeprom["name"] = args.get("name", "radio");
        add<uhd::usrp::mboard_eeprom_t>("eeprom").set(eeprom);
        add<double>("tick_rate").set_publisher([this] { return d_clock_rate; });
        add_references();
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
        prepare_stream(channels_of(args).size(), channels_in(d_transmitter), d_state->rx[0].rate);
        auto stream = std::make_shared<Receiver>(d_state, channels_of(args));
        d_receiver = stream;
        return stream;
    }
    uhd::tx_streamer::sptr get_tx_stream(const uhd::stream_args_t& args) override
    {
        d_state->begin_stream();
        prepare_stream(channels_of(args).size(), channels_in(d_receiver), d_state->tx[0].rate);
        auto stream = std::make_shared<Transmitter>(d_state, channels_of(args));
        d_transmitter = stream;
        return stream;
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

    bool is_mini() const { return d_state->model == "b200mini"; }

    void add_references()
    {
        Names sources{"internal", "external"};
        if (d_state->args.has_key("gps_fix_s")) {
            sources.emplace_back("gpsdo");
            add<uhd::sensor_value_t>("sensors/gps_locked").set_publisher([this] {
                return uhd::sensor_value_t("GPS", d_state->clock.has_fix(), "locked", "unlocked");
            });
        }
        add<uhd::sensor_value_t>("sensors/ref_locked").set({"Ref", true, "locked", "unlocked"});
        for (const std::string kind : {"clock_source", "time_source"}) {
            add_choice(kind, sources);
            _tree->access<std::string>("/mboards/0/" + kind + "/value")
                .add_coerced_subscriber([this, kind](const std::string& source) {
                    d_sources[kind] = source;
                    d_state->clock.follow_gps(d_sources["time_source"] == "gpsdo");
                    if (is_mini() && d_sources["clock_source"] == "external" &&
                        d_sources["time_source"] == "external") {
                        throw uhd::value_error("there is one connector for both references");
                    }
                });
        }
    }

    template <typename Stream>
    static std::size_t channels_in(const std::weak_ptr<Stream>& stream)
    {
        const auto own = stream.lock();
        return own ? own->get_num_channels() : 0;
    }

    bool moves_its_clock() const
    {
        return d_state->is_b2xx() && !d_state->args.has_key("master_clock_rate");
    }

    void prepare_stream(std::size_t own_channels, std::size_t opposite_channels, double rate)
    {
        if (moves_its_clock()) {
            move_clock_for(rate, own_channels);
        }
        if (d_state->is_b2xx() && own_channels + opposite_channels == 3) {
            throw uhd::runtime_error("a B210 cannot have two channels one way and one the other");
        }
    }

    // The counter of ticks runs on, and so stands for another time.
    double move_clock_for(double rate, std::size_t used_channels)
    {
        const double highest = 61.44e6 / std::max<std::size_t>(used_channels, 1);
        rate = std::clamp(rate, 62.5e3, highest);
        const double clock_rate = rate * std::bit_floor(static_cast<unsigned>(highest / rate));
        if (clock_rate != d_clock_rate) {
            Clock& clock = d_state->clock;
            clock.set_at(now_s(), clock.time_s() * d_clock_rate / clock_rate);
            if (d_state->args.has_key("reset_after_s")) {
                clock.set_at(now_s() + d_state->args.cast<double>("reset_after_s", 0), 0);
            }
            d_clock_rate = clock_rate;
        }
        return rate;
    }

    void add_rate(const std::string& path, double& rate)
    {
        if (moves_its_clock()) {
            add<uhd::meta_range_t>(path + "/range").set({62.5e3, 61.44e6});
            add<double>(path + "/value")
                .set_publisher([&rate] { return rate; })
                .add_coerced_subscriber([this, &rate](double own) {
                    rate = move_clock_for(
                        own, std::max(channels_in(d_receiver), channels_in(d_transmitter)));
                });
            return;
        }
        uhd::meta_range_t rates;
        for (int divisor = 512; divisor >= 2; --divisor) {
            rates.emplace_back(d_clock_rate / divisor);
        }
        add_number(path, rates, rate);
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
        Clock& clock = d_state->clock;
        add<Time>("time/now")
            .set_publisher([&clock] { return Time(clock.time_s()); })
            .add_coerced_subscriber(
                [&clock](const Time& time) { clock.set_at(now_s(), time.get_real_secs()); });
        add<Time>("time/pps")
            .set_publisher([&clock] { return Time(clock.last_pulse_s() + clock.offset_s()); })
            .add_coerced_subscriber([&clock](const Time& time) {
                clock.set_at(clock.last_pulse_s() + 1, time.get_real_secs());
            });
        add<Time>("time/cmd");
    }

    void add_chain(const std::string& way, const std::string& channel, Chain& chain,
                   const Names& antennas)
    {
        add_rate(way + "_dsps/" + channel + "/rate", chain.rate);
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

    std::shared_ptr<State> d_state;
    double d_clock_rate;
    std::weak_ptr<Receiver> d_receiver;
    std::weak_ptr<Transmitter> d_transmitter;
    std::map<std::string, std::string> d_sources;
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
