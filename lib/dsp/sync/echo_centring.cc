// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/sync/echo_centring.h"

#include "dsp/support/level.h"
#include "dsp/support/vector_ops.h"

#include <algorithm>

namespace gr::ngma {

void EchoCentring::expect(const FrameHeader& header)
{
    const Waveform& waveform = *d_codec.config().waveform();
    const std::size_t symbols = header_section(d_codec.config()).symbols;
    d_cells.resize(symbols * waveform.size());
    if (header.is_lean) {
        d_codec.config().pilot_layout()->write_pilots(d_cells);
        d_sent_power = mean_power(d_cells);
    } else {
        d_codec.map_header(header, 0, d_cells);
    }
    const std::size_t length = symbols * waveform.symbol_length();
    d_sent.assign(length + 3UL * taps(), Sample());
    waveform.modulate(d_cells, std::span(d_sent).subspan(2UL * taps(), length));
}

// Returns the samples' level.
double EchoCentring::take(std::span<const Sample> samples, const Estimator& estimator)
{
    const int length = d_codec.config().waveform()->symbol_length();
    const Window window = estimator.windows(count_of(samples) / length).front();
    const double level = copy_at_unit_power(samples, d_samples);
    d_samples.resize(static_cast<std::size_t>(window.count) * length);
    return level;
}

std::optional<double> EchoCentring::small_correction(std::span<const Sample> samples,
                                                     Estimator& estimator, const ChannelFit& fit)
{
    d_fit = fit;
    const auto found = if_all_is_well(estimator, take(samples, estimator));
    return found ? std::optional(found->frequency) : std::nullopt;
}

// Mostly the pilot alone shows that, and the dearer fit to the header is spared. Below 13 dB the
// noise hides what a better carrier would gain, so it moves only a little.
std::optional<EchoCentring::Correction> EchoCentring::if_all_is_well(Estimator& estimator,
                                                                     double level)
{
    Correction found = correction_for(estimator, level);
    const double small = 0.25 * estimator.layout().usable_doppler();
    const bool is_noisy = found.unexplained > 0.05 * level * level;
    if (d_has_strays || found.delay != 0 || !(is_noisy || std::abs(found.frequency) < small)) {
        return std::nullopt;
    }
    found.frequency = std::clamp(found.frequency, -small, small);
    return found;
}

EchoCentring::Correction EchoCentring::measure(std::span<const Sample> samples,
                                               Estimator& estimator, const ChannelFit* fit)
{
    const double level = take(samples, estimator);
    if (fit != nullptr) {
        d_fit = *fit;
    } else {
        d_fit.carrier = 0;
        estimator.fit_pilots(d_samples, d_fit);
    }
    if (has_lean_frames(d_codec.config())) {
        return from_pilots(estimator, level);
    }
    if (const auto found = fit != nullptr ? if_all_is_well(estimator, level) : std::nullopt) {
        return *found;
    }
    d_no_uncertainty.resize(d_fit.symbols);
    estimator.refit(d_samples, sent(), d_no_uncertainty, d_fit);
    return correction_for(estimator, level);
}

EchoCentring::Correction EchoCentring::correction_for(Estimator& estimator, double level)
{
    const double unexplained = correlate_residual(estimator);
    const double stray_doppler = find_stray_echoes(estimator.layout(), unexplained);

    // A path beyond the estimator's range is first brought within it.
    const double usable = estimator.layout().usable_doppler();
    return {best_delay(unexplained),
            std::abs(stray_doppler) > 1.4 * usable
                ? stray_doppler - std::copysign(1.2 * usable, stray_doppler)
                : estimator.central_doppler(d_fit),
            unexplained * level * level, std::abs(stray_doppler) > 1.4 * usable};
}

EchoCentring::Correction EchoCentring::from_pilots(Estimator& estimator, double level)
{
    find_stray_echoes(estimator.layout(), correlate_residual(estimator));
    return {best_delay(d_fit.noise),
            estimator.layout().is_sparse() ? 0 : estimator.central_doppler(d_fit),
            d_fit.noise * level * level};
}

// The timing moves only for a gain that the payload would notice.
int EchoCentring::best_delay(double unexplained) const
{
    int best = 0;
    double least = power_lost(0) - 0.1 * unexplained;
    for (int delay = -taps(); delay <= taps() && least > 0; ++delay) {
        if (const double lost = power_lost(delay); lost < least) {
            least = lost;
            best = delay;
        }
    }
    return best;
}

// Correlates what the fit leaves of the first symbol with what was sent, at every delay, in pieces
// so short that any path holds still in one. Returns the power that the fit leaves.
double EchoCentring::correlate_residual(Estimator& estimator)
{
    const Waveform& waveform = *d_codec.config().waveform();
    d_residual = d_samples;
    estimator.cancel(d_fit, sent(), d_residual);
    const int pieces = 2 * estimator.layout().doppler_bins();
    const int length = waveform.size() / pieces;
    d_correlations.resize(static_cast<std::size_t>(pieces) * delays());
    for (int piece = 0; piece < pieces; ++piece) {
        const int start = waveform.prefix() + piece * length;
        const auto row = nth(std::span(d_correlations), piece, delays());
        // This gives the conjugates, and the longest delay first.
        correlate(sent().data() + start - (2 * taps() - 1),
                  std::span(d_residual).subspan(start, length), row);
        std::ranges::reverse(row);
    }
    return mean_power(std::span(d_residual).subspan(waveform.prefix(), waveform.size()));
}

// Fills the profile with the fit's taps and with the paths that the fit has missed. Returns the
// Doppler shift of the strongest of those, or 0.
double EchoCentring::find_stray_echoes(const PilotLayout& layout, double unexplained)
{
    const int pieces = count_of(d_correlations) / delays();
    const int length = layout.waveform()->size() / pieces;
    const double samples = pieces * length;
    // Noise passes 14 times its mean power once in a million tries. A path 30 dB down does no harm.
    const double least =
        std::max(14 * unexplained / (samples * d_sent_power), 1e-3 * d_fit.power());
    // On its own taps, a rough fit may leave this much.
    const double misfit = d_fit.power() / d_fit.enough_snr / 2;
    const double to_power = std::pow(samples * d_sent_power, -2);
    // In steps of half a subcarrier, as far as a path lies when the carrier is on the other end.
    const auto steps = static_cast<int>(std::ceil(4.2 * layout.usable_doppler() * samples));

    d_profile.assign(delays(), 0.0);
    double strongest = 0;
    double its_doppler = 0;
    for (int step = -steps; step <= steps; ++step) {
        const double doppler = step / (2 * samples);
        const auto turn = Sample(phasor(doppler * length));
        d_sums.assign(delays(), Sample());
        for (int piece = pieces - 1; piece >= 0; --piece) {
            for (int i = 0; i < delays(); ++i) {
                d_sums[i] = d_sums[i] * turn + d_correlations[piece * delays() + i];
            }
        }
        for (int i = 0; i < delays(); ++i) {
            const double power = std::norm(d_sums[i]) * to_power;
            if (power > least && (power > misfit || i < taps() || i >= 2 * taps())) {
                d_profile[i] = std::max(d_profile[i], power);
                its_doppler = power > strongest ? doppler : its_doppler;
                strongest = std::max(strongest, power);
            }
        }
    }
    for (int tap = 0; tap < taps(); ++tap) {
        d_profile[taps() + tap] += d_fit.tap_power[tap];
    }
    d_has_strays = strongest > 0;
    return its_doppler;
}

// What would lie outside the taps after this delay. An echo on an outer tap has tails beyond it.
double EchoCentring::power_lost(int delay) const
{
    constexpr std::array shares_by_margin{1.0, 0.03, 0.003, 0.0003};
    double lost = 0;
    for (int i = 0; i < count_of(d_profile); ++i) {
        const int tap = i - taps() - delay;
        const int margin = std::max(std::min(tap + 1, taps() - tap), 0);
        lost += margin < count_of(shares_by_margin) ? shares_by_margin[margin] * d_profile[i] : 0;
    }
    return lost;
}

} // namespace gr::ngma
