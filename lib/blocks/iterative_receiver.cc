// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ngma/receive_blocks.h>

#include "blocks/frame_stage.h"
#include "dsp/estimate/delay_doppler.h"
#include "dsp/receive/iterative_receiver.h"

#include <chrono>
#include <deque>
#include <future>
#include <thread>

namespace gr::ngma {
namespace {

using namespace std::chrono_literals;

std::size_t thread_count(const LinkConfig& config)
{
    const int wanted = config.settings().threads;
    return wanted > 0 ? wanted : std::clamp(std::thread::hardware_concurrency() + 1, 1U, 4U);
}

//! Each frame goes to the next of several receivers, on a thread of its own. They leave in order.
class iterative_receiver_impl final : public FrameStage<iterative_receiver>
{
public:
    explicit iterative_receiver_impl(const LinkConfig& config)
        : FrameStage("ngma_iterative_receiver", config, {sizeof(Sample)}, {1})
    {
        for (std::size_t i = 0; i < thread_count(config); ++i) {
            d_receivers.emplace_back(config, config.settings().estimator);
        }
        message_port_register_out(d_cells_port);
        message_port_register_out(d_map_port);
    }

private:
    using Clock = std::chrono::steady_clock;

    struct Job {
        FrameFormat format;
        std::vector<gr::tag_t> tags;
        pmt::pmt_t description;
        IterativeReceiver* receiver;
        std::future<IterativeReceiver::Payload> payload;
    };

    std::size_t input_items(const FrameFormat& format) const override
    {
        return frame_samples(format);
    }
    bool has_pending() const override { return !d_jobs.empty(); }
    bool is_full() const override { return d_jobs.size() == d_receivers.size(); }

    void process(const FrameFormat& format, pmt::pmt_t& description) override
    {
        IterativeReceiver* receiver = &d_receivers[d_started++ % d_receivers.size()];
        const auto samples = input<Sample>();
        d_jobs.push_back(
            {format, carried_tags(), description, receiver,
             std::async(d_receivers.size() > 1 ? std::launch::async : std::launch::deferred,
                        [receiver, format, own = Samples(samples.begin(), samples.end())] {
                            return receiver->receive_payload(format, own);
                        })});
    }

    void finish_pending(bool idle) override
    {
        // While a receiver is free, look for input again soon.
        const std::chrono::microseconds patience = is_full() ? 100ms : 200us;
        if (d_jobs.front().payload.wait_for(idle ? patience : 0us) == std::future_status::timeout) {
            return;
        }
        Job job = std::move(d_jobs.front());
        d_jobs.pop_front();
        d_payload = job.payload.get();
        const double removed_hz = number_of(entry_in(job.description, "cfo_hz")).value_or(0);
        for (Measurement& measured : d_payload.measured) {
            measured.cfo_hz += removed_hz;
        }
        post_items(0, d_payload.body);
        post_frame_tags(job.tags, with_measurements(job.description, d_payload.measured));
        if (Clock::now() >= d_next_display) {
            d_next_display = Clock::now() + 100ms;
            feed_displays(job.format, *job.receiver);
        }
    }

    void feed_displays(const FrameFormat& format, IterativeReceiver& receiver)
    {
        if (!pmt::is_null(message_subscribers(d_cells_port))) {
            constexpr std::size_t max_cells = 2048;
            const auto cells = receiver.estimates(format);
            message_port_pub(
                d_cells_port,
                pmt::cons(pmt::make_dict(),
                          pmt::init_c32vector(std::min(cells.size(), max_cells), cells.data())));
        }
        if (!pmt::is_null(message_subscribers(d_map_port))) {
            const auto map = delay_doppler_map(receiver.channel().reception(0, 0).taps,
                                               *config().pilot_layout());
            message_port_pub(d_map_port,
                             pmt::cons(pmt::make_dict(), pmt::init_f32vector(map.size(), map)));
        }
    }

    std::deque<IterativeReceiver> d_receivers;
    std::deque<Job> d_jobs; // After the receivers: a job's end waits for its thread.
    std::size_t d_started = 0;
    IterativeReceiver::Payload d_payload{};
    pmt::pmt_t d_cells_port = pmt::mp("cells");
    pmt::pmt_t d_map_port = pmt::mp("delay_doppler");
    Clock::time_point d_next_display;
};

} // namespace

iterative_receiver::sptr iterative_receiver::make(const LinkConfig& config)
{
    return gnuradio::make_block_sptr<iterative_receiver_impl>(config);
}

} // namespace gr::ngma
