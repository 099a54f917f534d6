// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/equalise/taps.h"
#include "dsp/qam/qam.h"
#include "dsp/scma/quadrature_delay.h"
#include "dsp/scma/scma_layout.h"
#include "dsp/support/numeric.h"

#include <gnuradio/ngma/waveform.h>

#include <optional>

namespace gr::ngma {

std::vector<int> all_cells(const Waveform& waveform);

//! How users' bits become the cells of a waveform. QAM is a codebook of one user on one resource.
//!
//! "Data" are a symbol's data cells in the order [resource][group], whatever the allocation, and
//! at the codebook's own scale. On the air they are amplitude() times as large.
class SignalMap
{
public:
    SignalMap(std::shared_ptr<const Waveform> waveform, std::vector<int> data_cells, const Qam& qam,
              float amplitude = 1);
    SignalMap(std::shared_ptr<const Waveform> waveform, const std::vector<int>& data_cells,
              const Codebook& codebook, std::string_view allocation, float amplitude,
              bool own_channels, int quadrature_delay = 0);

    const std::shared_ptr<const Waveform>& waveform() const { return d_waveform; }
    const ScmaLayout& layout() const { return d_layout; }
    const Codebook& codebook() const { return d_layout.codebook(); }
    int users() const { return codebook().users(); }
    int groups() const { return d_layout.groups(); }
    int cells() const { return d_layout.cells(); }
    //! The waveform's cell for each of a symbol's data.
    const std::vector<int>& data_cells() const { return d_data_cells; }
    //! Of one user in one symbol.
    int bits() const { return d_layout.bits(); }
    float amplitude() const { return d_amplitude; }
    //! Of one transmitter, on average over the data cells.
    float power(int transmitter = 0) const;
    //! Whether each user is a transmitter of its own.
    bool has_own_channels() const { return d_own_channels; }
    int transmitters() const { return d_own_channels ? users() : 1; }
    bool is_plain_qam() const { return d_plain_qam; }
    //! scatter() applies it, but gather() leaves it for the demapper to undo.
    const std::optional<QuadratureDelay>& quadrature_delay() const { return d_delay; }

    //! A linear codebook is one QAM alphabet times a signature for each user.
    bool is_linear() const { return d_alphabet.has_value(); }
    //! Refuses a codebook that is not linear.
    const Qam& alphabet() const;
    //! [user][resource]
    const Samples& signatures() const { return d_signatures; }

    void add_user(int user, std::span<const std::uint8_t> bits, std::span<Sample> data) const;
    //! Adds the means that these LLRs give. Returns the variance left, per cell.
    float add_soft_user(int user, std::span<const float> llr, std::span<Sample> data) const;

    //! Adds to the data cells of whole symbols, which may hold a pilot too.
    void scatter(std::span<const Sample> data, float scale, std::span<Sample> cells) const;

    template <typename T>
    void gather(std::span<const T> cells, float scale, std::span<T> data) const
    {
        auto out = data.begin();
        for (std::size_t start = 0; start < cells.size(); start += d_waveform->size()) {
            for (const int cell : d_data_cells) {
                *out++ = cells[start + cell] * scale;
            }
        }
    }

    //! One symbol of these data, with zeros on the other cells. It lies in `scratch`, and the
    //! pointer is to the sample after its prefix.
    const Sample* modulate(std::span<const Sample> data, Samples& scratch) const;

private:
    void factorise();

    std::shared_ptr<const Waveform> d_waveform;
    std::vector<int> d_data_cells;
    ScmaLayout d_layout;
    float d_amplitude = 1;
    bool d_own_channels = false;
    bool d_plain_qam = false;
    std::optional<Qam> d_alphabet;
    Samples d_signatures;
    std::optional<QuadratureDelay> d_delay;
};

} // namespace gr::ngma
