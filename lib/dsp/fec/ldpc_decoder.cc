// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/fec/ldpc_decoder.h"

#include "dsp/support/checks.h"
#include "dsp/support/numeric.h"

#include <algorithm>
#include <numeric>

namespace gr::ngma {
namespace {

// Finite, so that repeated bits can be added whatever they hold.
float usable(float llr)
{
    constexpr float limit = 1e6F;
    return std::isnan(llr) ? 0.0F : std::min(std::max(llr, -limit), limit);
}

// Min-sum ignores the scale of its input, so any scale can be brought to the fixed-point range.
float scale_to_range(std::span<const float> word, int sent)
{
    constexpr float typical_llr = 5;
    const float total = std::transform_reduce(word.begin(), word.end(), 1e-20F, std::plus(),
                                              [](float llr) { return std::abs(llr); });
    return typical_llr * static_cast<float>(std::min(sent, count_of(word))) / total;
}

} // namespace

bool decodes_without_noise(const LdpcCode& code, int heard_bits)
{
    // A bit that no check recovers keeps an LLR of 0 and is taken for a 0, so send only ones.
    const Bits ones(code.k(), 1);
    Bits word(code.n());
    code.encode(ones, word);
    std::vector<float> llr(word.size());
    std::ranges::transform(word, llr.begin(), [](auto bit) { return bit != 0 ? -30.0F : 30.0F; });
    std::fill(llr.begin() + std::min(heard_bits, code.n()), llr.end(), 0.0F);
    Bits decided(code.k());
    LdpcDecoder({}).decode(code, llr, decided);
    return decided == ones;
}

void add_llr(const LdpcCode& code, std::span<const float> llr, std::vector<float>& word)
{
    word.resize(std::max(count_of(word), code.columns() * code.lifting()));
    code.for_each_sent_run([&](int sent, int position, int count) {
        for (int i = 0; i < count; ++i) {
            word[position + i] += usable(llr[sent + i]);
        }
    });
}

CheckRule check_rule_named(std::string_view name)
{
    return static_cast<CheckRule>(
        choose("algorithm", name, std::array{"sum-product", "min-sum", "8-bit"}));
}

LdpcDecoder::LdpcDecoder(const Options& options) : d_options(options)
{
    checked("iterations", options.iterations, 1, max_iterations);
}

LdpcDecoder::Outcome LdpcDecoder::decode(const LdpcCode& code, std::span<const float> llr,
                                         std::span<std::uint8_t> info, std::span<float> posterior,
                                         std::span<const float> earlier)
{
    check_size("llr", llr.size(), code.n());
    check_size("bits", info.size(), code.k());
    d_word.assign(earlier.begin(), earlier.end());
    add_llr(code, llr, d_word);
    const auto [iterations, rule, early_stop] = d_options;
    const float scale = rule == CheckRule::min_sum ? scale_to_range(d_word, code.n()) : 1.0F;
    Outcome outcome =
        run_ldpc_layers({code, rule, iterations, early_stop, scale, d_word}, d_scratch);

    const auto decided = std::span(d_word).first(code.k());
    std::transform(decided.begin(), decided.end(), info.begin(), [](float x) { return x < 0; });
    // Erased bits read as zeros, which satisfy every check without being known.
    outcome.converged = outcome.converged && std::count(decided.begin(), decided.end(), 0.0F) == 0;
    if (!posterior.empty()) {
        check_size("posterior", posterior.size(), code.n());
        code.for_each_sent_run([&](int sent, int position, int count) {
            std::copy_n(d_word.begin() + position, count, posterior.begin() + sent);
        });
    }
    return outcome;
}

} // namespace gr::ngma
