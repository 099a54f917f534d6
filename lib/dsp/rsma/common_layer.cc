// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/rsma/common_layer.h"

#include "dsp/detect/messages.h"

#include <algorithm>

namespace gr::ngma {

CommonLayer::CommonLayer(const RsmaSignal& signal, float damping)
    : d_signal(signal),
      d_stream(signal.streams()[0]),
      d_damping(damping),
      d_n(signal.grid().n()),
      d_classes(signal.grid().classes()),
      d_power(d_n)
{
    std::vector<float> by_class(d_classes);
    for (std::size_t i = 0; i < d_stream.cells.size(); ++i) {
        by_class[d_stream.cells[i] % d_classes] += std::norm(d_stream.amplitudes[i]);
    }
    for (int cell = 0; cell < d_n; ++cell) {
        d_power[cell] =
            by_class[cell % d_classes] * static_cast<float>(d_classes) / static_cast<float>(d_n);
        if (signal.grid().spreads() && cell % d_classes != 0 && d_power[cell] > 0) {
            d_shared_cells.push_back(cell);
        }
    }
}

void CommonLayer::reset(int symbols)
{
    const std::size_t cells = static_cast<std::size_t>(symbols) * d_n;
    d_message.assign(cells, Sample());
    d_message_variances.resize(cells);
    for (int symbol = 0; symbol < symbols; ++symbol) {
        std::ranges::copy(d_power, row(d_message_variances, symbol).begin());
    }
    d_heard.resize(cells);
    d_heard_variances.resize(cells);
}

void CommonLayer::predict(int symbol, std::span<Sample> spectrum)
{
    std::ranges::copy(row(d_message, symbol), spectrum.begin());
    d_signal.to_subcarriers(spectrum);
}

void CommonLayer::hear(int symbol, std::span<Sample> residual, std::span<const float> slopes,
                       std::span<const float> rest)
{
    d_signal.from_subcarriers(residual);
    const auto heard = row(d_heard, symbol);
    const auto variances = row(d_heard_variances, symbol);
    const float members = static_cast<float>(d_n) / static_cast<float>(d_classes);
    for (int residue = 0; residue < d_classes; ++residue) {
        float slope = 0;
        float ceiling = 0;
        for (int cell = residue; cell < d_n; cell += d_classes) {
            slope += slopes[cell];
            ceiling += 1 / rest[cell];
        }
        const float inverse = members / std::max(slope, 0.05F * ceiling);
        for (int cell = residue; cell < d_n; cell += d_classes) {
            heard[cell] = row(d_message, symbol)[cell] + inverse * residual[cell];
            variances[cell] =
                std::max(1e-5F * inverse, inverse - row(d_message_variances, symbol)[cell]);
        }
    }
}

void CommonLayer::read_points(int symbol, std::span<Sample> means, std::span<float> variances)
{
    for (std::size_t i = 0; i < d_stream.cells.size(); ++i) {
        const int cell = d_stream.cells[i];
        means[i] = row(d_heard, symbol)[cell] / d_stream.amplitudes[i];
        variances[i] = row(d_heard_variances, symbol)[cell] / std::norm(d_stream.amplitudes[i]);
    }
}

void CommonLayer::clear(int symbol)
{
    std::ranges::fill(row(d_message, symbol), Sample());
    std::ranges::fill(row(d_message_variances, symbol), 0.0F);
}

void CommonLayer::write_points(int symbol, std::span<const Sample> means,
                               std::span<const float> variances)
{
    for (std::size_t i = 0; i < d_stream.cells.size(); ++i) {
        const int cell = d_stream.cells[i];
        row(d_message, symbol)[cell] = d_stream.amplitudes[i] * means[i];
        row(d_message_variances, symbol)[cell] = std::norm(d_stream.amplitudes[i]) * variances[i];
    }
}

void CommonLayer::propagate_expectation(int symbol, std::span<const Sample> means,
                                        std::span<const float> variances)
{
    d_posterior.assign(d_n, Sample());
    float energy = 0;
    for (std::size_t i = 0; i < d_stream.cells.size() && d_stream.cells[i] % d_classes != 0; ++i) {
        d_posterior[d_stream.cells[i]] = d_stream.amplitudes[i] * means[i];
        energy += std::norm(d_stream.amplitudes[i]) * variances[i];
    }
    const auto gather = [this](auto from, auto& to) {
        to.resize(d_shared_cells.size());
        std::ranges::transform(d_shared_cells, to.begin(), [&](int at) { return from[at]; });
    };
    gather(std::span(d_posterior), d_fresh);
    gather(row(d_heard, symbol), d_means);
    gather(row(d_heard_variances, symbol), d_variances);
    const float fresh_variance =
        make_extrinsic(d_fresh, energy / static_cast<float>(d_fresh.size()), d_means, d_variances,
                       d_power[d_shared_cells[0]]);
    gather(row(d_message, symbol), d_means);
    float variance = row(d_message_variances, symbol)[d_shared_cells[0]];
    damp(d_fresh, fresh_variance, d_damping, d_means, variance);
    for (std::size_t i = 0; i < d_shared_cells.size(); ++i) {
        row(d_message, symbol)[d_shared_cells[i]] = d_means[i];
        row(d_message_variances, symbol)[d_shared_cells[i]] = variance;
    }
}

} // namespace gr::ngma
