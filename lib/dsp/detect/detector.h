// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/detect/signal_map.h"
#include "dsp/support/window.h"

#include <gnuradio/ngma/link_config.h>

namespace gr::ngma {

//! Some consecutive symbols as they arrived, without pilots, and their channel.
struct Reception {
    Window symbols; //!< Among those that the detector was started on.
    std::span<const Sample> samples;
    std::span<const Taps> taps;   //!< For each transmitter.
    std::span<const float> noise; //!< For each symbol.
};

struct DetectorOptions {
    std::string receiver;
    int mpa_iterations = default_mpa_iterations;
    std::string mpa_algorithm = "sum-product";
    double damping = default_damping;
};

//! Everything between the channel and the decoder. One pass is detect() on every symbol; a detector
//! that iterates() does better in the next pass after feed_back().
class Detector
{
public:
    //! Refuses a receiver that does not suit the signal.
    static std::unique_ptr<Detector> make(const SignalMap& map, const DetectorOptions& options);
    //! What "auto" stands for.
    static std::string best_receiver(const SignalMap& map);

    virtual ~Detector() = default;
    Detector(const Detector&) = delete;
    Detector& operator=(const Detector&) = delete;

    const SignalMap& map() const { return d_map; }
    void start(int symbols);
    void detect(const Reception& reception);
    //! [user][symbol][bit]. They leave out what the decoder said of the same bit.
    std::span<const float> llr() const { return d_llr; }
    //! The estimates that the LLRs came from, for a display.
    std::span<const Sample> estimates() const { return d_estimates; }

    virtual bool iterates() const { return false; }
    //! \param posterior the decoder's LLRs, like llr(); or none, without a decoder
    void feed_back(std::span<const float> posterior);

protected:
    explicit Detector(SignalMap map) : d_map(std::move(map)) {}

    int symbols() const { return d_symbols; }
    bool first_pass() const { return d_passes == 0; }
    //! One user's part of one symbol, in anything laid out like llr().
    template <typename T>
    std::span<T> bits_of(std::span<T> all, int user, int symbol) const
    {
        return nth(all, user * d_symbols + symbol, d_map.bits());
    }
    std::span<float> own_llr(int user, int symbol)
    {
        return bits_of(std::span(d_llr), user, symbol);
    }
    //! Where each user's LLRs from this symbol on go.
    std::span<float* const> llr_rows(int symbol);

    //! Equalised data or users' symbols, as the detector sizes them, and their error variances.
    Samples d_estimates;
    std::vector<float> d_variances;

private:
    virtual void reset() {}
    //! The reception is at the codebook's scale.
    virtual void run(const Reception& reception) = 0;
    virtual void learn(std::span<const float> /*posterior*/) {}

    SignalMap d_map;
    int d_symbols = 0;
    int d_passes = 0;
    std::vector<float> d_llr;
    std::vector<float*> d_rows;
    Samples d_scaled;
    std::vector<float> d_noise;
};

} // namespace gr::ngma
