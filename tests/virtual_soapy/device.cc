// SPDX-License-Identifier: GPL-3.0-or-later
// A SoapySDR plug-in that the real gr-soapy blocks open with driver=virtual: a cheap radio with 8
// bits, no bursts and no clock to read. Its other arguments:
//   model=NAME     hackrf, or rtlsdr, which only receives and is slower (hackrf)
//   ppm=ERROR      how fast its oscillator runs
//   air=FILE       what it sends or hears, as floats at the true offset from centre=HZ. As real
//                  drivers do, it sends only full buffers, and drops the rest when it is closed
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Registry.hpp>

#include <algorithm>
#include <chrono>
#include <complex>
#include <fstream>
#include <numbers>
#include <random>
#include <span>
#include <thread>

namespace {

using Sample = std::complex<float>;
using Clock = std::chrono::steady_clock;

Sample with_8_bits(Sample sample)
{
    const auto part = [](float own) { return std::clamp(std::round(own * 127), -127.0F, 127.0F); };
    return Sample(part(sample.real()), part(sample.imag())) / 127.0F;
}

class Radio : public SoapySDR::Device
{
public:
    explicit Radio(SoapySDR::Kwargs args) : d_args(std::move(args))
    {
        d_args.insert({{"model", "hackrf"}, {"ppm", "0"}, {"centre", "2.4e9"}, {"air", ""}});
    }

    std::size_t getNumChannels(int direction) const override
    {
        return is_rtl() && direction == SOAPY_SDR_TX ? 0 : 1;
    }
    std::vector<std::string> listAntennas(int, std::size_t) const override
    {
        return {getAntenna(0, 0)};
    }
    std::string getAntenna(int, std::size_t) const override { return is_rtl() ? "RX" : "TX/RX"; }

    SoapySDR::RangeList getSampleRateRange(int, std::size_t) const override
    {
        if (is_rtl()) {
            return {{225001, 300e3}, {900001, 3.2e6}};
        }
        SoapySDR::RangeList rates;
        for (double rate = 1e6; rate <= 20e6; rate += 1e6) {
            rates.emplace_back(rate, rate);
        }
        return rates;
    }
    void setSampleRate(int, std::size_t, double rate) override { d_rate = rate; }
    double getSampleRate(int, std::size_t) const override { return d_rate; }

    std::vector<std::string> listFrequencies(int, std::size_t) const override { return {"RF"}; }
    SoapySDR::RangeList getFrequencyRange(int, std::size_t, const std::string&) const override
    {
        return {{24e6, 6e9}};
    }
    void setFrequency(int, std::size_t, const std::string&, double hz,
                      const SoapySDR::Kwargs&) override
    {
        d_frequency = std::round(hz);
    }
    double getFrequency(int, std::size_t, const std::string&) const override { return d_frequency; }

    std::vector<std::string> listGains(int, std::size_t) const override { return {"VGA"}; }
    SoapySDR::Range getGainRange(int, std::size_t, const std::string&) const override
    {
        return {0, 47, 1};
    }
    void setGain(int, std::size_t, const std::string&, double db) override
    {
        d_gain_db = std::round(db);
    }
    double getGain(int, std::size_t, const std::string&) const override { return d_gain_db; }

    SoapySDR::Stream* setupStream(int direction, const std::string&,
                                  const std::vector<std::size_t>&, const SoapySDR::Kwargs&) override
    {
        d_air.open(d_args["air"],
                   std::ios::binary | (direction == SOAPY_SDR_TX ? std::ios::out : std::ios::in));
        d_start = Clock::now();
        return reinterpret_cast<SoapySDR::Stream*>(this);
    }
    int activateStream(SoapySDR::Stream*, int, long long, std::size_t) override { return 0; }
    int deactivateStream(SoapySDR::Stream*, int, long long) override { return 0; }
    void closeStream(SoapySDR::Stream*) override { d_air.close(); }
    std::size_t getStreamMTU(SoapySDR::Stream*) const override { return buffer_samples; }

    int writeStream(SoapySDR::Stream*, const void* const* buffers, std::size_t count, int&,
                    long long, long) override
    {
        count = std::min(count, buffer_samples - d_unsent.size());
        for (const Sample sample : std::span(static_cast<const Sample*>(buffers[0]), count)) {
            d_unsent.push_back(with_8_bits(sample) * mixer(1));
        }
        if (d_unsent.size() == buffer_samples) {
            d_air.write(reinterpret_cast<char*>(d_unsent.data()), std::span(d_unsent).size_bytes());
            d_unsent.clear();
            keep_pace();
        }
        return static_cast<int>(count);
    }

    int readStream(SoapySDR::Stream*, void* const* buffers, std::size_t count, int&, long long&,
                   long) override
    {
        const std::span out(static_cast<Sample*>(buffers[0]), count);
        std::ranges::fill(out, Sample());
        d_air.read(reinterpret_cast<char*>(out.data()), out.size_bytes());
        for (Sample& sample : out) {
            const auto bits = d_noise();
            const Sample noise((bits & 255) / 255.0F - 0.5F, (bits >> 8 & 255) / 255.0F - 0.5F);
            const Sample mixed = sample * mixer(-1) + 0.02F * noise;
            // Such radios have a strong DC, and an image.
            sample =
                with_8_bits(mixed + Sample(0.04F, 0.03F) * std::conj(mixed) + Sample(0.3F, -0.2F));
        }
        keep_pace();
        return static_cast<int>(count);
    }

private:
    static constexpr std::size_t buffer_samples = 131072;

    bool is_rtl() const { return d_args.at("model") == "rtlsdr"; }

    // The gain is 1 at 20 dB.
    Sample mixer(int direction)
    {
        if (d_position++ == 0) {
            const double true_hz = d_frequency * (1 + 1e-6 * std::stod(d_args["ppm"]));
            const double cycles = direction * (true_hz - std::stod(d_args["centre"])) / d_rate;
            d_turn = std::polar(1.0, 2 * std::numbers::pi * cycles);
            d_carrier = std::pow(10, (d_gain_db - 20) / 20);
        }
        return Sample(d_carrier *= d_turn);
    }

    void keep_pace() const
    {
        std::this_thread::sleep_until(d_start + std::chrono::duration<double>(d_position / d_rate));
    }

    SoapySDR::Kwargs d_args;
    double d_rate = 1e6;
    double d_frequency = 1e9;
    double d_gain_db = 0;
    std::fstream d_air;
    std::vector<Sample> d_unsent;
    long d_position = 0;
    std::complex<double> d_carrier;
    std::complex<double> d_turn;
    Clock::time_point d_start;
    std::minstd_rand d_noise;
};

const SoapySDR::Registry registration(
    "virtual", [](const SoapySDR::Kwargs& args) { return SoapySDR::KwargsList{args}; },
    [](const SoapySDR::Kwargs& args) -> SoapySDR::Device* { return new Radio(args); },
    SOAPY_SDR_ABI_VERSION);

} // namespace
