// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/detect/codebook_detector.h"
#include "dsp/detect/data_equalizer.h"
#include "dsp/detect/demapper.h"

namespace gr::ngma {
namespace {

//! Equalises, then demaps.
class OnePass final : public CodebookDetector
{
public:
    OnePass(const SignalMap& signal, const DetectorOptions& options)
        : CodebookDetector(signal),
          d_matched(options.receiver == "mf"),
          d_zero_forcing(d_matched || options.receiver == "zf"),
          d_one_tap(options.receiver == "one-tap"),
          d_as_printed(options.receiver == "two-stage-printed"),
          d_equalizer(map(), d_zero_forcing || d_one_tap ? Equalizer::Method::exact
                                                         : Equalizer::Method::windowed),
          // Told too small a noise, sum-product would run into its floors; in logarithms it is
          // max-log.
          d_demapper(map(), options.mpa_iterations,
                     d_as_printed ? "max-log" : options.mpa_algorithm)
    {
    }

    bool takes_held_taps() const override { return !(d_zero_forcing || d_one_tap || d_as_printed); }

private:
    void reset() override
    {
        d_estimates.resize(static_cast<std::size_t>(symbols()) * map().cells());
        d_variances.resize(d_estimates.size());
    }

    void run(const Reception& reception) override
    {
        const auto data = reception.symbols.of(std::span(d_estimates), map().cells());
        const auto variances = reception.symbols.of(std::span(d_variances), map().cells());
        Reception assumed = reception;
        if (d_zero_forcing) {
            assumed.noise = least_noise(reception);
        }
        if (d_one_tap) {
            assumed = held_still(reception);
        }
        d_equalizer.equalize(assumed, {}, {}, data, variances);
        for (std::size_t i = 0; i < data.size() && (d_zero_forcing || d_as_printed); ++i) {
            const std::size_t symbol = i / map().cells();
            if (d_zero_forcing) {
                variances[i] *= reception.noise[symbol] / assumed.noise[symbol];
            } else {
                // The paper leaves the bias in, and gives the MPA the channel's noise.
                data[i] *= map().power() / (map().power() + variances[i]);
                variances[i] = reception.noise[symbol];
            }
        }
        if (d_matched) {
            apply_matched_filter(data, variances);
        }
        d_demapper.demap(data, variances, llr_rows(reception.symbols.first));
    }

    // A^H H^-1 is A^H A after zero forcing. What A^H A leaves beside its diagonal acts as noise.
    void apply_matched_filter(std::span<Sample> data, std::span<float> variances)
    {
        const Waveform& waveform = *map().waveform();
        const auto through_both = [&] {
            waveform.to_time(d_cells.data(), d_cells.data());
            waveform.match(d_cells.data(), d_cells.data());
        };
        for (std::size_t start = 0; start < data.size(); start += map().cells()) {
            d_cells.assign(waveform.size(), Sample());
            map().scatter(data.subspan(start, map().cells()), 1, d_cells);
            through_both();
            map().gather<Sample>(d_cells, 1, data.subspan(start, map().cells()));
        }
        d_cells.assign(waveform.size(), Sample());
        d_cells[0] = 1;
        through_both();
        d_cells[0] = 0;
        const auto leak = static_cast<float>(mean_power(d_cells) * waveform.size());
        for (float& variance : variances) {
            variance += map().power() * leak;
        }
    }

    // For taps that stand still, the LMMSE is one factor for each subcarrier. So the one-tap
    // equaliser is the LMMSE for each symbol's mean taps, with what they miss counted as noise.
    Reception held_still(Reception reception)
    {
        const int n = map().waveform()->size();
        d_still_taps.assign(reception.taps.begin(), reception.taps.end());
        d_noise.assign(reception.noise.begin(), reception.noise.end());
        for (int row = 0; row < count_of(d_noise); ++row) {
            Taps& taps = d_still_taps[row / reception.symbols.count];
            for (int delay = taps.first(); delay < taps.end(); ++delay) {
                const std::span course(taps.row(row % reception.symbols.count, delay), n);
                const Sample mean =
                    std::reduce(course.begin(), course.end()) / static_cast<float>(n);
                const float change = static_cast<float>(mean_power(course)) - std::norm(mean);
                // The antennas must keep one noise, so each takes the mean of what all miss.
                for (int own = row % reception.symbols.count; own < count_of(d_noise);
                     own += reception.symbols.count) {
                    d_noise[own] += map().power() * std::max(change, 0.0F) /
                                    static_cast<float>(reception.antennas());
                }
                std::ranges::fill(course, mean);
            }
        }
        reception.taps = d_still_taps;
        reception.noise = d_noise;
        return reception;
    }

    // Zero forcing is the LMMSE without noise, as nearly as single precision can factor that.
    std::span<const float> least_noise(const Reception& reception)
    {
        d_noise.resize(reception.noise.size());
        for (int row = 0; row < count_of(d_noise); ++row) {
            const float gain = reception.gain(row % reception.symbols.count);
            d_noise[row] = std::max(1e-30F, 1.01e-5F * map().power() * gain);
        }
        return d_noise;
    }

    bool d_matched;
    bool d_zero_forcing;
    bool d_one_tap;
    bool d_as_printed;
    DataEqualizer d_equalizer;
    Demapper d_demapper;
    std::vector<float> d_noise;
    std::vector<Taps> d_still_taps;
    Samples d_cells;
};

} // namespace

std::unique_ptr<Detector> make_one_pass(const SignalMap& map, const DetectorOptions& options)
{
    return std::make_unique<OnePass>(map, options);
}

} // namespace gr::ngma
