// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/rsma/rsma_signal.h"

namespace gr::ngma {

//! The two Gaussian messages about a frame's common layer, in that layer's own domain: what the
//! subcarriers say of it, and what it tells them in return. Each is a mean and a variance for
//! every cell of every symbol.
class CommonLayer
{
public:
    //! \param signal must outlive this
    CommonLayer(const RsmaSignal& signal, float damping);

    //! At first, only the layer's mean power is known.
    void reset(int symbols);

    // The message to the subcarriers. A cell's variance is that of the subcarrier of its number.
    void predict(int symbol, std::span<Sample> spectrum);
    std::span<const float> variances(int symbol) { return row(d_message_variances, symbol); }

    //! Takes the message from the subcarriers.
    //! \param residual what neither layer explains, over `rest`; it is overwritten
    //! \param slopes how far the residual follows the common layer
    //! \param rest the variance of each subcarrier's noise and interference
    void hear(int symbol, std::span<Sample> residual, std::span<const float> slopes,
              std::span<const float> rest);
    //! What was heard of the common stream's points, at unit power.
    void read_points(int symbol, std::span<Sample> means, std::span<float> variances);

    //! Makes the message say that every cell is empty, for certain.
    void clear(int symbol);
    //! Makes the message say this of the points.
    void write_points(int symbol, std::span<const Sample> means, std::span<const float> variances);
    //! Makes the message the points' posterior, empty cells included, less what was heard.
    void propagate_expectation(int symbol, std::span<const Sample> means,
                               std::span<const float> variances);

private:
    template <typename T>
    std::span<T> row(std::vector<T>& values, int symbol) const
    {
        return nth(std::span(values), symbol, d_n);
    }

    const RsmaSignal& d_signal;
    const RsmaSignal::Stream& d_stream;
    float d_damping;
    int d_n;
    int d_classes;
    std::vector<float> d_power;      // On each cell or subcarrier: its class's mean.
    std::vector<int> d_shared_cells; // Of the classes that hold both layers.

    Samples d_message;
    std::vector<float> d_message_variances;
    Samples d_heard;
    std::vector<float> d_heard_variances;

    // For a symbol: its posterior, and then the shared cells alone.
    Samples d_posterior;
    Samples d_fresh;
    Samples d_means;
    std::vector<float> d_variances;
};

} // namespace gr::ngma
