// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ngma/burst_feeder.h>

#include "blocks/frame_tag.h"
#include "blocks/outbox.h"
#include "blocks/radio_clock.h"
#include "dsp/support/checks.h"

#include <gnuradio/buffer.h>

#include <utility>

namespace gr::ngma {
namespace {

// The longest frame, at the most samples in a symbol period, has half as many.
constexpr double max_burst_samples = 1 << 28;
// A radio needs a moment between the end of one timed burst and the start of the next.
constexpr double pause_s = 1e-4;
constexpr double highest_sound_rate = 192e3;

// A driver drops what it holds when its stream is closed. Its queue counts samples, not seconds.
double zeros_after_the_end(double rate, std::optional<double> queue_samples)
{
    constexpr double spare_s = 0.1;
    const double usual = std::max(rate, rate > highest_sound_rate ? longest_driver_queue : 0.0);
    return checked("queue_samples", queue_samples.value_or(usual), 0.0, 1e12) + spare_s * rate;
}

class burst_feeder_impl final : public WithOutbox<burst_feeder>
{
public:
    burst_feeder_impl(const LinkConfig& config, double lead_in_s, bool continuous,
                      std::optional<double> queue_samples)
        : WithOutbox("ngma_burst_feeder", sample_ports(config.ports()),
                     sample_ports(config.ports())),
          d_rate(config.settings().sample_rate),
          d_lead_in(samples_of(checked("lead_in_s", lead_in_s, 0.0, max_lead_in_s))),
          d_last_zeros(std::llround(zeros_after_the_end(d_rate, queue_samples))),
          d_continuous(continuous),
          d_bursts(config.ports())
    {
        // A block may fill half of its buffer at once. A longer burst than that goes in halves,
        // each of which lasts so long that the next is there in time.
        // A continuous stream keeps its buffer full, so there it only delays each burst.
        const double wanted =
            continuous ? 0.004 * d_rate : (1 << 18) * config.settings().samples_per_symbol;
        keep_buffers_of(std::lround(std::min(wanted, 0x1p23)));
        // A flowgraph's own limit would cut the bursts again.
        set_max_noutput_items(1 << 30);
    }

    bool start() override
    {
        d_has_begun = false;
        d_zeros_left = d_last_zeros;
        return true;
    }

    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        std::ranges::fill(required, has_output() || fills_a_gap() ? 0 : 1);
    }

    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        if (const int count = std::ranges::min(available); !has_output() && count > 0) {
            gather(count, inputs);
        } else if (!has_output()) {
            return fill_gap(room, outputs);
        }
        if (!d_continuous) {
            const int half = static_cast<int>(detail()->output(0)->bufsize()) / 2;
            const auto piece = static_cast<int>(std::min<std::size_t>(unsent(), half));
            set_min_noutput_items(room < piece ? piece : 1);
            room = room < piece ? 0 : room;
        }
        return deliver(room, outputs);
    }

private:
    std::size_t samples_of(double seconds) const { return std::llround(seconds * d_rate); }
    bool fills_a_gap() const { return d_continuous && (d_missing == 0 || input_has_ended()); }

    int fill_gap(int room, gr_vector_void_star& outputs)
    {
        // In short runs, since a burst that comes must wait behind them.
        std::size_t count = std::min<std::size_t>(room, samples_of(0.002) + 1);
        if (input_has_ended()) {
            count = std::min(count, d_zeros_left);
            d_zeros_left -= count;
        }
        for (void* output : outputs) {
            std::fill_n(static_cast<Sample*>(output), count, Sample());
        }
        return count > 0 ? static_cast<int>(count) : WORK_DONE;
    }

