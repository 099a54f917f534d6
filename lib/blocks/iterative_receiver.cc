// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ngma/receive_blocks.h>

#include "blocks/frame_stage.h"
#include "blocks/worker.h"
#include "dsp/cooperate/neighbourhood.h"
#include "dsp/estimate/delay_doppler.h"
#include "dsp/receive/iterative_receiver.h"

#include <chrono>
#include <deque>

namespace gr::ngma {
namespace {

using namespace std::chrono_literals;

std::size_t thread_count(const LinkConfig& config)
{
    const int wanted = config.settings().threads;
    return wanted > 0 ? wanted : std::clamp(std::thread::hardware_concurrency() + 1, 1U, 4U);
}

//! Each frame goes to the next of several receivers, on a thread of its own. They leave in order.
template <typename Interface>
class ReceiverStage : public FrameStage<Interface>
{
public:
    ReceiverStage(const std::string& name, const LinkConfig& config, std::size_t threads)
        : FrameStage<Interface>(name, config, {sizeof(Sample)}, {1}), d_workers(threads)
    {
        for (std::size_t i = 0; i < threads; ++i) {
            d_receivers.emplace_back(config, config.settings().estimator);
        }
        this->message_port_register_out(d_cells_port);
        this->message_port_register_out(d_map_port);
    }

protected:
    std::shared_ptr<Neighbourhood> d_neighbours; // Before the workers, whose tasks use it.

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
        return this->frame_samples(format);
    }
    bool has_pending() const override { return !d_jobs.empty(); }
    bool is_full() const override { return d_jobs.size() == d_receivers.size(); }

    void process(const FrameFormat& format, pmt::pmt_t& description) override
    {
        const std::size_t turn = d_started++ % d_receivers.size();
        IterativeReceiver* receiver = &d_receivers[turn];
        const auto samples = this->template input<Sample>();
        auto task = [receiver, format, neighbours = d_neighbours.get(),
                     own = Samples(samples.begin(), samples.end())] {
            return neighbours != nullptr ? receiver->receive_payload(format, own, *neighbours)
                                         : receiver->receive_payload(format, own);
        };
        const bool stays_here = d_receivers.size() == 1 && !d_neighbours;
        d_jobs.push_back({format, this->carried_tags(), description, receiver,
                          stays_here ? std::async(std::launch::deferred, std::move(task))
                                     : d_workers[turn].start(std::move(task))});
    }

    void finish_pending(bool idle) override
    {
        // While a receiver is free, look for input again soon. Beliefs arrive on this thread too.
        const std::chrono::microseconds patience = d_neighbours ? 200us : (is_full() ? 100ms : 2ms);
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
        this->post_items(0, d_payload.body);
        this->post_frame_tags(job.tags, with_measurements(job.description, d_payload.measured));
        if (Clock::now() >= d_next_display) {
            d_next_display = Clock::now() + 100ms;
            feed_displays(job.format, *job.receiver);
        }
    }

    void feed_displays(const FrameFormat& format, IterativeReceiver& receiver)
    {
        if (!pmt::is_null(this->message_subscribers(d_cells_port))) {
            constexpr std::size_t max_cells = 2048;
            const auto cells = receiver.estimates(format);
            this->message_port_pub(
                d_cells_port,
                pmt::cons(pmt::make_dict(),
                          pmt::init_c32vector(std::min(cells.size(), max_cells), cells.data())));
        }
        if (!pmt::is_null(this->message_subscribers(d_map_port))) {
            const auto map = delay_doppler_map(receiver.channel().reception(0, 0).taps,
                                               *this->config().pilot_layout());
            this->message_port_pub(
                d_map_port, pmt::cons(pmt::make_dict(), pmt::init_f32vector(map.size(), map)));
        }
    }

    std::deque<IterativeReceiver> d_receivers;
    std::deque<Job> d_jobs;
    // After the receivers, so that their tasks end first.
    std::vector<Worker<IterativeReceiver::Payload>> d_workers;
    std::size_t d_started = 0;
    IterativeReceiver::Payload d_payload{};
    pmt::pmt_t d_cells_port = pmt::mp("cells");
    pmt::pmt_t d_map_port = pmt::mp("delay_doppler");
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
        choose("the access for cooperation", settings.access, std::array{"single", "scma"});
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
                refuse("it is no PDU of bytes");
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
