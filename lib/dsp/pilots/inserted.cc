// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/pilots/inserted.h"

#include "dsp/support/checks.h"
#include "dsp/support/numeric.h"

#include <volk/volk.h>

#include <algorithm>

namespace gr::ngma {
namespace {

//! Its first cells are the inner waveform's. The rest are the blocks' samples themselves.
class WithBlocks final : public Waveform
{
public:
    WithBlocks(std::shared_ptr<const Waveform> inner, int blocks, int block_length)
        : Waveform(inner->size() + blocks * block_length, inner->prefix(), 0.0),
          d_inner(std::move(inner))
    {
        const int n = d_inner->size();
        d_places.resize(size());
        int cell = 0;
        int time = 0;
        for (int block = 0; block <= blocks; ++block) {
            while (cell < std::min(part_start(n, 2 * blocks, 2 * block + 1), n)) {
                d_places[cell++] = time++;
            }
            for (int i = 0; i < block_length && block < blocks; ++i) {
                d_places[n + block * block_length + i] = time++;
            }
        }
    }

    const std::shared_ptr<const Waveform>& inner() const { return d_inner; }
    int time_of(int cell) const { return d_places[cell]; }

    void to_time(const Sample* cells, Sample* samples) const override
    {
        Samples ordered(cells, cells + size());
        d_inner->to_time(ordered.data(), ordered.data());
        for (int i = 0; i < size(); ++i) {
            samples[d_places[i]] = ordered[i];
        }
    }

    void to_cells(const Sample* samples, Sample* cells) const override
    {
        Samples ordered(size());
        std::ranges::transform(d_places, ordered.begin(), [samples](int t) { return samples[t]; });
        d_inner->to_cells(ordered.data(), ordered.data());
        std::ranges::copy(ordered, cells);
    }

    // All symbols in one call of the inner waveform, which is dear if that is written in Python.
    void modulate(std::span<const Sample> cells, std::span<Sample> samples) const override
    {
        const std::size_t symbols = whole_units("cells", cells.size(), size());
        check_size("samples", samples.size(), symbols * symbol_length());
        const int n = d_inner->size();
        Samples inner_cells(symbols * n);
        for (std::size_t symbol = 0; symbol < symbols; ++symbol) {
            std::copy_n(&cells[symbol * size()], n, &inner_cells[symbol * n]);
        }
        Samples inner_samples(symbols * d_inner->symbol_length());
        d_inner->modulate(inner_cells, inner_samples);
        for (std::size_t symbol = 0; symbol < symbols; ++symbol) {
            const auto own = nth(std::span(inner_samples), symbol, n + prefix()).last(n);
            const auto out = nth(samples, symbol, symbol_length());
            for (int i = 0; i < size(); ++i) {
                out[prefix() + d_places[i]] = i < n ? own[i] : cells[symbol * size() + i];
            }
            std::ranges::copy(out.last(prefix()), out.begin());
        }
    }

    bool has_subcarriers() const override { return false; }

private:
    std::shared_ptr<const Waveform> d_inner;
    std::vector<int> d_places; // Of each inner sample, and then of each block's, in the symbol.
};

//! Cell b L + k is block b's correlation with the sequence delayed by k, for a sequence of length
//! L: c[k] = L^-1/2 sum_t r[t] conj(z[(t - k) mod L]). Only to_cells() is ever needed.
class Correlator final : public Waveform
{
public:
    Correlator(int size, std::vector<int> starts, const Samples& sequence)
        : Waveform(size, 0, 0.0), d_starts(std::move(starts)), d_length(count_of(sequence))
    {
        const float scale = 1 / std::sqrt(static_cast<float>(d_length));
        for (int t = 0; t < 2 * d_length; ++t) {
            d_twice.push_back(scale * sequence[t % d_length]);
        }
    }

    void to_time(const Sample* /*cells*/, Sample* /*samples*/) const override
    {
        throw std::logic_error("a correlator has no inverse");
    }

    void to_cells(const Sample* samples, Sample* cells) const override
    {
        thread_local Samples found;
        found.assign(size(), Sample());
        Sample* out = found.data();
        for (const int start : d_starts) {
            for (int delay = 0; delay < d_length; ++delay) {
                volk_32fc_x2_conjugate_dot_prod_32fc(out++, samples + start,
                                                     &d_twice[d_length - delay], d_length);
            }
        }
        std::ranges::copy(found, cells);
    }

    bool has_subcarriers() const override { return false; }

private:
    std::vector<int> d_starts;
    int d_length;
    Samples d_twice;
};

// z[t] = exp(j pi t (t + L mod 2) / L) is orthogonal to all its cyclic shifts (Chu, 1972).
Samples zadoff_chu(int length)
{
    Samples sequence(length);
    for (int t = 0; t < length; ++t) {
        sequence[t] = Sample(phasor(0.5 * t * (t + length % 2) / length));
    }
    return sequence;
}

} // namespace

PilotDesign inserted_pilot(const PilotRequest& request)
{
    const int n = request.waveform->size();
    const int taps = request.taps;
    const int blocks = request.doppler_bins;
    const int length = request.transmitters * taps;
    const int added = blocks * (taps + length);
    if (dynamic_cast<const Gfdm*>(request.waveform.get()) != nullptr) {
        refuse("pilots is inserted, which needs a unitary waveform; gfdm must have embedded ones");
    }
    checked("n, with the pilot's blocks,", n + added, 1, Waveform::max_size);
    const auto waveform = std::make_shared<WithBlocks>(request.waveform, blocks, taps + length);

    PilotDesign design(waveform, blocks);
    design.reserve(n, added);
    // As for an embedded pilot: unit power alone, and a quarter of the symbol among several.
    const int energy = request.transmitters == 1 ? added : (n + added) / 4;
    design.share_power(request.energy.value_or(static_cast<float>(energy)));
    const float amplitude = std::sqrt(design.energy / static_cast<float>(added));
    design.energy = amplitude * amplitude * static_cast<float>(blocks * length);

    const Samples sequence = zadoff_chu(length);
    const int lateness = request.transmitter * taps;
    std::vector<int> starts;
    for (int block = 0; block < blocks; ++block) {
        const int after_prefix = n + block * (taps + length) + taps;
        for (int t = -taps; t < length; ++t) {
            design.cells[after_prefix + t] = amplitude * sequence[wrap(t - lateness, length)];
        }
        starts.push_back(waveform->time_of(after_prefix));
        design.listen(block * length + lateness, taps);
    }
    design.echo_domain = std::make_shared<Correlator>(n + added, std::move(starts), sequence);
    return design;
}

std::shared_ptr<const Waveform>
without_pilot_blocks(const std::shared_ptr<const Waveform>& waveform)
{
    const auto* whole = dynamic_cast<const WithBlocks*>(waveform.get());
    return whole != nullptr ? whole->inner() : waveform;
}

} // namespace gr::ngma
