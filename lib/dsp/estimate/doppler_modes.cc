// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/estimate/doppler_modes.h"

#include "dsp/support/dense.h"
#include "dsp/support/numeric.h"

#include <mutex>

namespace gr::ngma {

DopplerModes::DopplerModes(const DopplerBasis& basis, int symbol_length,
                           std::vector<float> visibility)
    : d_basis(basis), d_symbol_length(symbol_length), d_visibility(std::move(visibility))
{
}

// Finding them takes longer than a frame lasts, so all estimators of one kind share them.
const DopplerModes::Modes& DopplerModes::of(int symbols, int doppler_class)
{
    auto& own = d_found[{symbols, doppler_class}];
    if (!own) {
        using Kind = std::pair<std::array<int, 5>, std::vector<float>>;
        static std::mutex mutex;
        static std::map<Kind, std::weak_ptr<const Modes>> shared;
        const std::scoped_lock lock(mutex);
        std::erase_if(shared, [](const auto& entry) { return entry.second.expired(); });
        auto& known = shared[{
            {d_basis.length(), d_basis.functions(), d_symbol_length, symbols, doppler_class},
            d_visibility}];
        own = known.lock();
        if (!own) {
            known = own = std::make_shared<const Modes>(find(symbols, doppler_class));
        }
    }
    return *own;
}

// With the weights of evenly spaced tones as the columns of C, the prior's covariance is C C^T.
// With M = R^T R, the eigenvectors u of R C C^T R^T give the modes R^-1 u.
DopplerModes::Modes DopplerModes::find(int symbols, int doppler_class) const
{
    constexpr int tones = 64;
    std::vector<double> courses;
    for (int tone = 0; tone < tones; ++tone) {
        const double frequency =
            d_basis.max_frequency() * doppler_classes[doppler_class] * (tone + 0.5) / tones;
        const auto weights = d_basis.tone(frequency);
        for (const double quadrature : {0.0, 0.25}) {
            for (int symbol = 0; symbol < symbols; ++symbol) {
                const auto turn = phasor(frequency * d_symbol_length * symbol + quadrature);
                for (const auto weight : weights) {
                    courses.push_back((weight * turn).real() / std::sqrt(tones));
                }
            }
        }
    }
    const std::vector<double> metric(d_visibility.begin(), d_visibility.end());
    const PrincipalAxes principal = principal_axes(courses, symbols * d_basis.functions(), metric);
    return {{principal.variances.begin(), principal.variances.end()},
            {principal.axes.begin(), principal.axes.end()}};
}

void DopplerModes::add_visible(std::span<Sample> total, double factor,
                               std::span<const Sample> weights, int taps)
{
    if (d_visibility.empty()) {
        add_scaled(total, factor, weights);
        return;
    }
    const int functions = d_basis.functions();
    d_product.resize(weights.size());
    for (int start = 0; start < count_of(weights); start += functions * taps) {
        multiply_matrices({d_visibility.data(), functions, functions, functions, 1},
                          as_floats(&weights[start]), 2 * taps, as_floats(&d_product[start]));
    }
    add_scaled(total, factor, d_product);
}

} // namespace gr::ngma
