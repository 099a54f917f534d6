// SPDX-License-Identifier: GPL-3.0-or-later
// Uses all that this release added to the installed headers of a788c4a, whose program covers the
// rest. It must compile and link, but is not run.

#include <gnuradio/ngma/burst_feeder.h>
#include <gnuradio/ngma/channel_settings.h>
#include <gnuradio/ngma/link_config.h>
#include <gnuradio/ngma/link_settings.h>
#include <gnuradio/ngma/packet.h>
#include <gnuradio/ngma/pilot_blocks.h>
#include <gnuradio/ngma/synchronizer.h>
#include <gnuradio/ngma/waveform.h>

using namespace gr::ngma;

template <typename... Values>
void use(const Values&...)
{
}

struct Silence : Waveform {
    Silence() : Waveform(8, 2, 0.0) {}
    void modulate(std::span<const Sample>, std::span<Sample>) const override {}
    void demodulate(std::span<const Sample>, std::span<Sample>) const override {}
    void to_time(const Sample*, Sample*) const override {}
    void to_cells(const Sample*, Sample*) const override {}
    void match(const Sample*, Sample*) const override {}
    int comb_period() const override { return size(); }
    bool has_subcarriers() const override { return false; }
};

LinkConfig use_link()
{
    const Gfdm gfdm(4, 3, 0.5, 2, "rc");
    use(gfdm.rolloff(), gfdm.prototype_name(), plan_waveform(512, 1.92e6, 1e-6, 100, 5, "otfs"));

    LinkSettings s;
    s.more = {{"antennas", 2.0}, {"framing", "lean"}};
    s.own_waveform = std::make_shared<Silence>();
    const LinkConfig link(s);
    use(link.antennas(), link.max_doppler_hz(), link.max_delay_s(), link.idle_settings().size());
    return link;
}

void use_channel()
{
    const MeasuredResponse response{.taps = Samples(2),
                                    .tap_count = 2,
                                    .snapshot_rate_hz = 1,
                                    .tap_rate_hz = 1,
                                    .lead = 0,
                                    .max_doppler_hz = 0};
    ChannelSettings s;
    s.response = std::make_shared<MeasuredResponse>(response);
    s.interference = std::make_shared<Samples>(8);
    s.doppler_spectrum = s.grid = s.correlation = std::string("name");
    s.spacing_hz = s.delay_s = s.path_count = s.longest_path_s = s.speed_m_s = s.mast_spacing_m =
        s.mast_distance_m = s.start_s = s.burst_gap_s = s.amplifier_backoff_db =
            s.amplifier_smoothness = s.interference_dbc = s.interference_offset_hz =
                s.converter_bits = s.converter_backoff_db = s.antennas = s.ports = s.parallel =
                    s.interference_angle_deg = 0.5;
    s.antenna_gains = {{1.0, 0.5}};
    use(s.set_name("grid", "both"));
}

void use_blocks(const LinkConfig& link)
{
    use(Packet{.data = Bytes(1), .modulation = "qpsk", .code_rate = 0.5, .sequence = 1});
    use(burst_feeder::make(link), burst_feeder::make(link, default_lead_in_s, true), max_lead_in_s);
    use(pilot_inserter::make(link), data_extractor::make(link), symbol_estimator::make(link, 4),
        pilot_canceller::make(link), symbol_detector::make(link));

    const SyncCounts seen = synchronizer::make(link, 1e-4, true)->counts();
    use(seen.blanked_samples, seen.filtered_samples, seen.hurried_frames);
}
