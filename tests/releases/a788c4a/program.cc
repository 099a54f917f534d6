// SPDX-License-Identifier: GPL-3.0-or-later
// Uses all that this release's installed headers offer. It must compile and link, but is not run.

#include <gnuradio/ngma/channel_emulator.h>
#include <gnuradio/ngma/channel_settings.h>
#include <gnuradio/ngma/codebook.h>
#include <gnuradio/ngma/cooperation.h>
#include <gnuradio/ngma/deframer.h>
#include <gnuradio/ngma/framer.h>
#include <gnuradio/ngma/ldpc_fec.h>
#include <gnuradio/ngma/link_config.h>
#include <gnuradio/ngma/packet.h>
#include <gnuradio/ngma/radio_time.h>
#include <gnuradio/ngma/receive_blocks.h>
#include <gnuradio/ngma/rsma_blocks.h>
#include <gnuradio/ngma/stage.h>
#include <gnuradio/ngma/symbol_blocks.h>
#include <gnuradio/ngma/sync_counts.h>
#include <gnuradio/ngma/synchronizer.h>
#include <gnuradio/ngma/transmit_blocks.h>
#include <gnuradio/ngma/types.h>
#include <gnuradio/ngma/waveform.h>

using namespace gr::ngma;

template <typename... Values>
void use(const Values&...)
{
}

struct Identity : Waveform {
    Identity() : Waveform(8, 2, 0.0) {}
    void to_time(const Sample* in, Sample* out) const override { std::copy_n(in, size(), out); }
    void to_cells(const Sample* in, Sample* out) const override { to_time(in, out); }
    void match(const Sample* in, Sample* out) const override { to_time(in, out); }
    int comb_period() const override { return size(); }
    bool has_subcarriers() const override { return false; }
};

struct OwnStage : stage {
    OwnStage() : stage("own", {8}, {8}) { report_fault("cause"); }
};

void use_waveforms()
{
    const Afdm afdm(8, 2, 0.1, 0.2);
    const Otfs otfs(4, 2, 2);
    const Gfdm gfdm(4, 3, 0.5, 2, "rc");
    Samples cells(afdm.size());
    Samples samples(afdm.symbol_length());
    afdm.modulate(cells, samples);
    afdm.demodulate(samples, cells);
    use(Identity(), Ofdm(8, 2), Afdm::ocdm(8, 2), afdm.c1(), afdm.c2(), afdm.prefix(),
        afdm.prefix_phase(1), Waveform::max_size, otfs.delay_bins(), otfs.doppler_bins(),
        gfdm.subcarriers(), gfdm.subsymbols(), gfdm.prototype(), gfdm.dual_prototype());
    const WaveformPlan plan = plan_waveform(512, 1.92e6, 1e-6, 100, 5);
    use(plan.c1, plan.c2, plan.prefix, plan.guard, plan.channel_taps, plan.doppler_bins);
}

void use_codebooks()
{
    const Codebook book(4, 4, 6, Codebook::named(Codebook::names()[0]).entries());
    use(book.resources(), book.size(), book.users(), book.bits_per_codeword(), book.entry(0, 0, 0),
        book.resources_of(0), Codebook::max_resources, Codebook::max_codewords,
        Codebook::max_users);
}

