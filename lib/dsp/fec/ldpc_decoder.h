// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fec/ldpc_layers.h"

#include <gnuradio/ngma/link_settings.h>

namespace gr::ngma {

CheckRule check_rule_named(std::string_view name);

//! The code leaves its first two columns unsent. At a rate near 1, too few checks remain to
//! recover them.
//! \param heard_bits the later ones are lost
bool decodes_without_noise(const LdpcCode& code, int heard_bits = LdpcCode::max_n);

//! Adds the LLRs of the sent bits to those of the full codeword, which grows as far as it must.
void add_llr(const LdpcCode& code, std::span<const float> llr, std::vector<float>& word);

//! A layered decoder for any LdpcCode. LLRs are ln P(0) / P(1); NaN counts as an erasure.
class LdpcDecoder
{
public:
    static constexpr int max_iterations = 1000;

    struct Options {
        int iterations = default_ldpc_iterations;
        CheckRule rule = CheckRule::sum_product;
        bool early_stop = true;
    };

    using Outcome = LdpcOutcome;

    explicit LdpcDecoder(const Options& options);

    void set_rule(CheckRule rule) { d_options.rule = rule; }

    //! \param llr       n values
    //! \param info      k decided bits
    //! \param posterior n posterior LLRs of the sent bits, or empty to skip them
    //! \param earlier   what add_llr() has gathered from other transmissions
    Outcome decode(const LdpcCode& code, std::span<const float> llr, std::span<std::uint8_t> info,
                   std::span<float> posterior = {}, std::span<const float> earlier = {});

private:
    Options d_options;
    LdpcScratch d_scratch;
    std::vector<float> d_word; // The full codeword's LLRs, in natural order.
};

} // namespace gr::ngma
