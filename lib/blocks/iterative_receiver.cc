// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ngma/receive_blocks.h>

#include "blocks/frame_stage.h"
#include "blocks/worker.h"
#include "dsp/estimate/delay_doppler.h"
#include "dsp/receive/frame_receiver.h"
#include "dsp/receive/neighbourhood.h"
#include "dsp/support/append.h"

#include <chrono>
#include <deque>

namespace gr::ngma {
namespace {

using namespace std::chrono_literals;

std::size_t thread_count(const LinkConfig& config)
{
    const int wanted = config.settings().threads;
    return wanted > 0 ? wanted : std::clamp(std::thread::hardware_concurrency(), 1U, 4U);
}

//! Each frame goes to the next of several receivers, on a thread of its own. They leave in order.
template <typename Interface>
class ReceiverStage : public FrameStage<Interface>
{
public:
    ReceiverStage(const std::string& name, const LinkConfig& config, std::size_t threads)
        : FrameStage<Interface>(name, config, sample_ports(config.antennas()), {1}),
          d_workers(threads)
    {
        for (std::size_t i = 0; i < threads; ++i) {
            d_receivers.emplace_back(config);
        }
        this->message_port_register_out(d_cells_port);
        this->message_port_register_out(d_map_port);
        this->message_port_register_out(d_sounding_port);
    }

    // A part that is written in Python must not be running when the block is freed, since Python
    // then waits for this block's threads, and they for Python.
    bool stop() override
    {
        start_pending();
        for (const Job& job : d_jobs) {
            if (job.result.wait_for(0s) == std::future_status::timeout) {
                job.result.wait();
            }
        }
        return FrameStage<Interface>::stop();
    }

protected:
    std::shared_ptr<Neighbourhood> d_neighbours; // Before the workers, whose tasks use it.

private:
    using Clock = std::chrono::steady_clock;

    struct Result {
        FrameReceiver::Payload payload;
        Samples cells; // Both for the displays, and mostly empty.
        std::vector<float> delay_doppler;
    };

    struct Job {
        std::vector<gr::tag_t> tags;
        pmt::pmt_t description;
        std::future<Result> result;
    };

    std::size_t input_items(const FrameFormat& format) const override
    {
        return this->frame_samples(format);
    }
    bool has_pending() const override { return !d_jobs.empty(); }
    void start_pending() override { std::ranges::for_each(d_workers, &Worker<Result>::wake); }
    // With its next frame at hand, a worker need not sleep while the others' frames leave.
    bool is_full() const override { return d_jobs.size() == 8 * d_receivers.size(); }

    void process(const FrameFormat& format, pmt::pmt_t& description) override
    {
        const bool displays = Clock::now() >= d_next_display;
        d_next_display = displays ? Clock::now() + 100ms : d_next_display;
        const auto wants = [&](const pmt::pmt_t& port) {
            return displays && !pmt::is_null(this->message_subscribers(port));
        };
        const std::size_t turn = d_started++ % d_receivers.size();
        Samples samples;
        for (int antenna = 0; antenna < this->config().antennas(); ++antenna) {
            const auto own = this->template input<Sample>(antenna);
            append_samples(samples, own);
        }
        auto task = [this, turn, format, own = readings_in(description, format, std::move(samples)),
                     cells = wants(d_cells_port), map = wants(d_map_port),
                     hurries = !pmt::is_null(entry_in(description, "hurry"))] {
            using enum FrameReceiver::Pace;
            const auto pace = hurries ? hurried : (cells || map ? thorough : quick);
            return receive(d_receivers[turn], format, own, pace, cells && !hurries,
                           map && !hurries);
        };
        const bool stays_here = d_receivers.size() == 1 && !d_neighbours;
        d_jobs.push_back({this->carried_tags(), description,
                          stays_here ? std::async(std::launch::deferred, std::move(task))
                                     : d_workers[turn].start(std::move(task))});
    }

    Result receive(FrameReceiver& receiver, const FrameFormat& format,
                   std::span<const Reading> readings, FrameReceiver::Pace pace, bool wants_cells,
                   bool wants_map)
    {
        Result result{d_neighbours ? receiver.receive_payload(format, readings, *d_neighbours)
                                   : receiver.receive_payload(format, readings, pace),
                      {},
                      {}};
        if (wants_cells) {
            const auto cells = receiver.estimates(format);
            result.cells.assign(cells.begin(), cells.begin() + std::min(count_of(cells), 2048));
        }
        if (wants_map) {
            receiver.channel().be_exact();
            result.delay_doppler = delay_doppler_map(receiver.channel().reception(0, 0).taps,
                                                     *this->config().pilot_layout());
        }
        return result;
    }

