// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/rsma/rsma_detector.h"

#include "dsp/detect/data_equalizer.h"
#include "dsp/rsma/common_layer.h"
#include "dsp/rsma/rate_model.h"
#include "dsp/support/checks.h"
#include "dsp/support/soft_bits.h"

namespace gr::ngma {
namespace {

constexpr int common = 0;

//! The equaliser gives each subcarrier as common plus private plus noise. The private points are
//! read there, under a Gaussian message about the common layer. The common points are read from
//! what that leaves, weighted and taken to their own domain. The three receivers differ only in
//! what each layer is told of the other.
class RsmaDetector final : public Detector
{
public:
    RsmaDetector(RsmaSignal signal, const DetectorOptions& options, int user)
        : Detector(
              {signal.grid().private_waveform(), 1, signal.grid().stream_bits(signal.rate_split())},
              1),
          d_signal(std::move(signal)),
          d_kind(rsma_receiver_named(options.receiver)),
          d_user(user),
          d_n(d_signal.grid().n()),
          d_subcarriers(shape().waveform, all_cells(*shape().waveform), Qam("qpsk")),
          d_equalizer(d_subcarriers),
          d_common(d_signal, static_cast<float>(checked("damping", options.damping, 0.01, 1.0)))
    {
    }

    bool iterates() const override { return d_kind != RsmaReceiver::sic_free; }
    std::span<const Sample> stream_gains() const override { return d_gains; }

    Turn turn_of(int index) const override
    {
        if (!serves(index)) {
            return Turn::never;
        }
        const bool waits = d_kind == RsmaReceiver::sic ? !d_known[common] : first_pass();
        return index != common && iterates() && waits ? Turn::later : Turn::now;
    }

private:
    const RsmaSignal::Stream& stream(int index) const { return d_signal.streams()[index]; }
    int streams() const { return count_of(d_signal.streams()); }
    bool spreads() const { return d_signal.grid().spreads(); }
    bool is_joint() const { return d_kind == RsmaReceiver::joint; }
    bool serves(int index) const
    {
        return !d_signal.rate_split().precoded || index == common || index == 1 + d_user;
    }
    template <typename T>
    std::span<T> row(std::vector<T>& values, int symbol) const
    {
        return nth(std::span(values), symbol, d_n);
    }
    Sample amplitude(int index) const { return d_gains[index] * stream(index).amplitudes[0]; }

    void reset() override
    {
        d_common.reset(symbols());
        d_estimates.assign(static_cast<std::size_t>(symbols()) * d_signal.points(), Sample());
        d_priors.assign(llr().size(), 0.0F);
        d_known.assign(streams(), false);
        d_gains.resize(streams());
        d_gain_errors.assign(streams(), 0.0F);
        for (int index = 0; index < streams(); ++index) {
            d_gains[index] = serves(index) ? 1 : 0;
        }
    }

    void run(const Reception& reception) override
    {
        const Window& window = reception.symbols;
        equalize(reception);
        if (d_signal.rate_split().precoded) {
            estimate_gains(window);
        }
        // Passing messages between the domains costs far less than the equaliser or a decoder.
        const int rounds = is_joint() && spreads() && !d_known[common] ? 3 : 1;
        for (int i = 0; i < window.count; ++i) {
            for (int round = 0; round < rounds; ++round) {
                if (round > 0) {
                    update_message(window.first + i);
                    d_common.predict(window.first + i, row(d_common_spectra, i));
                }
                read_private(window.first + i, i);
                if (!d_known[common]) {
                    read_common(window.first + i);
                }
            }
        }
    }

    void learn(std::span<const float> posterior) override
    {
        d_has_decoders = !posterior.empty();
        for (int index = 0; index < streams() && iterates(); ++index) {
            if (serves(index) && (index == common || is_joint())) {
                take_beliefs(index, posterior);
            }
        }
        for (int symbol = 0; symbol < symbols() && (is_joint() || d_known[common]); ++symbol) {
            update_message(symbol);
        }
    }

