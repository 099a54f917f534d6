// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/access/scma.h"

#include "dsp/detect/detectors.h"
#include "dsp/pilots/pilots.h"
#include "dsp/support/checks.h"
#include "dsp/waveform/waveforms.h"

namespace gr::ngma {
namespace {

class Scma : public Access
{
public:
    Scma(const LinkSettings& settings, const PilotLayouts& layouts, bool own_channels)
        : Access(settings.codebook.users(), layouts, std::sqrt(layouts[0]->data_power())),
          d_choice{FrameChoice::codebook_modulation, FrameChoice::numerator_of(settings.code_rate)},
          d_options(detector_options(settings))
    {
        // A codeword has energy 1 on K cells, so the J users of one transmitter give them a power
        // of J / K. That is scaled to the power that the pilot leaves.
        const Codebook& codebook = settings.codebook;
        const int sharing = users() / transmitters();
        const float amplitude =
            std::sqrt(layouts[0]->data_power() * static_cast<float>(codebook.resources()) /
                      static_cast<float>(sharing));
        d_signal = std::make_shared<CodewordSignal>(
            SignalMap(layouts[0]->waveform(), layouts[0]->data_cells(), codebook,
                      settings.allocation, amplitude, own_channels,
                      own_channels ? 0 : settings.quadrature_delay),
            layouts, d_options);
        if (!own_channels) {
            offer_lean_frames(settings, d_signal->cell_map(), "two-stage");
        }
    }

    FrameChoice choice() const final { return d_choice; }

    std::shared_ptr<const Signal> signal(const FrameChoice& choice) const final
    {
        return choice.modulation == d_choice.modulation ? d_signal : nullptr;
    }

    DetectorUse detector_use() const final
    {
        return ngma::detector_use(d_signal->cell_map(), d_options);
    }

private:
    FrameChoice d_choice;
    DetectorOptions d_options;
    std::shared_ptr<const Signal> d_signal;
};

class Uplink final : public Scma
{
public:
    Uplink(const LinkSettings& settings, const PilotLayouts& layouts)
        : Scma(settings, layouts, true),
          d_user(checked("user", settings.user, 0, users() - 1)),
          d_slot_bytes(settings.slot_bytes)
    {
    }

    int own_transmitter() const override { return d_user; }
    int slot_bytes() const override { return d_slot_bytes; }

private:
    int d_user;
    int d_slot_bytes;
};

PilotLayouts pilots_for(const LinkSettings& settings, int transmitters)
{
    PilotRequest request = pilot_request(settings, make_waveform(settings));
    request.transmitters = transmitters;
    request.data_multiple = settings.codebook.resources();
    return make_pilots(settings, request);
}

std::vector<Setting> declare_scma()
{
    constexpr auto agreed = Setting::Lifetime::agreed;
    return {
        {.name = "codebook",
         .label = "Codebook",
         .part = "scma",
         .lifetime = agreed,
         .place = &LinkSettings::codebook,
         .help = "The table of the users' codewords, which also sets the number of users. Give a "
                 "built-in name, or a codebook of your own"},
        {.name = "allocation",
         .label = "Allocation",
         .part = "scma",
         .lifetime = agreed,
         .place = &LinkSettings::allocation,
         .help = "Where the cells of a codeword lie: interleaved spreads them over the symbol, and "
                 "localized keeps them together",
         .names = [] { return names_of(allocation_names); }},
        {.name = "quadrature_delay",
         .label = "Quadrature Delay",
         .part = "scma",
         .lifetime = agreed,
         .place = &LinkSettings::quadrature_delay,
         .help = "Sends each cell's imaginary part this many data cells after its real part, so "
                 "that the two fade apart. That is signal-space diversity; 0 turns it off",
         .range = {{0, Waveform::max_size}},
         .needs = {{"access", {"scma"}}}},
        {.name = "slot_bytes",
         .label = "Slot (bytes)",
         .part = "scma",
         .lifetime = agreed,
         .place = &LinkSettings::slot_bytes,
         .help = "The size of the largest packet on an uplink. Every frame is long enough for it",
         .range = {{1, max_packet_bytes}},
         .needs = {{"access", {"scma-uplink"}}}},
    };
}

const Declaration scma_declaration(declare_scma);

std::shared_ptr<const Access> make_scma_downlink(const LinkSettings& settings)
{
    return std::make_shared<Scma>(settings, pilots_for(settings, 1), false);
}

std::shared_ptr<const Access> make_scma_uplink(const LinkSettings& settings)
{
    if (settings.waveform == "gfdm") {
        refuse_choice("the access for gfdm", settings.access, std::array{"single", "scma"});
    }
    return std::make_shared<Uplink>(settings, pilots_for(settings, settings.codebook.users()));
}

void set_uplink_defaults(LinkSettings& settings)
{
    // Six pilots need a longer symbol, and users who arrive apart a longer prefix.
    settings.codebook = Codebook::named("io-uplink");
    settings.n = 1024;
    settings.channel_taps = 20;
    settings.refinements = 5;
}

} // namespace

Scheme scma_downlink_scheme()
{
    return {.name = "scma",
            .label = "SCMA downlink",
            .help = "With scma, several share a downlink",
            .make = make_scma_downlink,
            .reads = "codebook allocation mpa_iterations mpa_algorithm c1 pilots pilot_boost_db "
                     "framing header_rate frame_bytes",
            .capacity_gap_db = 1.6};
}

Scheme scma_uplink_scheme()
{
    return {.name = "scma-uplink",
            .label = "SCMA uplink",
            .help = "With scma-uplink, several share an uplink",
            .make = make_scma_uplink,
            .reads = "user codebook allocation mpa_iterations mpa_algorithm c1 pilots "
                     "pilot_boost_db",
            .capacity_gap_db = 3.3,
            .set_defaults = set_uplink_defaults,
            .has_header = false,
            .has_own_radios = true};
}

} // namespace gr::ngma
