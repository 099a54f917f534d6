// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/detect/detectors.h"

#include "dsp/detect/codebook_detector.h"
#include "dsp/scma/mpa.h"
#include "dsp/support/checks.h"

#include <algorithm>

namespace gr::ngma {
namespace {

// The signals that a detector can read.
constexpr unsigned qam = 1U;
constexpr unsigned summed = 2U;  // Codewords that one transmitter has added up.
constexpr unsigned apart = 4U;   // Codewords that each come over a channel of their own.
constexpr unsigned delayed = 8U; // Summed, with a quadrature delay.

struct Kind {
    const char* name;
    unsigned signals;
    std::unique_ptr<Detector> (*make)(const SignalMap&, const DetectorOptions&);
    const char* settings; //!< Those that it uses.
};

constexpr const char* mpa = "mpa_iterations mpa_algorithm";
constexpr const char* damped = "iterations damping";
constexpr const char* damped_mpa = "iterations damping mpa_iterations mpa_algorithm";

constexpr std::array kinds{
    Kind{"lmmse", qam, make_one_pass, ""},
    Kind{"two-stage", summed | delayed, make_one_pass, mpa},
    Kind{"two-stage-printed", summed, make_one_pass, "mpa_iterations"},
    Kind{"zf", qam | summed | delayed, make_one_pass, mpa},
    Kind{"cross-domain", qam | summed, make_cross_domain, damped_mpa},
    Kind{"oamp", qam | summed | apart, make_oamp, damped},
    Kind{"oamp-dense", qam | summed | apart, make_oamp, damped},
    Kind{"turbo", qam | summed | apart, make_oamp, damped},
    Kind{"turbo-dense", qam | summed | apart, make_oamp, damped},
    Kind{"bicm", summed | delayed, make_bicm, "iterations mpa_iterations mpa_algorithm"},
    Kind{"mf", qam | summed, make_one_pass, mpa},
    Kind{"mmse", qam | summed, make_block_ep, mpa},
    Kind{"bep", qam | summed, make_block_ep, damped_mpa},
    Kind{"bep-smud", qam | summed, make_block_ep, damped_mpa},
    Kind{"hybrid", qam | summed, make_block_ep,
         "iterations damping mpa_iterations mpa_algorithm hybrid_snr_db"},
    Kind{"mpa", apart, make_general_mpa, mpa},
    Kind{"ml", qam | summed | apart, make_exhaustive, ""},
    Kind{"one-tap", qam | summed, make_one_pass, mpa},
};

unsigned signal_of(const SignalMap& map)
{
    if (map.has_own_channels()) {
        return apart;
    }
    if (map.is_plain_qam()) {
        return qam;
    }
    return map.quadrature_delay() ? delayed : summed;
}

const char* best_for(const SignalMap& map)
{
    if (map.quadrature_delay()) {
        return "bicm";
    }
    return map.has_own_channels() || map.is_linear() ? "oamp" : "cross-domain";
}

const Kind& kind_for(const SignalMap& map, std::string_view receiver)
{
    Names names{"auto"};
    for (const Kind& kind : kinds) {
        if ((kind.signals & signal_of(map)) != 0) {
            names.emplace_back(kind.name);
        }
    }
    const std::string name = canonical("the receiver for this signal", receiver, names);
    return *std::ranges::find(kinds, name == "auto" ? best_for(map) : name, &Kind::name);
}

std::vector<Setting> declare_detectors()
{
    constexpr auto receiver = Setting::Lifetime::receiver;
    return {
        {.name = "iterations",
         .label = "Iterations",
         .part = "detector",
         .lifetime = receiver,
         .place = &LinkSettings::iterations,
         .help = "The most passes that the receiver makes over a frame",
         .range = {{1, max_receiver_iterations}},
         .by_detector = true},
        {.name = "damping",
         .label = "Damping",
         .part = "detector",
         .lifetime = receiver,
         .place = &LinkSettings::damping,
         .help = "The weight of each pass's result against that of the pass before. A lower one is "
                 "steadier and slower; 1 is no damping",
         .range = {{0.01, 1}},
         .by_detector = true},
        {.name = "mpa_iterations",
         .label = "MPA Iterations",
         .part = "detector",
         .lifetime = receiver,
         .place = &LinkSettings::mpa_iterations,
         .help = "The number of rounds that the message passing algorithm makes in each pass",
         .range = {{1, Mpa::max_iterations}},
         .by_detector = true},
        {.name = "mpa_algorithm",
         .label = "MPA Algorithm",
         .part = "detector",
         .lifetime = receiver,
         .place = &LinkSettings::mpa_algorithm,
         .help = "How the message passing algorithm adds probabilities: sum-product is exact, and "
                 "max-log keeps only the largest",
         .names = [] { return names_of(mpa_algorithm_names); },
         .by_detector = true},
        {.name = "hybrid_snr_db",
         .label = "Hybrid SNR (dB)",
         .part = "detector",
         .lifetime = receiver,
         .place = &LinkSettings::hybrid_snr_db,
         .help = "The hybrid receiver uses bep-smud for a symbol whose SNR is above this, and mmse "
                 "for the others",
         .range = {{-100, 200}},
         .needs = {{"receiver", {"hybrid"}}}},
    };
}

const Declaration detectors_declaration(declare_detectors);

} // namespace

Names detector_names() { return names_in(kinds); }

DetectorOptions detector_options(const LinkSettings& settings)
{
    return {settings.receiver,   settings.mpa_iterations, settings.mpa_algorithm, settings.damping,
            settings.iterations, settings.hybrid_snr_db,  settings.own_detector};
}

DetectorUse detector_use(const SignalMap& map, const DetectorOptions& options)
{
    if (options.own) {
        return {"your own", "iterations mpa_iterations mpa_algorithm"};
    }
    const Kind& kind = kind_for(map, options.receiver);
    return {kind.name, kind.settings};
}

std::unique_ptr<Detector> make_detector(const SignalMap& map, const DetectorOptions& options)
{
    // NumPy's detectors come here without a link, which would have checked these.
    checked("damping", options.damping, 0.01, 1.0);
    checked("mpa_iterations", options.mpa_iterations, 1, Mpa::max_iterations);
    checked("iterations", options.iterations, 1, max_receiver_iterations);
    checked("hybrid_snr_db", options.hybrid_snr_db, -100.0, 200.0);
    DetectorOptions chosen = options;
    chosen.mpa_algorithm = canonical("mpa_algorithm", options.mpa_algorithm, mpa_algorithm_names);
    if (options.own) {
        return options.own->make(map, chosen);
    }
    const Kind& kind = kind_for(map, options.receiver);
    chosen.receiver = kind.name;
    return kind.make(map, chosen);
}

} // namespace gr::ngma
