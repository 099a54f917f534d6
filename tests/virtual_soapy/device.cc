// SPDX-License-Identifier: GPL-3.0-or-later
// A SoapySDR plug-in that the real gr-soapy blocks open with driver=virtual: a cheap radio that
// knows no bursts. Blocks with the same arguments share one. They are:
//   model=NAME          hackrf, lime, bladerf, rtlsdr or rtlsdr-0.3.3 (hackrf)
//   serial=TEXT         tells radios apart
//   ppm=ERROR           how fast its crystal runs, which makes both its carrier and its sample
//   clock air=FILE            joins it to the radios of other processes, and keeps what it sends
//   replay=FILE         it hears what that file has kept, from just before the first burst
//   overflow_at=BUFFER  loses two buffers there
//   fail_start_at=N     throws when it is asked for the Nth time to set up a stream

#include "streams.h"

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Registry.hpp>

#include <optional>

namespace virtual_soapy {
namespace {

using Names = std::vector<std::string>;

class Radio : public SoapySDR::Device
{
public:
    explicit Radio(SoapySDR::Kwargs args) : d_args(std::move(args))
    {
        d_args.insert({{"model", "hackrf"},
                       {"serial", "1"},
                       {"ppm", "0"},
                       {"overflow_at", "-1"},
                       {"fail_start_at", "-1"}});
        d_model = model_named(d_args["model"]);
        if (d_args.contains("replay")) {
            d_replay_start_s = d_air.replay(d_args["replay"]) - 0.02;
        } else if (d_args.contains("air")) {
            d_air.use_file(d_args["air"]);
        }
    }

    std::string getDriverKey() const override { return d_model.driver_key; }
    std::string getHardwareKey() const override { return d_model.hardware_key; }
    SoapySDR::Kwargs getHardwareInfo() const override { return {{"serial", d_args.at("serial")}}; }
    std::size_t getNumChannels(int direction) const override
    {
        return d_model.transmits || direction == SOAPY_SDR_RX ? 1 : 0;
    }
    bool getFullDuplex(int, std::size_t) const override { return !d_model.is_half_duplex; }
    Names listAntennas(int, std::size_t) const override { return {getAntenna(0, 0)}; }
    std::string getAntenna(int, std::size_t) const override
    {
        return d_model.transmits ? "TX/RX" : "RX";
    }

    SoapySDR::RangeList getSampleRateRange(int, std::size_t) const override
    {
        return d_model.rates;
    }
    void setSampleRate(int direction, std::size_t, double rate) override
    {
        d_chains[direction].rate = rate;
        // One clock serves both of a LimeSDR's directions.
        d_chains[1 - direction].rate = is("lime") ? rate : d_chains[1 - direction].rate;
    }
    double getSampleRate(int direction, std::size_t) const override
    {
        return d_chains[direction].rate;
    }

    Names listFrequencies(int, std::size_t) const override { return {"RF"}; }
    SoapySDR::RangeList getFrequencyRange(int, std::size_t, const std::string&) const override
    {
        return {{24e6, 6e9}};
    }
    void setFrequency(int direction, std::size_t, const std::string&, double hz,
                      const SoapySDR::Kwargs&) override
    {
        d_chains[direction].frequency = std::round(hz);
    }
    double getFrequency(int direction, std::size_t, const std::string&) const override
    {
        return d_chains[direction].frequency;
    }

    Names listGains(int, std::size_t) const override { return {"VGA"}; }
    SoapySDR::Range getGainRange(int direction, std::size_t) const override
    {
        // The bladeRF's range depends on the band. These two are made up.
        if (is("bladerf")) {
            return d_chains[direction].frequency < 4e9 ? SoapySDR::Range(-15, 60)
                                                       : SoapySDR::Range(-9, 66);
        }
        return {0, 47, 1};
    }
    void setGain(int direction, std::size_t, double db) override
    {
        d_chains[direction].gain_db = std::round(db);
    }
    double getGain(int direction, std::size_t) const override
    {
        return d_chains[direction].gain_db;
    }

    bool hasHardwareTime(const std::string&) const override
    {
        return d_model.ticks_in_a_sample > 0;
    }
    long long getHardwareTime(const std::string&) const override
    {
        if (!d_hearing) {
            return 0;
        }
        const double buffers =
            std::floor((now_s() - d_hearing->tuned.start_s) / d_hearing->buffer_s());
        return d_hearing->time_ns_at(buffers * d_hearing->queue.buffer_samples);
    }

