// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/detect/detector.h"
#include "dsp/support/soft_bits.h"

// What make_detector chooses from. docs/receivers.md describes each.
namespace gr::ngma {

//! A detector of users who each send codewords of one codebook.
class CodebookDetector : public Detector
{
protected:
    explicit CodebookDetector(const SignalMap& map)
        : Detector({map.waveform(), map.transmitters(), std::vector(map.users(), map.bits())},
                   map.amplitude()),
          d_map(map)
    {
    }

    const SignalMap& map() const { return d_map; }

    //! Keeps the decoder's extrinsic LLRs, or none, for the MPA.
    void take_priors(std::span<const float> posterior)
    {
        d_priors.resize(posterior.size());
        std::ranges::transform(posterior, llr(), d_priors.begin(), extrinsic_llr);
    }
    //! Where each user's begin from this symbol on.
    std::span<const float* const> prior_rows(int symbol)
    {
        d_prior_rows.clear();
        for (int user = 0; user < d_map.users() && !d_priors.empty(); ++user) {
            d_prior_rows.push_back(bits_of(std::span(d_priors), user, symbol).data());
        }
        return d_prior_rows;
    }

private:
    SignalMap d_map;
    std::vector<float> d_priors;
    std::vector<const float*> d_prior_rows;
};

std::unique_ptr<Detector> make_one_pass(const SignalMap& map, const DetectorOptions& options);
std::unique_ptr<Detector> make_cross_domain(const SignalMap& map, const DetectorOptions& options);
std::unique_ptr<Detector> make_bicm(const SignalMap& map, const DetectorOptions& options);
std::unique_ptr<Detector> make_block_ep(const SignalMap& map, const DetectorOptions& options);
std::unique_ptr<Detector> make_oamp(const SignalMap& map, const DetectorOptions& options);
std::unique_ptr<Detector> make_general_mpa(const SignalMap& map, const DetectorOptions& options);
std::unique_ptr<Detector> make_exhaustive(const SignalMap& map, const DetectorOptions& options);

} // namespace gr::ngma