    void finish_pending(bool idle) override
    {
        // While there is room, look for input again soon. Beliefs arrive on this thread too.
        const std::chrono::microseconds patience = d_neighbours ? 200us : (is_full() ? 100ms : 2ms);
        const auto deadline = Clock::now() + (idle ? patience : 0us);
        if (idle && !d_neighbours) {
            // Waking for half of the frames at once is cheaper than waking for each.
            d_jobs[(d_jobs.size() - 1) / 2].result.wait_until(deadline);
        }
        if (d_jobs.front().result.wait_until(deadline) == std::future_status::timeout) {
            return;
        }
        Job job = std::move(d_jobs.front());
        d_jobs.pop_front();
        d_result = job.result.get();
        this->post_items(0, d_result.payload.body);
        this->post_frame_tags(job.tags,
                              with_measurements(job.description, d_result.payload.measured));
        if (const Samples& gains = d_result.payload.port_channel; !gains.empty()) {
            const pmt::pmt_t user = pmt::from_long(this->config().settings().user);
            this->message_port_pub(d_sounding_port,
                                   pmt::cons(with_entry(pmt::make_dict(), "user", user),
                                             pmt::init_c32vector(gains.size(), gains)));
        }
        if (const Samples& cells = d_result.cells; !cells.empty()) {
            this->message_port_pub(
                d_cells_port,
                pmt::cons(pmt::make_dict(), pmt::init_c32vector(cells.size(), cells)));
        }
        if (const auto& map = d_result.delay_doppler; !map.empty()) {
            this->message_port_pub(
                d_map_port, pmt::cons(pmt::make_dict(), pmt::init_f32vector(map.size(), map)));
        }
    }

    std::deque<FrameReceiver> d_receivers;
    std::deque<Job> d_jobs;
    // After the receivers, so that their tasks end first.
    std::vector<Worker<Result>> d_workers;
    std::size_t d_started = 0;
    Result d_result;
    pmt::pmt_t d_cells_port = pmt::mp("cells");
    pmt::pmt_t d_map_port = pmt::mp("delay_doppler");
    pmt::pmt_t d_sounding_port = pmt::mp("port_channel");
    Clock::time_point d_next_display;
};

// Neighbours follow each other frame by frame, so there is one thread.
class cooperative_receiver_impl final : public ReceiverStage<cooperative_receiver>
{
public:
    cooperative_receiver_impl(const LinkConfig& config, const Cooperation& cooperation)
        : ReceiverStage("ngma_cooperative_receiver", config, 1)
    {
        const LinkSettings& settings = config.settings();
        // Neighbours exchange the equalised cells of one transmitter.
        require_one_transmitter(config);
        cell_map_of(config);
        choose("the receiver for cooperation", settings.receiver,
               std::array{"auto", "lmmse", "two-stage", "cross-domain", "oamp", "turbo", "bicm"});
        const pmt::pmt_t out = pmt::mp("beliefs");
        d_neighbours =
            std::make_shared<Neighbourhood>(cooperation, [this, out](const Bytes& bytes) {
                message_port_pub(
                    out, pmt::cons(pmt::make_dict(), pmt::init_u8vector(bytes.size(), bytes)));
            });
        message_port_register_out(out);
        message_port_register_in(pmt::mp("neighbours"));
        set_msg_handler(pmt::mp("neighbours"),
                        [this](const pmt::pmt_t& message) { take(message); });
    }

    CooperationCounts counts() const override { return d_neighbours->counts(); }

private:
    void take(const pmt::pmt_t& message)
    {
        try {
            if (!pmt::is_pair(message) || !pmt::is_u8vector(pmt::cdr(message))) {
                refuse("it is not a PDU of bytes");
            }
            d_neighbours->deliver(pmt::u8vector_elements(pmt::cdr(message)));
        } catch (const std::exception& error) {
            report_fault(text("dropped a neighbour's message: ", error.what()));
        }
    }
};

} // namespace

cooperative_receiver::sptr cooperative_receiver::make(const LinkConfig& config,
                                                      const Cooperation& cooperation)
{
    return gnuradio::make_block_sptr<cooperative_receiver_impl>(config, cooperation);
}

iterative_receiver::sptr iterative_receiver::make(const LinkConfig& config)
{
    return gnuradio::make_block_sptr<ReceiverStage<iterative_receiver>>(
        "ngma_iterative_receiver", config, thread_count(config));
}

} // namespace gr::ngma