LinkConfig use_link()
{
    LinkSettings s = LinkSettings::defaults_for("rsma");
    s.waveform = s.access = s.allocation = s.prototype = s.modulation = s.receiver = s.estimator =
        s.mpa_algorithm = s.pilot_layout = s.common_modulation = std::string("name");
    s.codebook = Codebook::named("huawei");
    s.sample_rate = s.samples_per_symbol = s.rolloff = s.gfdm_rolloff = s.code_rate = s.backoff_db =
        s.damping = s.hybrid_snr_db = s.plan_snr_db = 0.5;
    s.n = s.channel_taps = s.doppler_bins = s.slot_bytes = s.quadrature_delay = s.subsymbols =
        s.user = s.iterations = s.refinements = s.ldpc_iterations = s.mpa_iterations = s.threads =
            s.port = 1;
    s.users = s.c1_prime = s.guard = std::optional(2);
    s.pilot_db = s.common_load = s.power_ratio_db = s.common_rate = s.private_rate =
        s.common_share = std::optional(0.5);
    s.precoders = s.port_channel = Matrix{{1.0}};
    s.precoders = "matched";
    use(default_sample_rate, default_ldpc_iterations, default_mpa_iterations, default_damping,
        default_receiver_iterations, default_hybrid_snr_db, max_receiver_iterations);

    const LinkConfig link(s);
    use(LinkConfig(), link.settings(), link.is_scma(), link.is_uplink(), link.is_rsma(),
        link.users(), link.ports(), link.transmitters(), link.users_per_transmitter(),
        link.symbol_rate(), link.waveform(), link.signal_power(), link.max_packet_bytes(),
        link.warning());
    return link;
}

void use_channel(const LinkConfig& link)
{
    ChannelSettings s;
    s.match(link);
    s.model = ChannelSettings::model_names()[0];
    s.paths = {Path{.delay_s = 0, .gain = 1, .doppler_hz = 100}};
    s.delay_spread_s = s.doppler_hz = s.sample_rate = s.samples_per_symbol = s.signal_power =
        s.snr_db = s.cfo_hz = s.clock_ppm = s.phase_noise_hz = s.iq_gain_db = s.iq_phase_deg =
            s.dc_dbc = s.number(ChannelSettings::number_names()[0]) = ChannelSettings::infinity;
    const channel_emulator::sptr emulator = channel_emulator::make(s, 0);
    emulator->update([](ChannelSettings& own) { own.seed = 1; });
    use(emulator->settings().paths[0] == Path(), emulator->faults());
}

void use_frame_blocks(const LinkConfig& link)
{
    const framer::sptr source = framer::make(link);
    use(source->send({Packet{.data = Bytes(1), .more = true, .tx_time = RadioTime(1, 0.5)}}, 1.0));
    source->close();
    use(frame_encoder::make(link), frame_mapper::make(link), burst_shaper::make(link),
        iterative_receiver::make(link), channel_estimator::make(link), frame_demapper::make(link),
        frame_decoder::make(link), rsma_combiner::make(link), rsma_splitter::make(link));

    const SyncCounts seen = synchronizer::make(link, default_false_alarm_probability)->counts();
    use(seen.detections, seen.preambles, seen.frames, seen.overflows, seen.missing_samples);
    const Cooperation own{.node = 0, .neighbours = {1}, .rounds = 1, .timeout_s = 0.1};
    const CooperationCounts heard = cooperative_receiver::make(link, own)->counts();
    use(heard.beliefs_used, heard.beliefs_rejected, heard.timeouts);

    const deframer::sptr sink = deframer::make(link, true);
    const ReceivedPacket p = sink->receive(1.0)->front();
    use(sink->packets_ok(), sink->packets_failed(), p.user, p.sequence, p.length, p.more, p.ok,
        p.data, p.snr_db, p.cfo_hz, p.rx_time);
}

void use_symbol_blocks(const LinkConfig& link)
{
    const Codebook& book = link.settings().codebook;
    use(modulator::make(link.waveform()), demodulator::make(link.waveform()),
        equalizer::make(link.waveform(), 4, "exact"), qam_mapper::make("qpsk"),
        qam_demapper::make("qpsk"), scma_encoder::make(book, 8, "interleaved", std::nullopt),
        quadrature_delay::make(8, 2), quadrature_realigner::make(8, 2),
        mpa_detector::make(book, 8, "interleaved", 5, "max-log", false), ldpc_encoder(8, 16),
        ldpc_decoder(8, 16, 20, "min-sum"), Bits(), sizeof(OwnStage));
}
