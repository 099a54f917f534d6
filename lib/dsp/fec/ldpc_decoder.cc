// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/fec/ldpc_decoder.h"

#include "dsp/support/checks.h"
#include "dsp/support/numeric.h"

#include <algorithm>
#include <numeric>

namespace gr::ngma {
namespace {

FixedLlr to_fixed(float llr)
{
    constexpr float limit = max_channel_llr;
    const float scaled = std::min(std::max(llr * fixed_llr_one, -limit), limit);
    return static_cast<FixedLlr>(scaled + std::copysign(0.5F, scaled));
}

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

bool decodes_without_noise(const LdpcCode& code)
{
    // A bit that no check recovers keeps an LLR of 0 and is taken for a 0, so send only ones.
    const Bits ones(code.k(), 1);
    Bits word(code.n());
    code.encode(ones, word);
    std::vector<float> llr(word.size());
    std::ranges::transform(word, llr.begin(), [](auto bit) { return bit != 0 ? -30.0F : 30.0F; });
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
    return static_cast<CheckRule>(choose("algorithm", name, std::array{"sum-product", "min-sum"}));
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
    load_channel(code, llr, earlier);

    Outcome outcome{false, 0};
    while (outcome.iterations < d_options.iterations && !outcome.converged) {
        run_ldpc_layers(code, d_options.rule, d_state);
        if (++outcome.iterations == d_options.iterations || d_options.early_stop) {
            outcome.converged = ldpc_checks_hold(code, d_state);
        }
    }

    read_posteriors(code);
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

void LdpcDecoder::load_channel(const LdpcCode& code, std::span<const float> llr,
                               std::span<const float> earlier)
{
    const std::size_t z = code.lifting();
    d_word.assign(earlier.begin(), earlier.end());
    add_llr(code, llr, d_word);

    d_scale = d_options.rule == CheckRule::min_sum ? scale_to_range(d_word, code.n()) : 1.0F;

    const std::size_t stride = LdpcState::column_stride(code.lifting());
    const std::size_t padded = round_up(z, LdpcState::max_lanes);
    d_state.posteriors.resize(code.columns() * stride);
    d_state.check_messages.assign(code.edge_count() * padded, 0);
    d_state.row_inputs.resize(LdpcCode::max_row_degree * padded);
    d_state.rotations.fill(0);
    for (int column = 0; column < code.columns(); ++column) {
        FixedLlr* stored = &d_state.posteriors[column * stride];
        const float* values = &d_word[column * z];
        std::transform(values, values + z, stored,
                       [scale = d_scale](float value) { return to_fixed(value * scale); });
        if (column < code.info_columns()) {
            const int data_bits = std::clamp(code.k() - column * code.lifting(), 0, code.lifting());
            std::fill(stored + data_bits, stored + z, filler_llr);
        }
        std::copy_n(stored, z, stored + z);
    }
}

void LdpcDecoder::read_posteriors(const LdpcCode& code)
{
    const std::size_t z = code.lifting();
    const std::size_t stride = LdpcState::column_stride(code.lifting());
    for (int column = 0; column < code.columns(); ++column) {
        const FixedLlr* stored =
            &d_state.posteriors[column * stride + z - d_state.rotations[column]];
        std::transform(stored, stored + z, &d_word[column * z],
                       [unit = 1 / (d_scale * fixed_llr_one)](FixedLlr value) {
                           return static_cast<float>(value) * unit;
                       });
    }
}

} // namespace gr::ngma
