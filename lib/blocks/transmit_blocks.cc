// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ngma/transmit_blocks.h>

#include "blocks/frame_stage.h"
#include "dsp/frame/burst_shaper.h"
#include "dsp/frame/frame_codec.h"

namespace gr::ngma {
namespace {

class frame_encoder_impl final : public FrameStage<frame_encoder>
{
public:
    explicit frame_encoder_impl(const LinkConfig& config)
        : FrameStage("ngma_frame_encoder", config, {1}, {1}), d_codec(config)
    {
    }

private:
    std::size_t input_items(const FrameFormat& format) const override
    {
        return format.payload().total_bytes();
    }

    void process(const FrameFormat& format, pmt::pmt_t& /*description*/) override
    {
        d_codec.encode(format.payload(), input<std::uint8_t>(), d_bits);
        post_items(0, d_bits);
    }

    FrameCodec d_codec;
    Bits d_bits;
};

class frame_mapper_impl final : public FrameStage<frame_mapper>
{
public:
    explicit frame_mapper_impl(const LinkConfig& config)
        : FrameStage("ngma_frame_mapper", config, {1}, {sample_size}), d_codec(config)
    {
    }

private:
    std::size_t input_items(const FrameFormat& format) const override
    {
        return format.payload().total_bits();
    }

    void process(const FrameFormat& format, pmt::pmt_t& description) override
    {
        d_codec.map_frame(format, input<std::uint8_t>(), d_cells,
                          weights_in(description, config()));
        post_items(0, d_cells);
    }

    FrameCodec d_codec;
    Samples d_cells;
};

class burst_shaper_impl final : public FrameStage<burst_shaper>
{
public:
    explicit burst_shaper_impl(const LinkConfig& config)
        : FrameStage("ngma_burst_shaper", config, {sample_size}, {sample_size}), d_shaper(config)
    {
    }

private:
    std::size_t input_items(const FrameFormat& format) const override
    {
        return frame_samples(format);
    }

    void process(const FrameFormat& /*format*/, pmt::pmt_t& description) override
    {
        d_shaper.shape(input<Sample>(), d_burst, weights_in(description, config()));
        post_items(0, d_burst);
        post_tag(0, pmt::mp("packet_len"), pmt::from_long(std::ssize(d_burst)));
        post_tag(0, pmt::mp("tx_sob"), pmt::PMT_T);
        post_tag(d_burst.size() - 1, pmt::mp("tx_eob"), pmt::PMT_T);
    }

    BurstShaper d_shaper;
    Samples d_burst;
};

} // namespace

frame_encoder::sptr frame_encoder::make(const LinkConfig& config)
{
    return gnuradio::make_block_sptr<frame_encoder_impl>(config);
}

frame_mapper::sptr frame_mapper::make(const LinkConfig& config)
{
    return gnuradio::make_block_sptr<frame_mapper_impl>(config);
}

burst_shaper::sptr burst_shaper::make(const LinkConfig& config)
{
    return gnuradio::make_block_sptr<burst_shaper_impl>(config);
}

} // namespace gr::ngma