    SoapySDR::ArgInfoList getStreamArgsInfo(int, std::size_t) const override
    {
        SoapySDR::ArgInfoList known;
        for (const std::string& key : d_model.stream_arguments) {
            known.emplace_back().key = key;
        }
        return known;
    }

    SoapySDR::Stream* setupStream(int direction, const std::string&,
                                  const std::vector<std::size_t>&,
                                  const SoapySDR::Kwargs& args) override
    {
        const std::scoped_lock lock(d_mutex);
        if (d_starts++ == std::stoi(d_args["fail_start_at"])) {
            throw std::runtime_error("the USB transfer could not be set up");
        }
        const Queue queue = d_model.queue_with(args);
        if (direction == SOAPY_SDR_TX) {
            d_sending.reset(new Sending{{d_air, d_model, queue}});
        } else {
            d_hearing.reset(new Hearing{{d_air, d_model, queue}});
        }
        return reinterpret_cast<SoapySDR::Stream*>(&d_chains[direction]);
    }

    int activateStream(SoapySDR::Stream* handle, int, long long, std::size_t) override
    {
        const std::scoped_lock lock(d_mutex);
        const int direction = direction_of(handle);
        // It turns round without a word.
        if (d_model.is_half_duplex) {
            stop(1 - direction);
        }
        const Chain& chain = d_chains[direction];
        const double crystal = 1 + 1e-6 * std::stod(d_args["ppm"]);
        Stream& stream = stream_of(direction);
        stream.tuned = {now_s(), chain.rate * crystal, chain.frequency * crystal};
        // The gain is 1 at 20 dB.
        stream.amplitude = std::pow(10, (chain.gain_db - 20) / 20);
        if (direction == SOAPY_SDR_RX) {
            d_hearing->nominal_rate = chain.rate;
            d_hearing->replay_offset_s =
                d_replay_start_s ? *d_replay_start_s - stream.tuned.start_s : 0;
            d_hearing->overflow_at = std::stol(d_args["overflow_at"]);
        }
        stream.is_active = true;
        return 0;
    }

    int deactivateStream(SoapySDR::Stream* handle, int, long long) override
    {
        const std::scoped_lock lock(d_mutex);
        stop(direction_of(handle));
        return 0;
    }
    void closeStream(SoapySDR::Stream*) override {}
    std::size_t getStreamMTU(SoapySDR::Stream* handle) const override
    {
        return stream_of(direction_of(handle)).queue.buffer_samples;
    }

    int writeStream(SoapySDR::Stream*, const void* const* buffers, std::size_t count, int&,
                    long long, long timeout_us) override
    {
        return d_sending->write({static_cast<const Sample*>(buffers[0]), count}, timeout_us);
    }

    int readStream(SoapySDR::Stream*, void* const* buffers, std::size_t count, int& flags,
                   long long& time_ns, long timeout_us) override
    {
        return d_hearing->read({static_cast<Sample*>(buffers[0]), count}, flags, time_ns,
                               timeout_us);
    }

private:
    struct Chain {
        double rate = 1e6;
        double frequency = 1e9;
        double gain_db = 0;
    };

    bool is(const std::string& model) const { return d_args.at("model") == model; }
    int direction_of(SoapySDR::Stream* handle) const
    {
        return static_cast<int>(reinterpret_cast<const Chain*>(handle) - d_chains.data());
    }
    Stream& stream_of(int direction) const
    {
        return direction == SOAPY_SDR_TX ? static_cast<Stream&>(*d_sending) : *d_hearing;
    }

    void stop(int direction)
    {
        if (direction == SOAPY_SDR_TX && d_sending) {
            d_sending->stop();
        } else if (direction == SOAPY_SDR_RX && d_hearing) {
            d_hearing->is_active = false;
        }
    }

    SoapySDR::Kwargs d_args;
    Model d_model;
    Air d_air;
    std::optional<double> d_replay_start_s;
    std::array<Chain, 2> d_chains; // By direction.
    std::unique_ptr<Sending> d_sending;
    std::unique_ptr<Hearing> d_hearing;
    int d_starts = 0;
    std::mutex d_mutex;
};

const SoapySDR::Registry registration(
    "virtual", [](const SoapySDR::Kwargs& args) { return SoapySDR::KwargsList{args}; },
    [](const SoapySDR::Kwargs& args) -> SoapySDR::Device* { return new Radio(args); },
    SOAPY_SDR_ABI_VERSION);

} // namespace
} // namespace virtual_soapy
