// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/detect/signal_map.h"
#include "dsp/support/window.h"

#include <gnuradio/ngma/link_settings.h>

#include <functional>

namespace gr::ngma {

//! May replace the equaliser's data and their variances, by what other receivers add to them.
using BeliefExchange = std::function<void(std::span<Sample>, std::span<float>)>;

//! Some consecutive symbols as they arrived, without pilots, and their channel.
struct Reception {
    Window symbols;                  //!< Among those that the detector was started on.
    std::span<const Sample> samples; //!< [antenna][symbol][sample], prefixes included
    std::span<const Taps> taps;      //!< [antenna][transmitter]
    std::span<const float> noise;    //!< [antenna][symbol]. All are scaled to have the first's.
    const BeliefExchange* exchange = nullptr;

    int antennas() const { return count_of(noise) / symbols.count; }

    //! One transmitter's power gain in one symbol, summed over the antennas.
    float gain(int symbol, int transmitter = 0) const
    {
        float sum = 0;
        for (std::size_t path = transmitter; path < taps.size(); path += taps.size() / antennas()) {
            sum += taps[path].profile(symbol).power;
        }
        return sum;
    }
    //! What one antenna alone heard.
    Reception at_antenna(int antenna) const
    {
        const auto own = [&](auto all) { return nth(all, antenna, all.size() / antennas()); };
        return {symbols, own(samples), own(taps), own(noise), exchange};
    }
};

struct DetectorOptions {
    std::string receiver;
    int mpa_iterations = default_mpa_iterations;
    std::string mpa_algorithm = "sum-product";
    double damping = default_damping;
    int iterations = default_receiver_iterations; //!< For one that iterates within a pass.
    double hybrid_snr_db = default_hybrid_snr_db;
    std::shared_ptr<const OwnDetector> own{}; //!< In place of `receiver`.
};

//! Everything between the channel and the decoder. One pass is detect() on every symbol; a detector
//! that iterates() does better in the next pass after feed_back().
class Detector
{
public:
    virtual ~Detector() = default;
    Detector(const Detector&) = delete;
    Detector& operator=(const Detector&) = delete;

    struct Shape {
        std::shared_ptr<const Waveform> waveform;
        int transmitters;
        std::vector<int> stream_bits; //!< In one symbol. Mostly, a stream is a user.
    };
    const Shape& shape() const { return d_shape; }

    void start(int symbols);
    void detect(const Reception& reception);
    //! [stream][symbol][bit]. They leave out what the decoder said of the same bit.
    std::span<const float> llr() const { return d_llr; }
    //! The estimates that the LLRs came from, for a display.
    std::span<const Sample> estimates() const { return d_estimates; }

    virtual bool iterates() const { return false; }

    //! Whether it can work with a rough estimate, whose taps are held.
    virtual bool takes_held_taps() const { return false; }
    //! \param posterior the decoder's LLRs, like llr(); or none, without a decoder
    void feed_back(std::span<const float> posterior);

    //! Whether a stream's LLRs are worth decoding after this pass.
    enum class Turn : std::uint8_t { now, later, never };
    virtual Turn turn_of(int /*stream*/) const { return Turn::now; }
    //! Where streams are precoded apart: each one's gain over the pilot's, as last measured.
    virtual std::span<const Sample> stream_gains() const { return {}; }

    //! One stream's part of anything laid out like llr().
    template <typename T>
    std::span<T> stream_of(std::span<T> all, int stream) const
    {
        return nth_of_sizes(all, d_stream_sizes, stream);
    }

protected:
    //! \param amplitude of the data on the air, over the scale that run() works at
    Detector(Shape shape, float amplitude) : d_shape(std::move(shape)), d_amplitude(amplitude) {}

    int symbols() const { return d_symbols; }
    bool first_pass() const { return d_passes == 0; }
    template <typename T>
    std::span<T> bits_of(std::span<T> all, int stream, int symbol) const
    {
        return nth(stream_of(all, stream), symbol, d_shape.stream_bits[stream]);
    }
    std::span<float> own_llr(int stream, int symbol)
    {
        return bits_of(std::span(d_llr), stream, symbol);
    }
    //! Where each stream's LLRs from this symbol on go.
    std::span<float* const> llr_rows(int symbol);

    //! Equalised data or users' symbols, as the detector sizes them, and their error variances.
    Samples d_estimates;
    std::vector<float> d_variances;

private:
    virtual void reset() {}
    //! The reception is at the codebook's scale.
    virtual void run(const Reception& reception) = 0;
    virtual void learn(std::span<const float> /*posterior*/) {}

    Shape d_shape;
    float d_amplitude;
    std::vector<int> d_stream_sizes;
    int d_symbols = 0;
    int d_passes = 0;
    std::vector<float> d_llr;
    std::vector<float*> d_rows;
    Samples d_scaled;
    std::vector<float> d_noise;
};

struct OwnDetector {
    std::function<std::unique_ptr<Detector>(const SignalMap&, const DetectorOptions&)> make;
};

} // namespace gr::ngma
