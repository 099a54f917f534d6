// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/detect/detector.h"

#include "dsp/detect/detectors.h"
#include "dsp/scma/mpa.h"
#include "dsp/support/checks.h"
#include "dsp/support/flush_denormals.h"

#include <algorithm>

namespace gr::ngma {
namespace {

struct Kind {
    const char* name;
    bool single;
    bool downlink;
    bool uplink;
    bool delayed_quadrature;
    std::unique_ptr<Detector> (*make)(const SignalMap&, const DetectorOptions&);
};

constexpr std::array<Kind, 17> kinds{{
    {"lmmse", true, false, false, false, make_one_pass},
    {"two-stage", false, true, false, true, make_one_pass},
    {"two-stage-printed", false, true, false, false, make_one_pass},
    {"zf", true, true, false, true, make_one_pass},
    {"cross-domain", true, true, false, false, make_cross_domain},
    {"oamp", true, true, true, false, make_oamp},
    {"oamp-dense", true, true, true, false, make_oamp},
    {"turbo", true, true, true, false, make_oamp},
    {"turbo-dense", true, true, true, false, make_oamp},
    {"bicm", false, true, false, true, make_bicm},
    {"mf", true, true, false, false, make_one_pass},
    {"mmse", true, true, false, false, make_block_ep},
    {"bep", true, true, false, false, make_block_ep},
    {"bep-smud", true, true, false, false, make_block_ep},
    {"hybrid", true, true, false, false, make_block_ep},
    {"mpa", false, false, true, false, make_general_mpa},
    {"ml", true, true, true, false, make_exhaustive},
}};

} // namespace

std::string Detector::best_receiver(const SignalMap& map)
{
    if (map.quadrature_delay()) {
        return "bicm";
    }
    return map.is_uplink() || map.is_linear() ? "oamp" : "cross-domain";
}

std::unique_ptr<Detector> Detector::make(const SignalMap& map, const DetectorOptions& options)
{
    checked("damping", options.damping, 0.01, 1.0);
    checked("mpa_iterations", options.mpa_iterations, 1, Mpa::max_iterations);
    checked("iterations", options.iterations, 1, max_receiver_iterations);
    checked("hybrid_snr_db", options.hybrid_snr_db, -100.0, 200.0);
    const auto codewords = map.quadrature_delay() ? &Kind::delayed_quadrature : &Kind::downlink;
    const auto downstream = map.is_plain_qam() ? &Kind::single : codewords;
    const auto suits = map.is_uplink() ? &Kind::uplink : downstream;
    std::vector<std::string> names{"auto"};
    for (const Kind& kind : kinds) {
        if (kind.*suits) {
            names.emplace_back(kind.name);
        }
    }
    DetectorOptions chosen = options;
    chosen.mpa_algorithm = canonical("mpa_algorithm", options.mpa_algorithm, mpa_algorithm_names);
    chosen.receiver = canonical("the receiver for this signal", options.receiver, names);
    if (chosen.receiver == "auto") {
        chosen.receiver = best_receiver(map);
    }
    return std::ranges::find(kinds, chosen.receiver, &Kind::name)->make(map, chosen);
}

void Detector::start(int symbols)
{
    d_symbols = symbols;
    d_passes = 0;
    d_stream_sizes = d_shape.stream_bits;
    for (int& size : d_stream_sizes) {
        size *= symbols;
    }
    d_llr.assign(std::reduce(d_stream_sizes.begin(), d_stream_sizes.end()), 0.0F);
    reset();
}

void Detector::detect(const Reception& reception)
{
    const FlushDenormals flush;
    const float scale = 1 / d_amplitude;
    d_scaled.resize(reception.samples.size());
    d_noise.resize(reception.noise.size());
    std::ranges::transform(reception.samples, d_scaled.begin(),
                           [scale](Sample x) { return x * scale; });
    std::ranges::transform(reception.noise, d_noise.begin(),
                           [scale](float x) { return std::max(1e-30F, x * scale * scale); });
    run({reception.symbols, d_scaled, reception.taps, d_noise, reception.exchange});
}

void Detector::feed_back(std::span<const float> posterior)
{
    const FlushDenormals flush;
    learn(posterior);
    ++d_passes;
}

std::span<float* const> Detector::llr_rows(int symbol)
{
    d_rows.resize(d_stream_sizes.size());
    for (int stream = 0; stream < count_of(d_rows); ++stream) {
        d_rows[stream] = own_llr(stream, symbol).data();
    }
    return d_rows;
}

} // namespace gr::ngma
