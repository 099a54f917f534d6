// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ngma/receive_blocks.h>

#include "blocks/frame_stage.h"
#include "dsp/estimate/delay_doppler.h"
#include "dsp/receive/iterative_receiver.h"

#include <chrono>

namespace gr::ngma {
namespace {

class iterative_receiver_impl final : public FrameStage<iterative_receiver>
{
public:
    explicit iterative_receiver_impl(const LinkConfig& config)
        : FrameStage("ngma_iterative_receiver", config, {sizeof(Sample)}, {1}),
          d_receiver(config, config.settings().estimator)
    {
        message_port_register_out(d_cells_port);
        message_port_register_out(d_map_port);
    }

private:
    using Clock = std::chrono::steady_clock;

    std::size_t input_items(const FrameFormat& format) const override
    {
        return frame_samples(format);
    }

    void process(const FrameFormat& format, pmt::pmt_t& description) override
    {
        d_payload = d_receiver.receive_payload(format, input<Sample>());
        const double removed_hz = number_of(entry_in(description, "cfo_hz")).value_or(0);
        for (Measurement& measured : d_payload.measured) {
            measured.cfo_hz += removed_hz;
        }
        description = with_measurements(description, d_payload.measured);
        post_items(0, d_payload.body);
        if (Clock::now() >= d_next_display) {
            d_next_display = Clock::now() + std::chrono::milliseconds(100);
            feed_displays(format);
        }
    }

    void feed_displays(const FrameFormat& format)
    {
        if (!pmt::is_null(message_subscribers(d_cells_port))) {
            constexpr std::size_t max_cells = 2048;
            const auto cells = d_receiver.estimates(format);
            message_port_pub(
                d_cells_port,
                pmt::cons(pmt::make_dict(),
                          pmt::init_c32vector(std::min(cells.size(), max_cells), cells.data())));
        }
        if (!pmt::is_null(message_subscribers(d_map_port))) {
            Taps taps;
            d_receiver.channel().estimator(0).expand(d_receiver.channel().fit(0, 0), 0, taps);
            const auto map = delay_doppler_map(taps, *config().pilot_layout());
            message_port_pub(d_map_port,
                             pmt::cons(pmt::make_dict(), pmt::init_f32vector(map.size(), map)));
        }
    }

    IterativeReceiver d_receiver;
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