    void take_beliefs(int index, std::span<const float> posterior)
    {
        const auto priors = stream_of(std::span(d_priors), index);
        const auto own = stream_of(llr(), index);
        if (posterior.empty()) {
            // Without a code, SIC cancels its hard decisions.
            d_known[index] = !is_joint();
            if (d_known[index]) {
                std::ranges::copy(own, priors.begin());
                make_certain(priors);
            }
            return;
        }
        const auto beliefs = stream_of(posterior, index);
        d_known[index] =
            std::ranges::all_of(beliefs, [](float llr) { return std::abs(llr) >= decoded_llr; });
        if (d_known[index]) {
            std::ranges::copy(beliefs, priors.begin());
        } else if (turn_of(index) == Turn::now) {
            std::ranges::transform(beliefs, own, priors.begin(), extrinsic_llr);
        }
    }

    // Fills d_means and d_point_variances for a stream's points: from the decoder's priors, and
    // from its own LLRs if asked.
    void believe(int index, int symbol, bool with_own_llr)
    {
        const auto priors = bits_of(std::span(d_priors), index, symbol);
        d_beliefs.assign(priors.begin(), priors.end());
        if (with_own_llr && !d_known[index]) {
            std::ranges::transform(priors, own_llr(index, symbol), d_beliefs.begin(), std::plus());
        }
        d_means.resize(stream(index).cells.size());
        d_point_variances.resize(d_means.size());
        stream(index).qam.soft_map(d_beliefs, d_means, d_point_variances);
    }

    // Adds the private priors' means to the spectrum, and returns the energy that they leave.
    float predict_private(int symbol, std::span<Sample> spectrum)
    {
        float energy = 0;
        for (int index = 1; index < streams(); ++index) {
            const auto& own = stream(index);
            believe(index, symbol, false);
            for (std::size_t i = 0; i < own.cells.size(); ++i) {
                spectrum[own.cells[i]] += amplitude(index) * d_means[i];
            }
            energy += std::norm(amplitude(index)) *
                      (std::reduce(d_point_variances.begin(), d_point_variances.end()) +
                       static_cast<float>(own.references.size() * (streams() - 1)));
        }
        return energy;
    }

    void equalize(const Reception& reception)
    {
        const Window& window = reception.symbols;
        const bool informed = d_known[common] || (is_joint() && !first_pass());
        d_common_spectra.assign(static_cast<std::size_t>(window.count) * d_n, Sample());
        d_prior_spectra.resize(informed ? d_common_spectra.size() : 0);
        d_prior_powers.resize(window.count);
        for (int i = 0; i < window.count && informed; ++i) {
            const auto variances = d_common.variances(window.first + i);
            d_common.predict(window.first + i, row(d_common_spectra, i));
            std::ranges::copy(row(d_common_spectra, i), row(d_prior_spectra, i).begin());
            d_prior_powers[i] = (predict_private(window.first + i, row(d_prior_spectra, i)) +
                                 std::reduce(variances.begin(), variances.end())) /
                                static_cast<float>(d_n);
        }
        d_spectra.resize(d_common_spectra.size());
        d_variances.resize(d_spectra.size());
        d_equalizer.equalize(reception, d_prior_spectra, d_prior_powers, d_spectra, d_variances);
    }

    // The pilot shows the channel through the common precoder, and the references each private
    // precoder's gain over that.
    void estimate_gains(const Window& window)
    {
        for (int index = 1; index < streams(); ++index) {
            const auto& own = stream(index);
            Sample sum;
            // Under the common layer they are noisy, so start from what a precoder gives.
            float precision = serves(index) ? 0.5F : 8.0F;
            for (int symbol = 0; symbol < window.count; ++symbol) {
                for (std::size_t i = 0; i < own.references.size(); ++i) {
                    const int at = symbol * d_n + own.reference_cells[i];
                    const Sample weight =
                        std::conj(own.references[i]) /
                        (d_variances[at] +
                         d_common.variances(window.first + symbol)[own.reference_cells[i]]);
                    sum += weight * (d_spectra[at] - d_common_spectra[at]);
                    precision += (weight * own.references[i]).real();
                }
            }
            const Sample gain = sum / precision;
            d_gains[index] = std::norm(gain) > 1e-12F ? gain : Sample(1e-6F);
            d_gain_errors[index] = 1 / precision;
        }
    }

    void demap(int index, int symbol)
    {
        stream(index).qam.demap(d_means, d_point_variances, own_llr(index, symbol));
        const std::size_t before =
            index == common ? 0 : stream(common).cells.size() + (index - 1) * d_means.size();
        std::ranges::copy(d_means, &d_estimates[before * symbols() + symbol * d_means.size()]);
    }

