// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/receive/loop.h"

#include "dsp/support/flush_denormals.h"

#include <algorithm>
#include <utility>

namespace gr::ngma {
namespace {

// Roughly how many bits are still unknown: an LLR of 0 counts as 1, and one of 6 or more as 0.
float unknown_bits(const Loop::Job& job)
{
    float sum = 0;
    for (int stream = 0; stream < count_of(job.detector.shape().stream_bits); ++stream) {
        if (job.detector.turn_of(stream) != Detector::Turn::never) {
            for (const float llr : job.detector.stream_of(job.decoder.posterior(), stream)) {
                sum += std::max(1 - std::abs(llr) / 6, 0.0F);
            }
        }
    }
    return sum;
}

// Whether this pass begins with a new estimate from the decoder's beliefs.
bool refits(const Loop::Job& job, int pass)
{
    if (job.signal == nullptr || !job.channel.can_refit()) {
        return false;
    }
    if (pass == 0) {
        // Data that passes for noise can only be told from it by a fit to the known symbols too.
        return job.symbols.first > 0 && job.signal->passes_for_noise();
    }
    // An iterating detector gets two passes from each estimate.
    const int spacing = job.detector.iterates() ? 2 : 1;
    return (pass - 1) % spacing == 0 && (pass - 1) / spacing < job.refinements &&
           !job.channel.is_good_enough();
}

} // namespace

int Loop::run(const Job& job)
{
    const FlushDenormals flush;
    job.detector.start(job.symbols.count);
    std::array<float, 2> earlier_unknowns{1e30F, 1e30F};
    for (int pass = 0;; ++pass) {
        const bool refit = refits(job, pass);
        // A detector that does not iterate gains only from a better estimate.
        if (job.detector.iterates() ? pass == job.iterations : pass > 0 && !refit) {
            return pass;
        }
        if (pass > 0) {
            job.detector.feed_back(job.decoder.has_code() ? job.decoder.posterior()
                                                          : std::span<const float>());
        }
        if (refit) {
            predict_sent(job, job.symbols.first + job.symbols.count);
        }
        pass_over(job, pass == 0, refit);
        if (job.decoder.decode(job.detector)) {
            return pass + 1;
        }
        if (pass == 0 && job.after_first_pass) {
            job.after_first_pass();
        }
        // A decoder that has gained under 3% in two passes would only hold up the next frame.
        // But where it knows most bits, a new estimate may be all that it lacks.
        if (job.decoder.has_code()) {
            const float left = unknown_bits(job);
            const bool knows_most = left < 0.3F * static_cast<float>(job.detector.llr().size());
            const bool has_stalled = left > 0.97F * std::exchange(earlier_unknowns[pass % 2], left);
            if (has_stalled && !(knows_most && refits(job, pass + 1))) {
                return pass + 1;
            }
        }
    }
}

void Loop::pass_over(const Job& job, bool first, bool refit)
{
    const auto windows = job.channel.windows();
    for (std::size_t window = 0; window < windows.size(); ++window) {
        if (first) {
            job.channel.fit_pilots(window);
        }
        if (refit) {
            job.channel.refit(window, d_sent);
        }
        if (windows[window].first + windows[window].count > job.symbols.first) {
            const BeliefExchange exchange = [&](std::span<Sample> data,
                                                std::span<float> variances) {
                job.agree(static_cast<int>(window), data, variances);
            };
            Reception reception = job.channel.reception(window, job.symbols.first);
            reception.exchange = job.agree ? &exchange : nullptr;
            job.detector.detect(reception);
        }
    }
    // Only where each stream has a transmitter of its own can one go unheard.
    for (int stream = 0; stream < job.detector.shape().transmitters && first; ++stream) {
        if (!job.channel.hears(stream)) {
            job.decoder.give_up(stream);
        }
    }
}

std::span<const Sent> Loop::predict_sent(const Job& job, int symbols)
{
    const Waveform& waveform = job.signal->waveform();
    const std::size_t n = waveform.size();
    Window mapped = job.symbols;
    std::span<const float> llr = job.decoder.posterior();
    if (const int wanted = std::max(symbols - mapped.first, 0);
        wanted == 0 || (wanted < mapped.count && job.signal->maps_symbols_apart())) {
        mapped.count = wanted;
        d_first_llr.clear();
        const auto& stream_bits = job.detector.shape().stream_bits;
        for (int stream = 0; stream < count_of(stream_bits); ++stream) {
            const auto own = mapped.count * std::size_t{1} * stream_bits[stream];
            std::ranges::copy(job.detector.stream_of(llr, stream).first(own),
                              std::back_inserter(d_first_llr));
        }
        llr = d_first_llr;
    }
    const int end = mapped.first + mapped.count;
    d_cells.resize(end * n);
    const std::span cells(d_cells);
    d_sent.resize(job.detector.shape().transmitters);
    for (int transmitter = 0; transmitter < count_of(d_sent); ++transmitter) {
        if (job.symbols.first > 0) {
            job.map_lead(transmitter, cells.first(job.symbols.first * n));
        }
        Sent& sent = d_sent[transmitter];
        const float variance =
            mapped.count == 0 ? 0
                              : job.signal->soft_map(transmitter, llr, job.detector.stream_gains(),
                                                     mapped.of(cells, n));
        sent.variances.assign(job.symbols.first, 0.0F);
        sent.variances.resize(end, variance);
        sent.samples.resize(static_cast<std::size_t>(symbols) * waveform.symbol_length());
        waveform.modulate(cells.first(symbols * n), sent.samples);
    }
    return d_sent;
}

} // namespace gr::ngma
