// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ngma/synchronizer.h>

#include "blocks/frame_tag.h"
#include "blocks/outbox.h"
#include "blocks/radio_clock.h"
#include "dsp/support/checks.h"
#include "dsp/sync/synchronizer.h"

#include <mutex>

namespace gr::ngma {
namespace {

constexpr double longest_backlog_s = 0.1;

class synchronizer_impl final : public WithOutbox<synchronizer>
{
public:
    synchronizer_impl(const LinkConfig& config, double false_alarm_probability, bool is_live)
        : WithOutbox("ngma_synchronizer", sample_ports(config.antennas()),
                     sample_ports(config.antennas())),
          d_kernel(config, false_alarm_probability),
          d_clock(config.settings().sample_rate),
          d_backlog_limit(is_live ? longest_backlog_s * config.settings().sample_rate : INFINITY)
    {
        // Room for several frames lets the next stage work while this one does.
        keep_buffers_of(1 << 16);
    }

    SyncCounts counts() const override
    {
        const std::scoped_lock lock(d_counts_mutex);
        return d_counts;
    }

    bool start() override
    {
        d_flushed = false;
        return true;
    }

    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        const bool busy = has_output() || d_may_have_frame || (!d_flushed && input_has_ended());
        std::ranges::fill(required, busy ? 0 : 1);
    }

    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        // In pieces that stay in the cache.
        constexpr int most = 1 << 13;
        const int at_hand = std::ranges::min(available);
        int taken = 0;
        return deliver_while(room, outputs, [&](int /*written*/) {
            if (!d_may_have_frame) {
                const int count = std::min(at_hand - taken, most);
                read_times(count);
                auto samples = samples_in(inputs, taken + count);
                for (auto& own : samples) {
                    own = own.last(count);
                }
                d_kernel.push(samples);
                consume_each(count);
                taken += count;
            }
            post_next_frame(at_hand - taken);
            return d_may_have_frame || taken < at_hand;
        });
    }

private:
    void read_times(int count)
    {
        get_tags_in_window(d_tags, 0, 0, count, d_time_key);
        for (const gr::tag_t& tag : d_tags) {
            try {
                const auto ahead = static_cast<std::int64_t>(tag.offset - nitems_read(0));
                const std::uint64_t missing =
                    d_clock.stamp(d_kernel.position() + ahead, radio_time_of("rx_time", tag.value));
                d_overflows += missing > 0 ? 1 : 0;
                d_missing_samples += missing;
            } catch (const std::invalid_argument& error) {
                report_fault(text("ignored a tag: ", error.what()));
            }
        }
    }

    //! \param waiting samples, behind those that the kernel has
    void post_next_frame(int waiting)
    {
        const bool ended = input_has_ended();
        std::optional<SynchronizedFrame> frame;
        try {
            frame = d_kernel.next(ended);
            d_may_have_frame = frame.has_value();
        } catch (const std::exception& error) {
            report_fault(text("failed on a frame: ", error.what()));
            d_may_have_frame = true;
        }
        d_flushed = ended && !d_may_have_frame;
        const bool hurries = frame && waiting > d_backlog_limit;
        if (hurries && d_hurried_frames++ == 0) {
            d_logger->warn("the receiver cannot keep up, so it gives up sooner on weak frames; "
                           "lower the sample rate");
        }
        {
            const std::scoped_lock lock(d_counts_mutex);
            d_counts = d_kernel.counts();
            d_counts.hurried_frames = d_hurried_frames;
            d_counts.overflows = d_overflows;
            d_counts.missing_samples = d_missing_samples;
        }
        if (frame) {
            pmt::pmt_t description = with_readings(describe_frame(frame->format), frame->readings);
            d_samples = std::move(frame->readings[0].samples);
            for (int port = 0; port < frame->antennas; ++port) {
                post_items(port,
                           nth(std::span(d_samples), port, d_samples.size() / frame->antennas));
            }
            if (const auto time = d_clock.time_at(frame->position)) {
                description = with_entry(description, "rx_time", to_pmt(*time));
            }
            if (hurries) {
                description = with_entry(description, "hurry", pmt::PMT_T);
            }
            post_tag(0, frame_key(), description);
        }
    }

    Synchronizer d_kernel;
    RadioClock d_clock;
    pmt::pmt_t d_time_key = pmt::mp("rx_time");
    std::vector<gr::tag_t> d_tags;
    double d_backlog_limit; // In samples.
    std::uint64_t d_hurried_frames = 0;
    std::uint64_t d_overflows = 0;
    std::uint64_t d_missing_samples = 0;
    Samples d_samples;
    bool d_may_have_frame = false;
    bool d_flushed = false;
    mutable std::mutex d_counts_mutex;
    SyncCounts d_counts;
};

} // namespace

synchronizer::sptr synchronizer::make(const LinkConfig& config, double false_alarm_probability)
{
    return make(config, false_alarm_probability, false);
}

synchronizer::sptr synchronizer::make(const LinkConfig& config, double false_alarm_probability,
                                      bool live)
{
    return gnuradio::make_block_sptr<synchronizer_impl>(config, false_alarm_probability, live);
}

} // namespace gr::ngma