    // Demaps the private streams. Leaves in d_residual what neither layer explains, over its
    // variance, and in d_slopes how far that follows the common layer.
    void read_private(int symbol, int place)
    {
        d_residual.resize(d_n);
        d_rest.resize(d_n);
        std::ranges::transform(row(d_spectra, place), row(d_common_spectra, place),
                               d_residual.begin(), std::minus());
        std::ranges::transform(row(d_variances, place), d_common.variances(symbol), d_rest.begin(),
                               std::plus());
        for (int index = 1; index < streams(); ++index) {
            const auto& own = stream(index);
            for (std::size_t i = 0; i < own.references.size(); ++i) {
                d_residual[own.reference_cells[i]] -= d_gains[index] * own.references[i];
                d_rest[own.reference_cells[i]] +=
                    d_gain_errors[index] * std::norm(own.references[i]);
            }
            const float unread = d_gain_errors[index] * std::norm(own.amplitudes[0]) +
                                 (serves(index) ? 0 : std::norm(amplitude(index)));
            for (const int cell : own.cells) {
                d_rest[cell] += unread;
            }
        }
        d_slopes.assign(d_n, 1.0F);
        for (int index = 1; index < streams(); ++index) {
            if (serves(index)) {
                read_private_stream(index, symbol);
            }
        }
        for (int cell = 0; cell < d_n; ++cell) {
            d_residual[cell] /= d_rest[cell];
            d_slopes[cell] /= d_rest[cell];
        }
    }

    void read_private_stream(int index, int symbol)
    {
        const std::vector<int>& cells = stream(index).cells;
        const Sample gain = amplitude(index);
        const Sample inverse = 1.0F / gain;
        d_means.resize(cells.size());
        d_point_variances.resize(cells.size());
        for (std::size_t i = 0; i < cells.size(); ++i) {
            d_means[i] = d_residual[cells[i]] * inverse;
            d_point_variances[i] = d_rest[cells[i]] * std::norm(inverse);
        }
        demap(index, symbol);
        if (d_known[common]) {
            return;
        }
        // A chirp averages over many subcarriers, so each may use its own posterior.
        const bool denoises = is_joint() && spreads();
        believe(index, symbol, denoises);
        for (std::size_t i = 0; i < cells.size(); ++i) {
            d_residual[cells[i]] -= gain * d_means[i];
            const float left = std::norm(gain) * d_point_variances[i];
            if (denoises) {
                d_slopes[cells[i]] -= left / d_rest[cells[i]];
            } else {
                d_rest[cells[i]] += left;
            }
        }
    }

    void read_common(int symbol)
    {
        d_common.hear(symbol, d_residual, d_slopes, d_rest);
        d_means.resize(stream(common).cells.size());
        d_point_variances.resize(d_means.size());
        d_common.read_points(symbol, d_means, d_point_variances);
        demap(common, symbol);
    }

    void update_message(int symbol)
    {
        if (spreads() && !d_known[common]) {
            believe(common, symbol, true);
            d_common.propagate_expectation(symbol, d_means, d_point_variances);
            return;
        }
        if (d_known[common]) {
            d_common.clear(symbol);
        }
        // On shared subcarriers only a decoder knows anything new. Without one, this is soft SIC.
        believe(common, symbol, !d_has_decoders);
        d_common.write_points(symbol, d_means, d_point_variances);
    }

    RsmaSignal d_signal;
    RsmaReceiver d_kind;
    int d_user;
    int d_n;
    SignalMap d_subcarriers;
    DataEqualizer d_equalizer;
    CommonLayer d_common;

    // For the frame.
    bool d_has_decoders = true;
    Samples d_gains;
    std::vector<float> d_gain_errors;
    std::vector<float> d_priors; // The decoders' extrinsic LLRs.
    std::vector<bool> d_known;

    // For a window.
    Samples d_spectra;
    Samples d_common_spectra;
    Samples d_prior_spectra;
    std::vector<float> d_prior_powers;

    // For a symbol.
    Samples d_residual;
    std::vector<float> d_rest;
    std::vector<float> d_slopes;
    std::vector<float> d_beliefs;
    Samples d_means;
    std::vector<float> d_point_variances;
};

} // namespace

std::unique_ptr<Detector> make_rsma_detector(RsmaSignal signal, const DetectorOptions& options,
                                             int user)
{
    return std::make_unique<RsmaDetector>(std::move(signal), options, user);
}

} // namespace gr::ngma