    void gather(std::size_t available, const gr_vector_const_void_star& inputs)
    {
        const std::uint64_t start = nitems_read(0);
        get_tags_in_range(d_tags, 0, start, start + 1, d_length_key);
        if (!d_tags.empty()) {
            begin_burst(d_tags[0].value);
        }
        std::size_t count = d_missing > 0 ? std::min(available, d_missing) : available;
        get_tags_in_range(d_tags, 0, start + 1, start + count, d_length_key);
        for (const gr::tag_t& tag : d_tags) {
            count = std::min<std::size_t>(count, tag.offset - start);
        }
        if (d_missing > 0) {
            const auto ports = samples_in(inputs, count);
            for (std::size_t port = 0; port < ports.size(); ++port) {
                d_bursts[port].insert(d_bursts[port].end(), ports[port].begin(), ports[port].end());
            }
            d_missing -= count;
            if (d_missing == 0) {
                post_burst();
            }
        } else if (!std::exchange(d_skipping, true)) {
            report_fault("dropping samples that no packet_len tag announces");
        }
        consume_each(static_cast<int>(count));
    }

    void begin_burst(const pmt::pmt_t& length)
    {
        if (std::exchange(d_missing, 0) > 0) {
            report_fault("dropped a burst that was shorter than its packet_len");
        }
        get_tags_in_range(d_carried_tags, 0, nitems_read(0), nitems_read(0) + 1);
        try {
            const auto samples = static_cast<std::size_t>(
                checked("its packet_len", number_of(length).value_or(0), 1.0, max_burst_samples));
            const std::size_t lead_in = lead_in_for(samples);
            for (Samples& burst : d_bursts) {
                burst.assign(lead_in, Sample());
            }
            d_missing = samples;
        } catch (const std::invalid_argument& error) {
            report_fault(text("dropped a burst: ", error.what()));
        }
        d_skipping = d_missing == 0;
    }

    // Moves the burst's tx_time ahead. A lead-in must not reach back into the burst before.
    std::size_t lead_in_for(std::size_t samples)
    {
        const auto tag = std::ranges::find(d_carried_tags, pmt::mp("tx_time"), &gr::tag_t::key);
        if (d_continuous && tag != d_carried_tags.end()) {
            report_fault("sending a burst at once: a continuous stream cannot keep its tx_time");
        }
        if (d_continuous || tag == d_carried_tags.end()) {
            return d_continuous && std::exchange(d_has_begun, true) ? 0 : d_lead_in;
        }
        const RadioTime start = radio_time_of("its tx_time", tag->value);
        double room_s = seconds_between({}, start);
        if (const double gap_s = seconds_between(d_last_end, start); gap_s > -pause_s) {
            room_s = std::max(gap_s - pause_s, 0.0);
        }
        const auto lead_in = static_cast<std::size_t>(
            std::min(static_cast<double>(d_lead_in), std::floor(room_s * d_rate)));
        d_last_end = later(start, static_cast<double>(samples) / d_rate);
        tag->value = to_pmt(later(start, -static_cast<double>(lead_in) / d_rate));
        return lead_in;
    }

    void post_burst()
    {
        for (std::size_t port = 0; port < d_bursts.size(); ++port) {
            post_items(port, d_bursts[port]);
        }
        if (d_continuous) {
            return;
        }
        const auto length = std::ssize(d_bursts[0]);
        for (const gr::tag_t& tag : d_carried_tags) {
            post_tag(0, tag.key, tag.key == d_length_key ? pmt::from_long(length) : tag.value);
        }
        post_tag(length - 1, pmt::mp("tx_eob"), pmt::PMT_T);
    }

    double d_rate;
    std::size_t d_lead_in;
    std::size_t d_last_zeros;
    bool d_continuous;
    pmt::pmt_t d_length_key = pmt::mp("packet_len");
    std::vector<Samples> d_bursts;
    std::vector<gr::tag_t> d_tags;
    std::vector<gr::tag_t> d_carried_tags;
    std::size_t d_missing = 0;
    std::size_t d_zeros_left = 0;
    RadioTime d_last_end;
    bool d_skipping = false;
    bool d_has_begun = false;
};

} // namespace

burst_feeder::sptr burst_feeder::make(const LinkConfig& config, double lead_in_s, bool continuous)
{
    return make(config, lead_in_s, continuous, std::nullopt);
}

burst_feeder::sptr burst_feeder::make(const LinkConfig& config, double lead_in_s, bool continuous,
                                      std::optional<double> queue_samples)
{
    return gnuradio::make_block_sptr<burst_feeder_impl>(config, lead_in_s, continuous,
                                                        queue_samples);
}

} // namespace gr::ngma
